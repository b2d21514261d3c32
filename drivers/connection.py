"""Keeps a line's port open, without ever making the line's thread wait for it."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread
from time import monotonic

from config.line import LineSettings
from drivers.master import Master
from drivers.port import Port, PortError

_RETRY_S = 0.5
_SILENCE_BEFORE_REOPENING_S = 2.0


class Connection:
    """Opening runs on a thread of its own, as a gateway's name or a dead gateway can take seconds."""

    def __init__(self, settings: LineSettings, master: Master, wake: Callable[[], None]) -> None:
        self.error: str | None = None
        self._settings = settings
        self._master = master
        self._wake = wake
        self._opening: Future[Port] | None = None
        self._tried_s = -math.inf

    def open(self) -> bool:
        """Take a step towards an open port, and tell whether it is open. A failure raises `PortError`."""
        if self._opening is None and monotonic() >= self._tried_s + _RETRY_S:
            self._tried_s, self._opening = monotonic(), Future()
            Thread(target=self._open, args=(self._opening,), name="opening a port", daemon=True).start()
        if self._opening is None or not self._opening.done():
            return False
        opening, self._opening = self._opening, None
        self._master.port, self.error = opening.result(), None
        return True

    def drop_if_stale(self, last_reply_s: float) -> None:
        is_silent = monotonic() - max(last_reply_s, self._tried_s) > _SILENCE_BEFORE_REOPENING_S
        if is_silent and self._master.port and self._master.port.may_be_stale():
            self.close()

    def fail(self, error: PortError) -> None:
        self.error = f"{self._settings.port}: {error}"
        self.close()

    def close(self) -> None:
        port, self._master.port = self._master.port, None
        opening, self._opening = self._opening, None
        if port:
            port.close()
        if opening:
            opening.add_done_callback(_close_unwanted)

    def _open(self, opening: Future[Port]) -> None:
        try:
            opening.set_result(Port(self._settings))
        except Exception as error:
            opening.set_exception(error)
        self._wake()


def _close_unwanted(opening: Future[Port]) -> None:
    if not opening.exception():
        opening.result().close()
