"""Registers to a value, under any word order."""

import math
import struct
from collections.abc import Sequence

from config.registers import ValueMap, WordOrder

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_LEAST_NORMAL_FLOAT32 = 2.0**-126
_GREATEST_FLOAT32 = 3.4028235e38


def raw_value(registers: Sequence[int], where: ValueMap) -> float:
    """The number that the device sent, before scaling."""
    raw: float = struct.unpack(_FORMATS[where.type], _big_endian(registers, where.order))[0]
    return raw


def decode(registers: Sequence[int], where: ValueMap) -> float | None:
    """raw·scale + offset, or `None` for NaN, infinity, a “no reading” code or a subnormal float.

    A subnormal is what the wrong word order makes of a round number, and would pass for an empty tank.

    >>> where = ValueMap(table="input", register=0, type="float32", order="CDAB")
    >>> decode([0x0000, 0x4148], where), decode([0x4148, 0x0000], where)
    (12.5, None)
    """
    raw = raw_value(registers, where)
    if 0 < abs(raw) < _LEAST_NORMAL_FLOAT32 or any(_is_code(raw, code, where) for code in where.invalid):
        return None
    value = raw * where.scale + where.offset
    # Twelve digits keep all that was sent, and keep 8003 · 0.1 from landing beside 800.3.
    return float(f"{value:.12g}") if math.isfinite(value) else None


def _big_endian(registers: Sequence[int], order: WordOrder) -> bytes:
    words = registers[::-1] if order in ("CDAB", "DCBA") else registers
    return b"".join(word.to_bytes(2, "little" if order in ("BADC", "DCBA") else "big") for word in words)


def _is_code(raw: float, code: float, where: ValueMap) -> bool:
    """Manuals give 0x8000 signed or unsigned, and −999.9 with more digits than a float32 has."""
    if where.type == "float32":
        return abs(code) <= _GREATEST_FLOAT32 and struct.pack(">f", code) == struct.pack(">f", raw)
    return abs(raw - code) in (0, 1 << 16 * where.register_count)
