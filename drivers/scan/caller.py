"""Requests to devices of which nothing is known.

The service's master wants the one reply to its request. A scan wants all that can be heard: a reply from an
address that was asked some time ago, two replies, or the wreck of two.
"""

from collections import deque
from pathlib import Path
from time import monotonic, sleep
from typing import NamedTuple

from config.line import LineSettings
from drivers.framing import Frame, Framing, RtuFraming, TcpFraming
from drivers.port import Port
from drivers.requests import Function, Request

# Any device answers one of these, if only with an exception.
GREETINGS = (Request(Function.READ_HOLDING, 0, 1), Request(Function.READ_INPUT, 0, 1))
# No device has these registers.
NOWHERE = (Request(Function.READ_HOLDING, 0xE9A7, 1), Request(Function.READ_INPUT, 0xE9A7, 1))
# The longest that a device is expected to think; a Modbus TCP gateway waits a second for a silent one.
PATIENCE_S = 0.35
_GATEWAY_PATIENCE_S = 1.3

# A USB adapter may hold bytes back for 16 ms.
_QUIET_S = 0.02
_LONGEST_FRAME = 256
_REQUEST_SIZE = 8
_GATEWAY_CODES = (10, 11)
# What a bus without bias makes of a driver that turns on or off.
_GLITCHES = b"\x00\xff"
_PAUSE_FOR_THE_SLOW_S = 0.05
_LEAST_WAIT_S = 0.1


class Heard(NamedTuple):
    """The devices' sound replies, and the count of bytes that are part of none."""

    frames: list[Frame]
    noise: int

    def replies(self, address: int) -> list[bytes]:
        return [frame.pdu for frame in self.frames if frame.address == address]


def is_pseudo_terminal(port: str) -> bool:
    return Path(port).resolve().parent == Path("/dev/pts")


def request_s(line: LineSettings) -> float:
    """A request's time on the wire, with the gap of 3.5 characters that ends it."""
    return 0 if is_pseudo_terminal(line.port) else _REQUEST_SIZE * line.character_s + line.gap_s


def patience_s(line: LineSettings) -> float:
    return _GATEWAY_PATIENCE_S if line.port.startswith("tcp://") else PATIENCE_S


class Caller:
    """Holds the port open, at one baud rate and parity, until `close`."""

    def __init__(self, line: LineSettings) -> None:
        self.line = line
        self._is_rtu = not line.port.startswith("tcp://")
        self._framing: Framing = RtuFraming() if self._is_rtu else TcpFraming()
        self._request_s = request_s(line)
        self._gap_s = line.gap_s
        self._sent: deque[bytes] = deque(maxlen=4)
        self._port = Port(line)

    def close(self) -> None:
        self._port.close()

    def call(self, address: int, request: Request, wait_s: float, linger_s: float = 0) -> Heard:
        """What comes within `wait_s`, or until `linger_s` after the reply."""
        self._sent.append(self._framing.wrap(Frame(address, request.pdu)))
        self._port.write(self._sent[-1])
        return self.listen(self._request_s + wait_s, address, linger_s)

    def listen(self, wait_s: float, address: int | None = None, linger_s: float = 0) -> Heard:
        """A frame that has begun is heard to its end."""
        received, heard, is_answered = b"", Heard([], 0), False
        until_s = monotonic() + wait_s
        give_up_s = until_s + linger_s + _LONGEST_FRAME * self.line.character_s
        while (chunk := self._port.read(until_s - monotonic())) and monotonic() < give_up_s:
            received = (received + chunk)[-4 * _LONGEST_FRAME :]
            heard = self._sort(received)
            if not is_answered and any(frame.address == address for frame in heard.frames):
                is_answered, until_s = True, monotonic() + max(linger_s, self._gap_s)
            elif heard.noise or heard.frames:
                until_s = max(until_s, monotonic() + self._gap_s + (_QUIET_S if heard.noise else 0))
        return Heard([frame for frame in heard.frames if not _is_a_gateways_word(frame.pdu)], heard.noise)

    def _sort(self, received: bytes) -> Heard:
        for echo in self._sent if self._is_rtu else ():
            received = received.replace(echo, b"")
        frames, noise = self._framing.split(received)
        return Heard(frames, noise if received.strip(_GLITCHES) else 0)


def _is_a_gateways_word(pdu: bytes) -> bool:
    return bool(pdu[0] & 0x80) and pdu[1] in _GATEWAY_CODES


class Reader:
    """Reads one device at the pace that it allows. `answers` is false if it cannot be woken."""

    def __init__(self, caller: Caller, address: int) -> None:
        self.unknown_functions: set[Function] = set()
        self._caller = caller
        self._address = address
        self._wait_s, self._pause_s = patience_s(caller.line), _PAUSE_FOR_THE_SLOW_S
        greeting = next((request for request in (*GREETINGS, GREETINGS[0]) if self._reply(request)), None)
        self.answers = greeting is not None
        if greeting:
            self._learn_pace(greeting)

    def read(self, request: Request) -> tuple[int, ...] | None:
        """The data, or `None` for a refusal or a silence."""
        pdu = None if request.function in self.unknown_functions else self._reply(request)
        if pdu == bytes([request.function | 0x80, 1]) and request in GREETINGS:
            self.unknown_functions.add(request.function)
        return request.data_of(pdu) if pdu and not pdu[0] & 0x80 else None

    def _learn_pace(self, greeting: Request) -> None:
        """Some devices need a silence before a request, and some meet a register that they lack with one.

        Only those get a short wait, since a reply that comes after it is lost or taken for the next.
        """
        self._pause_s, began_s = 0, monotonic()
        if not self._reply(greeting):
            self._pause_s = _PAUSE_FOR_THE_SLOW_S
        elif not self._caller.line.is_gateway:
            short_wait_s = max(3 * (monotonic() - began_s), _LEAST_WAIT_S)
            if not all(map(self._reply, NOWHERE)):
                self._wait_s = short_wait_s

    def _reply(self, request: Request) -> bytes | None:
        """A damaged one is asked for again."""
        reply_s = request.reply_size * self._caller.line.character_s
        for _ in range(2):
            sleep(self._pause_s)
            heard = self._caller.call(self._address, request, self._wait_s + reply_s)
            replies = [pdu for pdu in heard.replies(self._address) if request.is_answered_by(pdu)]
            if len(replies) == 1:
                return replies[0]
            if not (heard.noise or heard.frames):
                break
        return None
