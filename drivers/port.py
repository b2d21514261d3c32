"""A serial port or a gateway's socket, as a stream of bytes."""

import errno
import os
import select
import socket
import termios
from contextlib import suppress
from pathlib import Path

import serial

from config.address import split_address
from config.line import LineSettings

_CONNECT_TIMEOUT_S = 1.5
_CURES = {
    errno.ENOENT: "there is no such port; plug the adapter in, or look for its name in /dev/serial/by-id",
    errno.EACCES: "no permission to use it; add the user to the group dialout",
    errno.EAGAIN: "another program has it open; stop that program, or the service",
    errno.ECONNREFUSED: "the gateway refuses the connection; check its port number and its mode",
}


class PortError(Exception):
    """The port cannot be opened, or has gone."""


class Port:
    def __init__(self, settings: LineSettings) -> None:
        _, is_gateway, address = settings.port.partition("://")
        self._path = None if is_gateway else Path(settings.port)
        try:
            self._stream = _connect(address) if is_gateway else _open_serial(settings)
        except OSError as error:
            raise PortError(_CURES.get(error.errno or 0, str(error))) from error
        except (termios.error, ValueError) as error:
            raise PortError(
                f"it cannot be set to {settings.baud} baud, parity {settings.parity}; "
                "check both (a pseudo-terminal takes parity N only)"
            ) from error
        self._descriptor = self._stream.fileno()
        os.set_blocking(self._descriptor, False)
        self._poll = select.poll()
        self._poll.register(self._descriptor, select.POLLIN)

    def write(self, data: bytes) -> None:
        try:
            written = os.write(self._descriptor, data)
        except OSError as error:
            raise PortError(f"it takes no data: {error.strerror}") from error
        if written < len(data):
            raise PortError("it takes no data")

    def read(self, timeout_s: float) -> bytes:
        """What has come, as soon as anything has."""
        try:
            if not self._poll.poll(max(timeout_s, 0) * 1000):
                return b""
            data = os.read(self._descriptor, 4096)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise PortError(f"it has gone: {error.strerror}") from error
        if not data:
            raise PortError("it was unplugged, or closed from the other end")
        return data

    def may_be_stale(self) -> bool:
        """Whether reopening could end a silence: a gateway may have restarted, a path may lead elsewhere."""
        try:
            return self._path is None or not os.path.samestat(self._path.stat(), os.fstat(self._descriptor))
        except OSError:
            return True

    def close(self) -> None:
        with suppress(OSError):
            self._stream.close()


def _connect(address: str) -> socket.socket:
    stream = socket.create_connection(split_address(address), _CONNECT_TIMEOUT_S)
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return stream


def _open_serial(settings: LineSettings) -> serial.Serial:
    return serial.Serial(
        settings.port, settings.baud, parity=settings.parity, stopbits=settings.stop_bits, exclusive=True
    )
