"""A train's cars from a spreadsheet or a text file, headed in English or in Russian."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice
from statistics import median
from typing import NamedTuple

from calc.message import Message, say
from config.jobs.rail import MAX_CARS
from config.problems import BadInputError, Problem
from config.tables.cells import Cell, SourceLine, about_file, is_wordy, problem, refusal, spelled
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import Listing, find_list, is_total, sums_up, without_unit
from config.tables.numerals import Doubtful
from config.tables.units import words_of

Value = float | str | bool
Entry = tuple[SourceLine, dict[int, Cell]]

# A unit's spellings, and its size in the unit of the key. The empty spelling is a heading with no unit.
_TEXT: dict[str, float] = {"": 1}
_LEVEL = {"mm|мм": 1.0, "cm|см": 10.0}
_MASS = {"t|т|тн|тонн": 1.0, "kg|кг": 0.001}
_DENSITY = {"|kg m3?|кг м3?": 1.0, "g cm3?|г см3?|kg l|кг л|т м3?": 1000.0}
_TEMPERATURE = {"|(deg |град )?[oо]?[cс]": 1.0}

_OF_A_CAR = "цистерны|вагона ?цистерны|вагона|ваг|в ц|ж д цистерны"
_CAR = f"( ({_OF_A_CAR}))?"
_OIL = "( (мазута|жидкости|продукта|налива|взлива|наполнения))?( в цистерне)?"
_DIP = f"level|dip|(уровень|взлив|высота (налива|взлива|наполнения)){_OIL}"
_WATER = "(уровень )?(подтоварной )?воды|(подтоварная )?вода|water( level)?"
_COLUMNS = {
    "number": (
        f"(car |wagon )?number|(car|wagon)( no)?|номер{_CAR}|no ({_OF_A_CAR})|вагон|цистерна",
        _TEXT,
    ),
    "type": (f"(car )?type|(тип|калибр|калибровка|тип калибровки){_CAR}", _TEXT),
    "table": ("table|таблица", _TEXT),
    "sampled": ("sampled?|проба", _TEXT),
    "level_mm": (f"({_DIP})( 1)?", _LEVEL),
    "opposite_level_mm": (f"opposite level|({_DIP}) 2", _LEVEL),
    "water_level_mm": (f"({_WATER})( 1)?", _LEVEL),
    "opposite_water_level_mm": (f"opposite water level|({_WATER}) 2", _LEVEL),
    "temperature_c": (f"temp(erature)?|(t|темп(ература)?){_OIL}", _TEMPERATURE),
    "lab_density_kg_m3": ("lab(oratory)? density|плотность (в лаборатории|лаб(ораторная)?)", _DENSITY),
    "lab_temperature_c": (
        "lab(oratory)? temp(erature)?|темп(ература)? (в лаборатории|лаб(ораторная)?)",
        _TEMPERATURE,
    ),
    "density_kg_m3": (f"density|плотн(ость)?{_OIL}", _DENSITY),
    "loaded_t": (f"loaded|gross|(масса |вес )?(брутто|груженой|груженого|груженая){_CAR}", _MASS),
    "empty_t": (f"empty|tare|(масса |вес )?(тара|тары|порожней|порожнего|порожняя){_CAR}", _MASS),
}
_ORDINAL = re.compile("((no|n|номер) )?(п п|пп)|no|n|")
_DATE = re.compile(r"\d\.\d\d\.\d\d|\d{4}-\d\d-\d\d\b")
# Longer than an owner's mark before a number, such as UTLX.
_LABEL = re.compile(r"[^\W\d]{5}")
# Cars that are numbered 1, 2 and 3 add up by chance.
_LONG_NUMBER = 100_000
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


class _Proof(Enum):
    """That a row is a car. None is needed in a list whose cars mostly have no number and no count."""

    NUMBER = auto()
    COUNT = auto()
    NONE_NEEDED = auto()


class _Row(NamedTuple):
    line: SourceLine
    cells: dict[int, Cell]
    measured: dict[int, Cell]
    proof: _Proof | None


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
    """A row that does not prove to be a car is left out if it sums the cars up, and is refused otherwise."""
    rows = _with_proofs(entries, listing.heading, columns)
    cars = [row.measured for row in rows if row.proof]
    above: list[dict[int, Cell]] = []
    for index, (line, cells, measured, proof) in enumerate(rows):
        if not proof:
            warnings.append(problem(line, _why_left_out(line, measured, (above, cars))))
            continue
        # Two cars that are filled alike are each other's mean, and that is no sign of a footer.
        differ = len(above) > 1 and any(other != measured for other in above)
        if differ and index >= len(rows) - 3 and sums_up(measured, above):
            if proof is not _Proof.NUMBER:
                raise _not_clear(line)
            warnings.append(problem(line, say("equals the sum or the mean of the cars above; check it")))
        above.append(measured)
        yield line, cells


def _why_left_out(
    line: SourceLine, measured: dict[int, Cell], cars: Iterable[list[dict[int, Cell]]]
) -> Message:
    if not any(measured.values()):
        return say("has neither a car's number nor its measurements, and was left out")
    if any(sums_up(measured, some) for some in cars):
        return say("is the sum or the mean of the cars, and was left out")
    raise _not_clear(line)


def _not_clear(line: SourceLine) -> BadInputError:
    return refusal(
        line, say("it is not clear that this row is a car; give it the car's number, or delete it")
    )


def _with_proofs(entries: list[Entry], heading: SourceLine, columns: dict[int, _Column]) -> list[_Row]:
    """A row that calls itself a total is not among them."""
    ordinal = next((at for at, text in heading.texts().items() if _ORDINAL.fullmatch(words_of(text))), -1)
    number = next((at for at, column in columns.items() if column.key == "number"), -1)
    counts = [line.at(ordinal) for line, _ in entries]
    is_counted = sum(isinstance(count, float) for count in counts) * 2 > len(counts)
    numbered = _like_the_others([spelled(cells.get(number, "")) for _, cells in entries])
    known = [index for index, count in enumerate(counts) if numbered[index] or isinstance(count, float)]
    rows: list[_Row] = []
    for index, (line, cells) in enumerate(entries):
        proof: _Proof | None = None
        measured = {at: cell for at, cell in cells.items() if columns[at].is_measured}
        # A spreadsheet's total may add up the cars' numbers too.
        above = [row.line.numbers().get(number, 0) for row in rows if row.proof]
        is_sum = len(above) > 1 and cells.get(number) == sum(above) > _LONG_NUMBER
        if numbered[index] and not is_sum and not (is_counted and is_wordy(counts[index])):
            proof = _Proof.NUMBER
        elif is_total(line):
            continue
        elif not _is_labelled(line, [row.line for row in rows if row.proof], columns):
            if _counts_on(counts[: index + 1]) and any(measured.values()):
                proof = _Proof.COUNT
            elif not known or (index < known[-1] and len(known) * 2 <= len(entries)):
                proof = _Proof.NONE_NEEDED
        rows.append(_Row(line, cells, measured, proof))
    return rows


def _counts_on(counts: list[Cell]) -> bool:
    """Whether the last of them is new and near the others, which may have gaps where a car was taken out."""
    *above, count = counts
    known = [each for each in above if isinstance(each, float)]
    return isinstance(count, float) and count not in known and count <= max(known, default=count) + MAX_CARS


def _like_the_others(numbers: list[str]) -> list[bool]:
    """A footer's count of the cars is shorter than their numbers, and its label has more letters."""
    digits = [sum(map(str.isdigit, text)) for text in numbers]
    usual = median(digits[: len(digits) // 2 + 1] or [0])
    named = sum(map(is_wordy, numbers)) * 2 > len(numbers)
    only_digits = sum(text.isdigit() for text in numbers) >= len(numbers) / 2
    return [
        bool(text)
        and not _DATE.search(text)
        and (named or (count > 0 and not _LABEL.search(text)))
        # One letter may be a slip of typing.
        and not (only_digits and sum(map(str.isalpha, text)) > 1)
        and (count >= 6 or count * 2 >= usual)
        for text, count in zip(numbers, digits, strict=True)
    ]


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
    if column.is_measured:
        units = _COLUMNS[column.key][1]
        cell = without_unit(cell, "|".join(unit for unit, size in units.items() if size == column.size))
    if not column.is_measured or isinstance(cell, str):
        return spelled(cell)
    # No car weighs thousands of tonnes, so there 84,150 can mean only one thing.
    if isinstance(cell, Doubtful) and not (column.key.endswith("_t") and column.size == 1):
        raise in_doubt(line, cell)
    return round(cell * column.size, 9)
