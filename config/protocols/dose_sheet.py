"""Form Г.5 as a spreadsheet: one dose a row, under the protocol's keys or the form's own words."""

from dataclasses import replace

from calc.message import Message, say
from config.document import validate
from config.problems import BadInputError, Problem
from config.protocols.volumetric import MOST_DOSES, Dose
from config.tables.cells import Cell, Sheet, about_file, refusal
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import find_list, sums_up, without_unit
from config.tables.numerals import Doubtful
from config.tables.units import words_of

MOST_PROBLEMS = 20

_HEADINGS = {
    "level_mm": ["Level, mm", "Уровень, мм", "Уровень жидкости, мм"],
    "volume_dm3": ["Dose, dm³", "Dose, l", "Volume, dm³", "Объём дозы, дм³", "Объём дозы, л", "Доза, л"],
    "meter_reading": [
        "Meter reading",
        "Показание счётчика",
        "Показание счётчика, дм³",
        "Показание счётчика, имп.",
    ],
    "dose_temperature_c": [
        "Dose temperature, °C",
        "Температура дозы, °C",
        "Температура в мернике, °C",
        "Температура в счётчике, °C",
    ],
    "tank_temperature_c": ["Tank temperature, °C", "Температура в резервуаре, °C"],
    "pressure_mpa": ["Pressure, MPa", "Давление, МПа", "Давление в счётчике, МПа"],
    "flow_dm3_min": ["Flow, dm³/min", "Расход, дм³/мин", "Расход жидкости, дм³/мин"],
}
_UNITS = {
    "level_mm": "mm|мм",
    "volume_dm3": "l|л|dm3|дм3",
    "dose_temperature_c": "c|с",
    "tank_temperature_c": "c|с",
    "pressure_mpa": "mpa|мпа",
}
_REQUIRED = ("level_mm", "dose_temperature_c", "tank_temperature_c")


def parse_doses(data: bytes, name: str) -> list[tuple[Message, Dose]]:
    """Each dose with its place in the file."""
    with about_file(name):
        entries = _entries(parse_sheets(data, name))
    doses = []
    problems: list[Problem] = []
    for row, values in entries:
        try:
            doses.append((row, validate(Dose, values, name)))
        except BadInputError as error:
            problems += (replace(problem, where=_place(row, problem)) for problem in error.problems)
    if problems:
        raise BadInputError(*problems[:MOST_PROBLEMS])
    return doses


def _entries(sheets: list[Sheet]) -> list[tuple[Message, dict[str, Cell]]]:
    keys = {_letters(name): key for key, names in _HEADINGS.items() for name in (key, *names)}
    listing = find_list(sheets, lambda text: keys.get(_letters(text)), set(_REQUIRED).issubset)
    if not listing:
        names = ", ".join(_REQUIRED)
        raise refusal(None, say("no row names the columns {names}; put one above the list", names=names))
    entries = []
    rows: list[dict[int, Cell]] = []
    for line, written in listing.entries():
        cells = {at: without_unit(cell, _UNITS.get(listing.keys[at], "")) for at, cell in written.items()}
        if doubtful := [cell for cell in cells.values() if isinstance(cell, Doubtful)]:
            raise in_doubt(line, doubtful[0])
        rows.append(cells)
        entries.append((line.place, {listing.keys[column]: cell for column, cell in cells.items()}))
        if len(entries) > MOST_DOSES:
            raise refusal(None, say("must have at most {limit} entries", limit=MOST_DOSES))
    if len(rows) > 2 and sums_up(rows[-1], rows[:-1]):
        reason = say("is the sum or the mean of the doses above, and not a dose; delete it")
        raise BadInputError(Problem("", entries[-1][0], reason))
    return entries


def _letters(heading: str) -> str:
    """On a Russian keyboard the C of °C is Cyrillic."""
    return words_of(heading).replace(" ", "").replace("с", "c")


def _place(row: Message, problem: Problem) -> Message:
    return say("{row}, {key}", row=row, key=problem.where) if problem.where else row
