"""Form Г.5 as a spreadsheet: one dose a row, under the protocol's keys or the form's own words."""

from dataclasses import replace
from pathlib import Path

from calc.message import Message, say
from config.document import validate
from config.problems import BadInputError, Problem
from config.protocols.volumetric import MOST_DOSES, Dose
from config.tables.grid import Entry, read_list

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
_REQUIRED = ("level_mm", "dose_temperature_c", "tank_temperature_c")


def read_doses(path: Path) -> list[tuple[Message, Dose]]:
    """Each dose with its place in the file."""
    # On a Russian keyboard the C of °C is Cyrillic.
    headings = {
        key: [*names, *(name.replace("°C", "°С") for name in names)] for key, names in _HEADINGS.items()
    }
    entries = [entry for entry in read_list(path, headings, _REQUIRED) if not _numbers_the_columns(entry)]
    if len(entries) > MOST_DOSES:
        raise BadInputError(
            Problem(str(path), "", say("must have at most {limit} entries", limit=MOST_DOSES))
        )
    doses = []
    problems: list[Problem] = []
    for entry in entries:
        try:
            doses.append((entry.where, validate(Dose, entry.values, str(path))))
        except BadInputError as error:
            problems += (replace(problem, where=_place(entry, problem)) for problem in error.problems)
    if problems:
        raise BadInputError(*problems[:MOST_PROBLEMS])
    return doses


def _numbers_the_columns(entry: Entry) -> bool:
    """Whether this is the line 1, 2, 3… that a printed form has under its headings."""
    cells = list(entry.values.values())
    return len(cells) > len(_REQUIRED) and cells == [number for number in range(1, 10) if number in cells]


def _place(entry: Entry, problem: Problem) -> Message:
    return say("{row}, {key}", row=entry.where, key=problem.where) if problem.where else entry.where
