"""A serial port or a gateway's socket, as a stream of bytes."""

import errno
import os
import select
import socket
import termios
from contextlib import ExitStack, suppress
from pathlib import Path

import serial
from serial.rs485 import RS485, RS485Settings

from calc.message import Message, say
from config.address import split_address
from config.line import LineSettings
from drivers.exclusive import sole_use, who_has

_CONNECT_TIMEOUT_S = 1.5
_WRITE_TIMEOUT_S = 1.0
_CURES = {
    errno.ENOENT: say(
        "there is no such port; plug the adapter in, or look for its name in /dev/serial/by-id"
    ),
    errno.EACCES: say("no permission to use it; add the user to the group dialout"),
    errno.ECONNREFUSED: say("the gateway refuses the connection; check its port number and its mode"),
}


class PortError(Exception):
    """The port cannot be opened, or has gone."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class Port:
    def __init__(self, settings: LineSettings) -> None:
        self._path = None if settings.is_gateway else Path(settings.port)
        try:
            with ExitStack() as opened:
                self._stream = _open_serial(settings, opened) if self._path else _connect(settings, opened)
                self._opened = opened.pop_all()
        except OSError as error:
            raise PortError(self._cure(error)) from error
        except (termios.error, ValueError) as error:
            message = say(
                "it cannot be set to {baud} baud, parity {parity}; "
                "check both (a pseudo-terminal takes parity N only)",
                baud=settings.baud,
                parity=settings.parity,
            )
            raise PortError(message) from error
        self._descriptor = self._stream.fileno()
        os.set_blocking(self._descriptor, False)
        self._poll = select.poll()
        self._poll.register(self._descriptor, select.POLLIN)

    def write(self, data: bytes) -> None:
        try:
            stream = self._stream
            written = stream.write(data) if isinstance(stream, RS485) else os.write(self._descriptor, data)
        except (OSError, termios.error) as error:
            raise PortError(say("it takes no data: {reason}", reason=error.args[-1])) from error
        if written is not None and written < len(data):
            raise PortError(say("it takes no data"))

    def read(self, timeout_s: float) -> bytes:
        """What has come, as soon as anything has."""
        try:
            if not self._poll.poll(max(timeout_s, 0) * 1000):
                return b""
            data = os.read(self._descriptor, 4096)
        except BlockingIOError:
            return b""
        except OSError as error:
            raise PortError(say("it has gone: {reason}", reason=error.strerror)) from error
        if not data:
            raise PortError(say("it was unplugged, or closed from the other end"))
        return data

    def may_be_stale(self) -> bool:
        """Whether reopening could end a silence: a gateway may have restarted, a path may lead elsewhere."""
        try:
            return self._path is None or not os.path.samestat(self._path.stat(), os.fstat(self._descriptor))
        except OSError:
            return True

    def close(self) -> None:
        with suppress(OSError):
            self._opened.close()

    def _cure(self, error: OSError) -> Message:
        if self._path and error.errno in (errno.EAGAIN, errno.EBUSY):
            return who_has(self._path)
        return _CURES.get(error.errno or 0) or say("it cannot be opened: {reason}", reason=str(error))


def _connect(settings: LineSettings, opened: ExitStack) -> socket.socket:
    address = split_address(settings.port.partition("://")[2])
    stream = opened.enter_context(socket.create_connection(address, _CONNECT_TIMEOUT_S))
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return stream


def _open_serial(settings: LineSettings, opened: ExitStack) -> serial.Serial:
    """With `rts`, the port's driver turns the line round if it can, as it is in time for any reply."""
    stream = _serial(serial.Serial, settings, opened)
    if settings.rts:
        sends_high = settings.rts == "high"
        direction = RS485Settings(rts_level_for_tx=sends_high, rts_level_for_rx=not sends_high)
        try:
            stream.rs485_mode = direction
        except ValueError:
            stream.close()
            stream = _serial(RS485, settings, opened)
            stream.rs485_mode = direction
            try:
                stream.rts = direction.rts_level_for_rx
            except OSError as error:
                raise PortError(say("it has no RTS signal to control; remove rts from the line")) from error
    opened.enter_context(sole_use(stream.fileno()))
    return stream


def _serial(kind: type[serial.Serial], settings: LineSettings, opened: ExitStack) -> serial.Serial:
    stream = kind(
        settings.port,
        settings.baud,
        parity=settings.parity,
        stopbits=settings.stop_bits,
        write_timeout=_WRITE_TIMEOUT_S,
        exclusive=True,
    )
    opened.callback(stream.close)
    return stream
