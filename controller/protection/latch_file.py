"""The latches on disk, in a file of their own and on a thread of their own.

The file is padded and then overwritten in place, which still works on a full disk. A write that a power
cut tears fails the checksum, and so every tank starts tripped.
"""

import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from threading import Event, Thread

from pydantic import TypeAdapter

from calc.message import Message, say
from controller.protection.latch import Latch, Trip

_HEADING = b"simon3m-latches-1 %08x"
_BYTES_A_TANK = 2048
_RETRY_S = 2.0
_LATCHES = TypeAdapter(dict[str, Latch])


class LatchFile:
    def __init__(self, data_dir: Path) -> None:
        self.path = data_dir / "latches"
        self._witness = data_dir / "latches.expected"
        self._latest: dict[str, Latch] | None = None
        self._changed = Event()
        self._closing = False

    def load(self, tanks: Iterable[str], now: datetime) -> dict[str, Latch]:
        """None for a new site; a trip for every tank if the file cannot be trusted.

        One that cannot be written may have missed a trip, and one that has been deleted may have held one.
        """
        try:
            with self.path.open("r+b") as file:
                heading, _, body = file.read().rstrip(b" ").partition(b"\n")
            if heading == _HEADING % zlib.crc32(body):
                return _LATCHES.validate_json(body)
        except FileNotFoundError:
            if not self._witness.exists():
                return {}
        except (OSError, ValueError):
            pass
        return dict.fromkeys(tanks, Latch(Trip("latch_unreadable", now)))

    def save(self, latches: Mapping[str, Latch]) -> None:
        """Returns at once; only the newest state is written."""
        self._latest = dict(latches)
        self._changed.set()

    @contextmanager
    def writing(self, report: Callable[[Message | None], None]) -> Iterator[None]:
        """Write while the context lasts, and `report` why a write failed, or `None` if it did not."""
        thread = Thread(target=self._keep_writing, args=(report,), name="latches", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._closing = True
            self._changed.set()
            thread.join(_RETRY_S)

    def _keep_writing(self, report: Callable[[Message | None], None]) -> None:
        written, closing = None, False
        while not closing:
            self._changed.wait(_RETRY_S)
            self._changed.clear()
            closing, latest = self._closing, self._latest
            if latest is not None and latest is not written:
                try:
                    self._write(latest)
                except OSError as error:
                    report(say("a trip would not outlive a restart: {reason}", reason=str(error)))
                else:
                    written = latest
                    report(None)

    def _write(self, latches: dict[str, Latch]) -> None:
        body = _LATCHES.dump_json(latches)
        content = _HEADING % zlib.crc32(body) + b"\n" + body
        if self.path.exists():
            _write_through(self.path, content.ljust(self.path.stat().st_size), "r+b")
            return
        draft = self.path.with_suffix(".new")
        _write_through(draft, content.ljust(_BYTES_A_TANK * (len(latches) + 1)), "wb")
        draft.replace(self.path)
        self._witness.touch()
        directory = os.open(self.path.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)


def _write_through(path: Path, content: bytes, mode: str) -> None:
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
