"""What can be asked of a device, and the shape that the answer must have."""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from pymodbus.pdu import DecodePDU, ModbusPDU, bit_message, register_message

from config.profile import Inputs, Outputs
from config.registers import Cell

CODEC = DecodePDU(is_server=False)


class Function(IntEnum):
    READ_COILS = 1
    READ_DISCRETE = 2
    READ_HOLDING = 3
    READ_INPUT = 4
    WRITE_COIL = 5
    WRITE_REGISTER = 6
    WRITE_COILS = 15
    WRITE_REGISTERS = 16


READ_TABLE = {"holding": Function.READ_HOLDING, "input": Function.READ_INPUT}

_MESSAGES: dict[Function, type[ModbusPDU]] = {
    Function.READ_COILS: bit_message.ReadCoilsRequest,
    Function.READ_DISCRETE: bit_message.ReadDiscreteInputsRequest,
    Function.READ_HOLDING: register_message.ReadHoldingRegistersRequest,
    Function.READ_INPUT: register_message.ReadInputRegistersRequest,
    Function.WRITE_COIL: bit_message.WriteSingleCoilRequest,
    Function.WRITE_REGISTER: register_message.WriteSingleRegisterRequest,
    Function.WRITE_COILS: bit_message.WriteMultipleCoilsRequest,
    Function.WRITE_REGISTERS: register_message.WriteMultipleRegistersRequest,
}


@dataclass(frozen=True)
class Request:
    """A read of `count` registers or bits from `start`, or a write of `values` there."""

    function: Function
    start: int
    count: int
    values: tuple[int, ...] = ()

    @classmethod
    def write(cls, function: Function, start: int, values: Sequence[int]) -> "Request":
        return cls(function, start, len(values), tuple(values))

    @cached_property
    def pdu(self) -> bytes:
        """
        >>> Request(Function.READ_HOLDING, 8, 2).pdu.hex(" ")
        '03 00 08 00 02'
        """
        message = _MESSAGES[self.function](address=self.start)
        message.count = self.count
        message.registers, message.bits = self.values, [bool(value) for value in self.values]
        return bytes([self.function]) + CODEC.encode(message)

    @cached_property
    def reply_head(self) -> bytes:
        """How the reply begins: all that tells it from the reply to another request."""
        if self.values:
            return self.pdu[:5]
        return struct.pack(
            "BB", self.function, 2 * self.count if self._of_registers else (self.count + 7) // 8
        )

    @cached_property
    def reply_size(self) -> int:
        return len(self.reply_head) + (0 if self.values else self.reply_head[1])

    @property
    def is_mirrored(self) -> bool:
        """Whether the reply is a copy of the request, and so of its echo."""
        return self.function in (Function.WRITE_COIL, Function.WRITE_REGISTER)

    @property
    def _of_registers(self) -> bool:
        return self.function in READ_TABLE.values()

    def of_another_length(self) -> "Request":
        """A read at the same place, whose reply cannot be taken for this one's."""
        return replace(self, start=min(self.start, 0xFFFE), count=self.count - 1 or 2)

    def is_answered_by(self, pdu: bytes) -> bool:
        if pdu[0] == self.function | 0x80:
            return len(pdu) == 2
        return len(pdu) == self.reply_size and pdu.startswith(self.reply_head)

    def data_of(self, pdu: bytes) -> tuple[int, ...]:
        if self.values:
            return ()
        reply = CODEC.decode(pdu)
        return tuple(reply.registers if self._of_registers else reply.bits[: self.count])


def read_cell(cell: Cell) -> Request:
    return Request(READ_TABLE[cell.table], cell.address, cell.register_count)


def read_channels(channels: Inputs | Outputs) -> Request:
    if channels.kind == "mask":
        return Request(Function.READ_HOLDING, channels.address, 1)
    function = Function.READ_COILS if channels.kind == "coils" else Function.READ_DISCRETE
    return Request(function, channels.address, channels.count)


def read_states(outputs: Outputs) -> Request | None:
    """The relays' real state, where the profile knows of it."""
    start = outputs.state_register
    return None if start is None else Request(Function.READ_DISCRETE, start, outputs.count)


def channel_states(channels: Inputs | Outputs, data: Sequence[int]) -> tuple[bool, ...]:
    """From the reply to `read_channels`."""
    bits = (data[0] >> bit & 1 for bit in range(channels.count)) if channels.kind == "mask" else data
    return tuple(map(bool, bits))


def runs(numbers: Iterable[int]) -> list[range]:
    """Consecutive numbers together, as one frame can carry them.

    >>> runs([4, 0, 1])
    [range(0, 2), range(4, 5)]
    """
    found: list[range] = []
    for number in sorted(numbers):
        start = found.pop().start if found and found[-1].stop == number else number
        found.append(range(start, number + 1))
    return found
