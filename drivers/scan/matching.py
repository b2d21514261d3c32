"""The ways in which some registers could hold a value that the engineer can see. There is no I/O here."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple, get_args

from calc.message import RefusedError, say
from config.document import suggest
from config.profile import SENSOR_RANGES, Quantity
from config.registers import Cell, NumberType, Table, ValueMap, WordOrder
from drivers.decoding import raw_value

# By table and address.
Contents = Mapping[tuple[Table, int], int]

# What a float is multiplied by, for the units that devices use: g/cm³; cm and m; bar, kPa, MPa and Pa; m³.
_UNITS: dict[Quantity, tuple[float, ...]] = {
    "density_kg_m3": (1, 1000),
    "level_mm": (1, 1000, 10),
    "water_level_mm": (1, 1000, 10),
    "pressure_mbar": (1, 1000, 10, 10_000, 0.01),
    "total_l": (1, 1000),
}
# By how many decimals an integer may be finer than the display.
_FINER = {"16": 2, "32": 5}


class Sighting(NamedTuple):
    """What a display shows, in the quantity's unit, and to how many decimals."""

    quantity: Quantity
    value: float
    decimals: int

    @classmethod
    def parse(cls, quantity: str, shown: str) -> "Sighting":
        """
        >>> Sighting.parse("density_kg_m3", "831,40")
        Sighting(quantity='density_kg_m3', value=831.4, decimals=2)
        """
        known = next((name for name in SENSOR_RANGES if name == quantity.strip().lower()), None)
        if known is None:
            cure = suggest(quantity, SENSOR_RANGES)
            raise RefusedError(say("“{name}” is not a quantity; {cure}", name=quantity, cure=cure))
        text = "".join(shown.split()).replace(",", ".").replace("\N{MINUS SIGN}", "-")
        if not re.fullmatch(r"[-+]?[0-9]{1,12}(\.[0-9]{1,6})?", text):
            raise RefusedError(say("“{text}” is not a number; give it as the display shows it", text=shown))
        if not float(text):
            raise RefusedError(say("0 stands in every unused register; look for a value that is not 0"))
        return cls(known, float(text), len(text.partition(".")[2]))

    @property
    def step(self) -> float:
        return 10.0**-self.decimals


class Match(NamedTuple):
    """`value` is what the registers give under this map."""

    where: ValueMap
    value: float


def matches(sighting: Sighting, contents: Contents) -> list[Match]:
    """Those within one last digit of the display, likeliest first."""
    found = []
    for rank, kind in enumerate(_types(sighting)):
        for place, cell in enumerate(_forms(kind)):
            scales = _scales(sighting, kind)
            for table, address, raw in _numbers(cell, contents):
                for nicety, scale in enumerate(scales):
                    steps_off = abs(raw * scale - sighting.value) / sighting.step
                    if raw and steps_off < 1.001:
                        where = ValueMap(
                            table=table, register=address, type=kind, order=cell.order, scale=scale
                        )
                        is_odd = address % 2 if cell.register_count > 1 else 0
                        key = (rank, steps_off > 0.501, nicety, is_odd, place, table != "input", address)
                        found.append((key, Match(where, raw * scale)))
    return [match for _, match in sorted(found, key=lambda entry: entry[0])]


def _types(sighting: Sighting) -> tuple[NumberType, ...]:
    """A float hardly matches by chance. A small 32-bit number is also a 16-bit one, but a total will grow."""
    if sighting.quantity == "total_l":
        return "float32", "float64", "uint32", "bcd32", "uint16", "bcd16"
    if sighting.quantity == "temperature_c" or sighting.value < 0:
        return "float32", "float64", "int16", "int32", "bcd16", "bcd32"
    return "float32", "float64", "uint16", "uint32", "bcd16", "bcd32"


@cache
def _forms(kind: NumberType) -> list[Cell]:
    """One register has no order of words."""
    orders = ("ABCD", "BADC") if kind.endswith("16") else get_args(WordOrder)
    return [Cell.model_validate({"table": "input", "register": 0, "type": kind, "order": o}) for o in orders]


def _scales(sighting: Sighting, kind: NumberType) -> tuple[float, ...]:
    if kind.startswith("float"):
        return _UNITS.get(sighting.quantity, (1,))
    return tuple(float(f"1e-{sighting.decimals + finer}") for finer in range(_FINER[kind[-2:]] + 1))


def _numbers(form: Cell, contents: Contents) -> Iterator[tuple[Table, int, float]]:
    count = form.register_count
    for table, address in contents:
        words = [contents[table, at] for at in range(address, address + count) if (table, at) in contents]
        if len(words) == count and any(words):
            yield table, address, raw_value(words, form)
