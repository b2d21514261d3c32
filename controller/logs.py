"""Logging that cannot hold up a line, even when nobody reads standard error."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Full, Queue
from threading import Thread

_MAX_WAITING_LINES = 2000
_STANDARD_ERROR = 2


class _DroppingHandler(logging.Handler):
    """Writes on its own thread. What does not fit the queue is lost here, but not to the audit log."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: Queue[str | None] = Queue(_MAX_WAITING_LINES)
        self._writer = Thread(target=self._write, name="log", daemon=True)
        self._writer.start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self._lines.put_nowait(self.format(record))

    def close(self) -> None:
        with suppress(Full):
            self._lines.put_nowait(None)
        self._writer.join(1)
        super().close()

    def _write(self) -> None:
        while (line := self._lines.get()) is not None:
            with suppress(OSError):
                os.write(_STANDARD_ERROR, f"{line}\n".encode(errors="backslashreplace"))


@contextmanager
def logging_without_waiting() -> Iterator[None]:
    handler = _DroppingHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    for ours in ("controller", "drivers"):
        logging.getLogger(ours).setLevel(logging.INFO)
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
        handler.close()
