"""From a quantity to the registers that a profile describes. None of the service's decoding is used."""

import math
import struct

from config.registers import Cell, Factor, Status, ValueMap

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f", "float64": ">d"}
_LIMITS = {
    "int16": (-(2**15), 2**15 - 1),
    "uint16": (0, 2**16 - 1),
    "int32": (-(2**31), 2**31 - 1),
    "uint32": (0, 2**32 - 1),
    "float32": (-3.4e38, 3.4e38),
    "float64": (-1e308, 1e308),
    "bcd16": (0, 9999),
    "bcd32": (0, 99_999_999),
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


def loop_current_ma(value: float, span: tuple[float, float]) -> float:
    """A sound transmitter saturates at 3.8 and 20.5 mA (NAMUR NE 43).

    >>> loop_current_ma(100, (0, 400)), loop_current_ma(900, (0, 400)), loop_current_ma(0, (3000, 0))
    (8.0, 20.5, 20.0)
    """
    share = (value - span[0]) / (span[1] - span[0])
    return min(max(4 + 16 * share, 3.8), 20.5)


def registers(value: float, where: ValueMap) -> tuple[int, ...]:
    """A value that the type cannot hold saturates, as a converter does."""
    factor = setting(where.factor)[1] if where.factor else 1
    return packed((value - where.offset) / where.scale / factor, where)


def setting(factor: Factor) -> tuple[int, float]:
    """What the register holds, and the factor that this means: the first code, one decimal, or 1."""
    return next(iter(factor.codes.items()), (1, 0.1 if factor.decimals else 1))


def fault_code(status: Status) -> int | None:
    """The last one that the profile explains, else the lowest that is not good."""
    bits = (1 << bit for bit in range(16 * status.register_count))
    codes = (*reversed(status.meanings), 0, *bits)
    return next((code for code in codes if code & status.mask not in status.good), None)


def not_a_number(where: ValueMap) -> tuple[int, ...] | None:
    """NaN; an integer has none, and gives its "no value" code."""
    return packed(math.nan, where) if where.type.startswith("float") else no_value(where)


def no_value(where: ValueMap) -> tuple[int, ...] | None:
    """The profile's first "no value" code, else NaN. An integer without a code cannot say it."""
    if where.type.startswith("float"):
        return packed(next(iter(where.invalid), math.nan), where)
    if not where.invalid:
        return None
    if where.type.startswith("bcd"):
        return packed(where.invalid[0], where)
    # A manual may give a signed type's code unsigned, or the other way round.
    size = 2 * where.register_count
    return _sent((int(where.invalid[0]) % 256**size).to_bytes(size), where)


def packed(raw: float, where: Cell) -> tuple[int, ...]:
    low, high = _LIMITS[where.type]
    if not math.isnan(raw):
        raw = min(max(raw, low), high)
    if where.type.startswith("bcd"):
        return _sent(bytes.fromhex(f"{round(raw):0{4 * where.register_count}}"), where)
    return _sent(struct.pack(_FORMATS[where.type], raw if "float" in where.type else round(raw)), where)


def _sent(data: bytes, where: Cell) -> tuple[int, ...]:
    """The order names the bytes as they are sent, A being the highest."""
    bytes_swapped = where.order.index("B") < where.order.index("A")
    words = struct.unpack(f"{'<' if bytes_swapped else '>'}{len(data) // 2}H", data)
    return words[::-1] if where.order.index("C") < where.order.index("A") else words
