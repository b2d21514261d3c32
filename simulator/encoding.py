"""From a quantity to the registers that a profile describes. None of the service's decoding is used."""

import math
import struct

from config.profile import ValueMap

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_LIMITS = {
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "float32": (-3.4e38, 3.4e38),
}
_PASCALS = {"Pa": 1, "mbar": 100, "kPa": 1e3, "bar": 1e5, "MPa": 1e6, "mmH2O": 9.80665, "kgf/cm2": 98_066.5}


def pressure_in(unit: str, pressure_mbar: float, range_mbar: tuple[float, float]) -> float:
    """What a sensor that is set to this unit, or to per cent of its range, puts out.

    >>> pressure_in("kPa", 250, (0, 500)), pressure_in("percent", 250, (100, 500))
    (25.0, 37.5)
    """
    if unit == "percent":
        low, high = range_mbar
        return (pressure_mbar - low) / (high - low) * 100
    return pressure_mbar * 100 / _PASCALS[unit]


def registers(value: float, where: ValueMap) -> tuple[int, ...]:
    """A value that the type cannot hold saturates, as a converter does."""
    return _packed((value - where.offset) / where.scale, where)


def not_a_number(where: ValueMap) -> tuple[int, ...] | None:
    """NaN; an integer has none, and gives its "no value" code."""
    return _packed(math.nan, where) if where.type == "float32" else no_value(where)


def no_value(where: ValueMap) -> tuple[int, ...] | None:
    """The profile's first "no value" code, else NaN. An integer without a code cannot say it."""
    if where.invalid:
        return _packed(where.invalid[0], where)
    return not_a_number(where) if where.type == "float32" else None


def _packed(raw: float, where: ValueMap) -> tuple[int, ...]:
    low, high = _LIMITS[where.type]
    if not math.isnan(raw):
        raw = min(max(raw, low), high)
    data = struct.pack(_FORMATS[where.type], raw if where.type == "float32" else round(raw))
    # The order names the bytes as they are sent, A being the highest; one register has only A and B.
    places = ("ABCD".index(letter) for letter in where.order)
    sent = bytes(data[place] for place in places if place < len(data))
    return struct.unpack(f">{len(sent) // 2}H", sent)
