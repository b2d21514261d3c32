"""A train's cars from a spreadsheet or a text file, headed in English or in Russian."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from statistics import median
from typing import NamedTuple

from calc.message import Message, say
from config.jobs.rail import MAX_CARS
from config.problems import Problem
from config.tables.cells import Cell, SourceLine, about_file, is_wordy, problem, refusal, spelled
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import Listing, find_list, is_total, sums_up
from config.tables.numerals import Doubtful, read_cell
from config.tables.units import words_of

Value = float | str | bool
Entry = tuple[SourceLine, dict[int, Cell]]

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

    @property
    def is_measured(self) -> bool:
        return _COLUMNS[self.key][1] is not _TEXT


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
    entries = list(islice(listing.entries(with_totals=True), 2 * MAX_CARS))
    for line, cells in _cars_among(entries, listing, columns, found.warnings):
        found.cars.append({columns[at].key: _value(line, cell, columns[at]) for at, cell in cells.items()})
        found.places.append(line.place)
        if len(found.cars) > MAX_CARS:
            raise refusal(line, say("holds more than {most} cars; give one train at a time", most=MAX_CARS))
    if not found.cars:
        raise refusal(listing.heading, say("no cars stand under this heading; add a row for each"))
    return found


def _cars_among(
    entries: list[Entry], listing: Listing, columns: dict[int, _Column], warnings: list[Problem]
) -> Iterator[Entry]:
    """A row proves that it is a car by a number like the others', or else by its place in their count."""
    numbered = _with_car_numbers(entries, next((at for at, c in columns.items() if c.key == "number"), -1))
    rows = [(line, cells, proven) for (line, cells), proven in zip(entries, numbered, strict=True)]
    rows = [(line, cells, proven) for line, cells, proven in rows if proven or not is_total(line)]
    counted = _counted([line for line, _, _ in rows], listing.heading)
    measured = [{at: cell for at, cell in cells.items() if columns[at].is_measured} for _, cells, _ in rows]
    last_known = max((index for index, row in enumerate(rows) if row[2] or counted[index]), default=None)
    above: list[dict[int, Cell]] = []
    for index, (line, cells, proven) in enumerate(rows):
        labelled = not proven and _is_labelled(line, [row[0] for row in rows[:index]], columns)
        unproven = labelled or (last_known is not None and index > last_known)
        # Two cars that are filled alike are each other's mean, and that is no sign of a footer.
        differ = any(other != measured[index] for other in above) and len(above) > 1
        summary = (unproven or (differ and index >= len(rows) - 3)) and sums_up(measured[index], above)
        if summary and unproven:
            warnings.append(problem(line, say("is the sum or the mean of the cars above, and was left out")))
            continue
        if summary and proven:
            warnings.append(problem(line, say("equals the sum or the mean of the cars above; check it")))
        elif summary or unproven:
            reason = say("it is not clear that this row is a car; give it the car's number, or delete it")
            raise refusal(line, reason)
        above.append(measured[index])
        yield line, cells


def _with_car_numbers(entries: list[Entry], column: int) -> list[bool]:
    """A footer's count of the cars is shorter than their numbers, and its label has more letters."""
    texts = [spelled(cells.get(column, "")) for _, cells in entries]
    digits = [sum(map(str.isdigit, text)) for text in texts]
    usual = median(digits[: len(digits) // 2 + 1] or [0])
    named = bool(texts) and is_wordy(texts[0])
    return [
        bool(text) and (count >= 6 or (count * 2 >= usual and (named or (count > 0 and not is_wordy(text)))))
        for text, count in zip(texts, digits, strict=True)
    ]


def _counted(lines: list[SourceLine], heading: SourceLine) -> list[bool]:
    """Whether each row goes on with the count in the column “№ п/п”."""
    column = next((at for at, text in heading.texts().items() if _ORDINAL.fullmatch(words_of(text))), -1)
    counts = [line.at(column) for line in lines]
    return [isinstance(count, float) and count not in counts[:index] for index, count in enumerate(counts)]


def _is_labelled(line: SourceLine, above: list[SourceLine], columns: dict[int, _Column]) -> bool:
    """Whether words stand before a row's measurements, where no row above has any."""
    first = min((at for at in line.numbers() if at in columns and columns[at].is_measured), default=0)
    labels = [
        at
        for at in range(first)
        if is_wordy(line.at(at)) and (at not in columns or columns[at].key != "table")
    ]
    return bool(above) and any(not any(is_wordy(other.at(at)) for other in above) for at in labels)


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
    if column.is_measured and isinstance(cell, str):
        cell = _without_unit(cell, column)
    if not column.is_measured or isinstance(cell, str):
        return spelled(cell)
    # No car weighs thousands of tonnes, so there 84,150 can mean only one thing.
    if isinstance(cell, Doubtful) and not (column.key.endswith("_t") and column.size == 1):
        raise in_doubt(line, cell)
    return round(cell * column.size, 9)


def _without_unit(text: str, column: _Column) -> Cell:
    """`210,4 см` is a number in a column of centimetres."""
    found = re.fullmatch(r"([-+]?[\d., ]*\d) ?(\D.*)", text)
    units = (unit for unit, size in _COLUMNS[column.key][1].items() if size == column.size)
    if found and (words := words_of(found[2])) and any(re.fullmatch(unit, words) for unit in units):
        return read_cell(found[1])
    return text
