"""The till's serial port. One that is absent or unplugged is tried again, and stops nothing else."""

import logging
import os
import termios
from pathlib import Path
from threading import Event, Thread
from typing import Self

from serial import Serial

from config.hosts import VeederRootSettings
from controller.hosts.veeder_root.codec import ESC
from controller.hosts.veeder_root.gauge import Gauge

log = logging.getLogger(__name__)

_QUEUE_BYTES = 128
_POLL_S = 0.25
_REOPEN_S = 2.0
_UNREAD_LIMIT_S = 2.0
_PIECES_A_SECOND = 10
_BITS_A_CHARACTER = 10


class TillPort:
    """`failure` is why the port is not open."""

    def __init__(self, path: Path, settings: VeederRootSettings, gauge: Gauge) -> None:
        self.failure: str | None = None
        self._path, self._settings, self._gauge = path, settings, gauge
        self._stopping = Event()
        self._thread = Thread(target=self._work, name="hosts.veeder_root.port", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(2 * _UNREAD_LIMIT_S)

    def _work(self) -> None:
        settings = self._settings
        framing = (settings.baud, settings.data_bits, settings.parity, settings.stop_bits)
        while not self._stopping.is_set():
            try:
                with Serial(
                    str(self._path), *framing, timeout=_POLL_S, write_timeout=_UNREAD_LIMIT_S, exclusive=True
                ) as port:
                    self.failure = None
                    self._serve(port)
            except (OSError, ValueError, termios.error) as error:
                failure = (
                    os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)
                )
                if failure != self.failure:
                    log.warning("the till's port %s: %s", self._path, failure)
                self.failure = failure
                self._stopping.wait(_REOPEN_S)

    def _serve(self, port: Serial) -> None:
        requests, queued = self._gauge.requests(), b""
        while not self._stopping.is_set():
            data, queued = queued or port.read(1), b""
            for function in requests.feed(data):
                queued = self._write(port, self._gauge.answer(function), queued)
                if ESC in queued:
                    break

    def _write(self, port: Serial, reply: bytes, queued: bytes) -> bytes:
        """At the line's pace, so that ESC can cut it short. It gives what has been received meanwhile."""
        piece = self._settings.baud // _BITS_A_CHARACTER // _PIECES_A_SECOND
        for start in range(0, len(reply), piece):
            port.write(written := reply[start : start + piece])
            self._stopping.wait(len(written) / piece / _PIECES_A_SECOND)
            queued = (queued + port.read(port.in_waiting))[-_QUEUE_BYTES:]
            if ESC in queued or self._stopping.is_set():
                break
        return queued
