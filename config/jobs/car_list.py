"""A train's cars from a spreadsheet or a text file, headed in English or in Russian."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from calc.message import Message, say
from config.jobs.rail import MAX_CARS
from config.problems import Problem
from config.tables.cells import Cell, Line, Sheet, about_file, problem, refusal, spelled
from config.tables.grid import check_width, in_doubt, parse_sheets
from config.tables.numerals import Doubtful
from config.tables.units import plain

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
_TOTAL = re.compile("(итого|всего|total)", re.IGNORECASE)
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
    with about_file(name):
        found = [
            (sheet, index)
            for sheet in parse_sheets(data, name)
            if (index := _heading_index(sheet, keys)) is not None
        ]
        if not found:
            names = ", ".join(key for key in _COLUMNS if key in keys)
            raise refusal(None, say("no row names the cars' columns; head them with: {names}", names=names))
        if len(found) > 1:
            raise refusal(None, say("several sheets hold a list of cars; keep the one for this train"))
        cars = _read(*found[0], keys)
    return CarList(cars.cars, cars.places, [Problem(name, w.where, w.message) for w in cars.warnings])


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", plain(heading)))


def _heading_index(sheet: Sheet, keys: set[str]) -> int | None:
    for index, line in enumerate(sheet.lines[:100]):
        known = [column for text in list(line.texts().values())[:100] if (column := _column(text))]
        if sum(column.key in keys for column in known) >= 2:
            return index
    return None


def _column(heading: str) -> _Column | None:
    """A size of 0 is a column whose unit is needed and not given."""
    words = _words(heading)
    for key, (names, units) in _COLUMNS.items():
        for unit, size in (*units.items(), ("", 0)):
            if re.fullmatch(f"({names}) ?({unit})", words):
                return _Column(key, size)
    return None


def _read(sheet: Sheet, heading_index: int, keys: set[str]) -> CarList:
    heading = sheet.lines[heading_index]
    found = CarList([], [], [])
    columns = _columns(heading, keys, found.warnings)
    for line in sheet.lines[heading_index + 1 :]:
        filled = {index: column for index, column in columns.items() if line.at(index) != ""}
        if not _is_a_car(line, heading) or not filled:
            continue
        check_width(sheet, line, max(heading.texts()) + 1)
        found.cars.append(
            {column.key: _value(line, line.at(index), column) for index, column in filled.items()}
        )
        found.places.append(line.place)
        if len(found.cars) > MAX_CARS:
            raise refusal(line, say("holds more than {most} cars; give one train at a time", most=MAX_CARS))
    if not found.cars:
        raise refusal(heading, say("no cars stand under this heading; add a row for each"))
    return found


def _columns(heading: Line, keys: set[str], warnings: list[Problem]) -> dict[int, _Column]:
    columns: dict[int, _Column] = {}
    for index, text in heading.texts().items():
        column = _column(text)
        if column is None or column.key not in keys:
            if not _ORDINAL.fullmatch(_words(text)):
                warnings.append(problem(heading, say("the column “{heading}” is not used", heading=text)))
        elif not column.size:
            cure = say(
                "the column “{heading}” has no unit; add mm or cm to a level, and t or kg to a mass",
                heading=text,
            )
            raise refusal(heading, cure)
        elif any(column.key == other.key for other in columns.values()):
            raise refusal(heading, say("two columns have the same heading; keep one of them"))
        else:
            columns[index] = column
    return columns


def _is_a_car(line: Line, heading: Line) -> bool:
    """Not a total, a signature, the heading again, or a form's row of column numbers."""
    numbers = list(line.numbers().values())
    return (
        bool(numbers)
        and line.cells != heading.cells
        and numbers != list(range(1, len(heading.texts()) + 1))
        and not any(_TOTAL.match(text) for text in line.texts().values())
    )


def _value(line: Line, cell: Cell, column: _Column) -> Value:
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
