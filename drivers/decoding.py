"""Registers to a value, or to the reason why they hold none."""

import math
import struct
from collections.abc import Callable, Sequence

from calc.message import Message, RefusedError, say
from config.registers import Cell, Factor, Status, ValueMap, WordOrder
from drivers.vocabulary import in_words

Lookup = Callable[[Cell], Sequence[int]]

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f", "float64": ">d"}
_LEAST_NORMAL_FLOAT32 = 2.0**-126
_GREATEST_FLOAT32 = 3.4028235e38
_MOST_DECIMALS = 9
# NAMUR NE 43: a transmitter signals its own failure at or beyond these.
_LOOP_LIMITS_MA = (3.6, 21.0)


def raw_value(registers: Sequence[int], where: Cell) -> float:
    """The number that the device sent, before scaling. What is no BCD is NaN."""
    data = _big_endian(registers, where.order)
    if where.type.startswith("bcd"):
        return int(data.hex()) if data.hex().isdecimal() else math.nan
    raw: float = struct.unpack(_FORMATS[where.type], data)[0]
    return raw


def decode(registers: Sequence[int], where: ValueMap) -> float | None:
    """What a value's own registers hold, leaving its status and its factor aside.

    >>> where = ValueMap(table="input", register=0, type="float32", order="CDAB")
    >>> decode([0x0000, 0x4148], where), decode([0x4148, 0x0000], where)
    (12.5, None)
    """
    try:
        return _scaled(_number(registers, where), where, 1)
    except RefusedError:
        return None


def measured(where: ValueMap, registers_of: Lookup, span: tuple[float, float] | None = None) -> float:
    """The value, or a `RefusedError` that says why there is none. With a `span`, the map gives mA."""
    if where.status:
        _check_status(registers_of(where.status), where.status)
    raw = _number(registers_of(where), where)
    value = _scaled(raw, where, _factor(registers_of(where.factor), where.factor) if where.factor else 1)
    return _across(span, value) if span else value


def _big_endian(registers: Sequence[int], order: WordOrder) -> bytes:
    words = registers[::-1] if order in ("CDAB", "DCBA") else registers
    return b"".join(word.to_bytes(2, "little" if order in ("BADC", "DCBA") else "big") for word in words)


def _number(registers: Sequence[int], where: ValueMap) -> float:
    raw = raw_value(registers, where)
    if math.isinf(raw):
        raise RefusedError(say("the device sends infinity, which means out of its range"))
    if math.isnan(raw) and where.type.startswith("bcd"):
        raise RefusedError(say("the registers hold no decimal digits; check the profile's type"))
    if math.isnan(raw) or any(_is_code(raw, code, where) for code in where.invalid):
        raise RefusedError(say("the device says that it has no reading"))
    # The wrong word order makes this of a round number, and it would pass for an empty tank.
    if 0 < abs(raw) < _LEAST_NORMAL_FLOAT32:
        raise RefusedError(say("the number is too small to be a reading; check the profile's word order"))
    return raw


def _is_code(raw: float, code: float, where: ValueMap) -> bool:
    """Manuals give 0x8000 signed or unsigned, and −999.9 with more digits than a float32 has."""
    if where.type == "float32":
        return abs(code) <= _GREATEST_FLOAT32 and struct.pack(">f", code) == struct.pack(">f", raw)
    return raw == code or ("int" in where.type and abs(raw - code) == 1 << 16 * where.register_count)


def _scaled(raw: float, where: ValueMap, factor: float) -> float:
    value = raw * where.scale * factor + where.offset
    if not math.isfinite(value):
        raise RefusedError(say("the number is too large to be a reading; check the profile's type"))
    return _tidy(value)


def _tidy(value: float) -> float:
    """Twelve digits keep all that was measured, and keep 8003 · 0.1 from landing beside 800.3."""
    return float(f"{value:.12g}")


def _check_status(registers: Sequence[int], status: Status) -> None:
    code = int(raw_value(registers, status)) & status.mask
    if code in status.good:
        return
    meaning: Message | str = say("see the device's manual")
    if code in status.meanings:
        meaning = in_words(status.meanings[code])
    raise RefusedError(say("status {code}: {meaning}", code=f"0x{code:04X}", meaning=meaning))


def _factor(registers: Sequence[int], where: Factor) -> float:
    held = raw_value(registers, where)
    factor: float | None
    if where.codes:
        factor = next((found for code, found in where.codes.items() if code == held), None)
    elif where.decimals:
        factor = 10.0**-held if held in range(_MOST_DECIMALS + 1) else None
    else:
        factor = held if _LEAST_NORMAL_FLOAT32 < held < math.inf else None
    if factor is None:
        message = say(
            "register {register} holds {held:g}, a unit or scale that the profile does not know; "
            "set another in the device, or add it to the profile",
            register=where.address,
            held=held,
        )
        raise RefusedError(message)
    return factor


def _across(span: tuple[float, float], current_ma: float) -> float:
    """A saturated loop gives a value past the span's end, which the listener knows for what it is.

    >>> _across((0, 400), 12), _across((0, 400), 20.5)
    (200.0, 412.5)
    """
    low_ma, high_ma = _LOOP_LIMITS_MA
    # To the microampere: 3.6 in a float32 or in a converter's steps is still 3.6.
    if round(current_ma, 3) <= low_ma:
        message = say(
            "the loop carries only {current:.2f} mA: a cut wire, no supply or a failed sensor",
            current=current_ma,
        )
        raise RefusedError(message)
    if round(current_ma, 3) >= high_ma:
        message = say(
            "the loop carries {current:.2f} mA: a short circuit or a failed sensor", current=current_ma
        )
        raise RefusedError(message)
    at_4_ma, at_20_ma = span
    return _tidy(at_4_ma + (current_ma - 4) / 16 * (at_20_ma - at_4_ma))
