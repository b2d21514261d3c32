"""A train's cars from a spreadsheet or a text file, headed in English or in Russian."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from calc.message import Message, say
from config.jobs.rail import MAX_CARS
from config.problems import Problem
from config.tables.cells import Cell, SourceLine, about_file, problem, refusal, spelled
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import Listing, find_list
from config.tables.numerals import Doubtful
from config.tables.units import words_of

Value = float | str | bool

# A unit's spellings, and its size in the unit of the key. The empty spelling is a heading with no unit.
_TEXT: dict[str, float] = {"": 1}
_LEVEL = {"mm|мм": 1.0, "cm|см": 10.0}
_MASS = {"t|т|тн|тонн": 1.0, "kg|кг": 0.001}
_DENSITY = {"|kg m3?|кг м3?": 1.0, "g cm3?|г см3?|kg l|кг л|т м3?": 1000.0}
_TEMPERATURE = {"|(deg |град )?[oо]?[cс]": 1.0}

_CAR = "( (цистерны|вагона|в ц|ж д цистерны))?"
_OIL = "( (мазута|жидкости|продукта|налива))?( в цистерне)?"
_WATER = "(уровень )?(подтоварной )?воды|(подтоварная )?вода|water( level)?"
_COLUMNS = {
    "number": (
        f"(car |wagon )?number|(car|wagon)( no)?|номер{_CAR}|no (цистерны|вагона|в ц)|вагон|цистерна",
        _TEXT,
    ),
    "type": (f"(car )?type|(тип|калибр|тип калибровки){_CAR}", _TEXT),
    "table": ("table|таблица", _TEXT),
    "sampled": ("sampled?|проба", _TEXT),
    "level_mm": (f"(level|dip|(уровень|взлив){_OIL})( 1)?", _LEVEL),
    "opposite_level_mm": (f"opposite level|(level|dip|(уровень|взлив){_OIL}) 2", _LEVEL),
    "water_level_mm": (f"({_WATER})( 1)?", _LEVEL),
    "opposite_water_level_mm": (f"opposite water level|({_WATER}) 2", _LEVEL),
    "temperature_c": (f"temp(erature)?|темп(ература)?{_OIL}", _TEMPERATURE),
    "lab_density_kg_m3": ("lab(oratory)? density|плотность (в лаборатории|лаб(ораторная)?)", _DENSITY),
    "lab_temperature_c": (
        "lab(oratory)? temp(erature)?|темп(ература)? (в лаборатории|лаб(ораторная)?)",
        _TEMPERATURE,
    ),
    "density_kg_m3": (f"density|плотность{_OIL}", _DENSITY),
    "loaded_t": (f"loaded|gross|(масса |вес )?(брутто|груженой|груженого|груженая){_CAR}", _MASS),
    "empty_t": (f"empty|tare|(масса |вес )?(тара|тары|порожней|порожнего|порожняя){_CAR}", _MASS),
}
_ORDINAL = re.compile("((no|n|номер) )?(п п|пп)|no|n|")
_YES = {"+", "1", "да", "yes", "true", "x", "х"}
_NO = {"0", "нет", "no", "false"}


@dataclass(frozen=True)
class CarList:
    """Each car's keys, as a job would give them, with the row that they came from."""

    cars: list[dict[str, Value]]
    places: list[Message]
    warnings: list[Problem]


class _Column(NamedTuple):
    key: str
    size: float


def parse_car_list(data: bytes, name: str, keys: set[str]) -> CarList:
    r"""The rows under the first line that names two or more of these keys. Any other column is warned of.

    >>> text = "Номер вагона;Взлив, см\n74354689;290,4"
    >>> parse_car_list(text.encode(), "train.csv", {"number", "level_mm"}).cars
    [{'number': '74354689', 'level_mm': 2904.0}]
    """

    def key_of(heading: str) -> str | None:
        return column.key if (column := _column(heading)) and column.key in keys else None

    with about_file(name):
        listing = find_list(parse_sheets(data, name), key_of, lambda found: len(found) >= 2)
        if not listing:
            names = ", ".join(key for key in _COLUMNS if key in keys)
            raise refusal(None, say("no row names the cars' columns; head them with: {names}", names=names))
        cars = _read(listing)
    return CarList(cars.cars, cars.places, [Problem(name, w.where, w.message) for w in cars.warnings])


def _column(heading: str) -> _Column | None:
    """A size of 0 is a column whose unit is needed and not given."""
    words = words_of(heading)
    for key, (names, units) in _COLUMNS.items():
        for unit, size in (*units.items(), ("", 0)):
            if re.fullmatch(f"({names}) ?({unit})", words):
                return _Column(key, size)
    return None


def _read(listing: Listing) -> CarList:
    found = CarList([], [], [])
    columns = _columns(listing, found.warnings)
    for line, cells in listing.entries():
        found.cars.append({columns[at].key: _value(line, cell, columns[at]) for at, cell in cells.items()})
        found.places.append(line.place)
        if len(found.cars) > MAX_CARS:
            raise refusal(line, say("holds more than {most} cars; give one train at a time", most=MAX_CARS))
    if not found.cars:
        raise refusal(listing.heading, say("no cars stand under this heading; add a row for each"))
    return found


def _columns(listing: Listing, warnings: list[Problem]) -> dict[int, _Column]:
    heading = listing.heading
    columns: dict[int, _Column] = {}
    for index, text in heading.texts().items():
        column = _column(text) if index in listing.keys else None
        if column is None:
            if not _ORDINAL.fullmatch(words_of(text)):
                warnings.append(problem(heading, say("the column “{heading}” is not used", heading=text)))
        elif not column.size:
            cure = say(
                "the column “{heading}” has no unit; add mm or cm to a level, and t or kg to a mass",
                heading=text,
            )
            raise refusal(heading, cure)
        else:
            columns[index] = column
    return columns


def _value(line: SourceLine, cell: Cell, column: _Column) -> Value:
    """Text where a number belongs is passed on, for the job's model to refuse by its key."""
    if column.key == "sampled":
        mark = spelled(cell).lower()
        return mark in _YES if mark in _YES | _NO else mark
    if _COLUMNS[column.key][1] is _TEXT or isinstance(cell, str):
        return spelled(cell)
    # No car weighs thousands of tonnes, so there 84,150 can mean only one thing.
    if isinstance(cell, Doubtful) and not (column.key.endswith("_t") and column.size == 1):
        raise in_doubt(line, cell)
    return round(cell * column.size, 9)
