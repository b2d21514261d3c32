"""Frames out of bytes, with no I/O.

pymodbus builds the frames and checks their CRC. Its own search for a reply gives up at the first byte of
noise, so the search is done here.
"""

from collections import deque
from typing import NamedTuple, Protocol

from pymodbus.framer import FramerRTU, FramerSocket

from drivers.requests import CODEC, Function

_WRITES = (Function.WRITE_COIL, Function.WRITE_REGISTER, Function.WRITE_COILS, Function.WRITE_REGISTERS)
_SHORTEST_RTU_REPLY = 5
_MBAP_SIZE = 7
_REQUESTS_REMEMBERED = 4


class Frame(NamedTuple):
    address: int
    pdu: bytes


class Framing(Protocol):
    def wrap(self, frame: Frame) -> bytes: ...

    def split(self, received: bytes) -> tuple[list[Frame], int]:
        """The sound replies among these bytes, and how many of the bytes are noise."""

    def overdue(self, received: bytes) -> list[Frame]:
        """The replies that `split` passes over, as their numbers show them to answer earlier requests."""


class RtuFraming:
    def __init__(self) -> None:
        self._framer = FramerRTU(CODEC)

    def wrap(self, frame: Frame) -> bytes:
        return self._framer.encode(frame.pdu, frame.address, 0)

    def split(self, received: bytes) -> tuple[list[Frame], int]:
        frames, noise, at = [], len(received), 0
        while at + _SHORTEST_RTU_REPLY <= len(received):
            size = _rtu_reply_size(received[at + 1], received[at + 2])
            body, crc = received[at : at + size - 2], received[at + size - 2 : at + size]
            if size and len(crc) == 2 and FramerRTU.check_CRC(body, int.from_bytes(crc)):
                frames.append(Frame(body[0], body[1:]))
                noise -= size
                at += size
            else:
                at += 1
        return frames, noise

    def overdue(self, received: bytes) -> list[Frame]:
        return []


def _rtu_reply_size(function: int, byte_count: int) -> int:
    if function & 0x80:
        return _SHORTEST_RTU_REPLY
    if Function.READ_COILS <= function <= Function.READ_INPUT:
        return _SHORTEST_RTU_REPLY + byte_count
    return 8 if function in _WRITES else 0


class TcpFraming:
    """Modbus TCP numbers its requests, so only a reply to the last one is a frame at all."""

    def __init__(self) -> None:
        self._framer = FramerSocket(CODEC)
        self._transaction = 0
        self._earlier: deque[int] = deque(maxlen=_REQUESTS_REMEMBERED)

    def wrap(self, frame: Frame) -> bytes:
        self._earlier.append(self._transaction)
        self._transaction = self._framer.next_transaction_id(self._transaction)
        return self._framer.encode(frame.pdu, frame.address, self._transaction)

    def split(self, received: bytes) -> tuple[list[Frame], int]:
        return _numbered(self._transaction, received), 0

    def overdue(self, received: bytes) -> list[Frame]:
        return [frame for number in self._earlier if number for frame in _numbered(number, received)]


def _numbered(transaction: int, received: bytes) -> list[Frame]:
    header = transaction.to_bytes(2) + bytes(3)
    at = received.find(header)
    while 0 <= at < len(received) - _MBAP_SIZE:
        size = received[at + 5] - 1
        pdu = received[at + _MBAP_SIZE :][:size]
        if len(pdu) == size >= 2:
            return [Frame(received[at + 6], pdu)]
        at = received.find(header, at + 1)
    return []
