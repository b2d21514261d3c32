"""What the sections of a file give, before units and order are settled."""

from dataclasses import dataclass, field
from typing import NamedTuple

from calc.message import Message, say
from config.tables.cells import Cell, SourceLine
from config.tables.headings import Heading
from config.tables.units import Unit


class Pair(NamedTuple):
    """The cells of one level, as they stand in the file.

    `among_words` marks a line that has words where the other rows have numbers.
    """

    line: SourceLine
    level: Cell
    volume: Cell
    capacity: Cell = ""
    error: Cell = ""
    among_words: bool = False

    @property
    def is_whole(self) -> bool:
        return isinstance(self.level, float) and isinstance(self.volume, float)


@dataclass
class Block:
    """A run of pairs under one set of headings. A unit is `None` where those headings do not give it."""

    level_unit: Unit | None
    volume_unit: Unit | None
    capacity: Heading | None = None
    pairs: list[Pair] = field(default_factory=list)
    headings: tuple[str, ...] = ()
    of_belts: bool = False
    separator: str = ""

    def drop(self, pairs: list[Pair]) -> None:
        dropped = set(map(id, pairs))
        self.pairs = [pair for pair in self.pairs if id(pair) not in dropped]

    def whole(self) -> list[tuple[float, float]]:
        return [
            (pair.level, pair.volume)
            for pair in self.pairs
            if isinstance(pair.level, float) and isinstance(pair.volume, float) and not pair.among_words
        ]


class Point(NamedTuple):
    """A pair in mm and m³. It keeps the file's units, so that a message can quote the file."""

    level_mm: float
    volume_m3: float
    capacity_m3_mm: float | None
    error_pct: float | None
    line: SourceLine
    level_unit: Unit
    volume_unit: Unit

    @property
    def level(self) -> Message:
        return quoted(self.level_mm, self.level_unit)

    @property
    def volume(self) -> Message:
        return quoted(self.volume_m3, self.volume_unit)


def quoted(value: float, unit: Unit) -> Message:
    """A value in mm or m³, in the unit that the file has it in.

    >>> print(quoted(2640.0, Unit("level", "cm", 10.0)))
    264 cm
    """
    return say("{value:.8g} {unit}", value=value / unit.size, unit=unit_name(unit))


def unit_name(unit: Unit) -> Message | str:
    names = {
        "mm": say("mm"),
        "cm": say("cm"),
        "m": say("m"),
        "m³": say("m³"),
        "dm³": say("dm³"),
        "l": say("l"),
    }
    return names.get(unit.symbol, unit.symbol)
