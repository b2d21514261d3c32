"""From a file's bytes to a checked calibration table."""

from dataclasses import dataclass, replace
from pathlib import Path

from calc.table import CalibrationTable, Row
from config.problems import Problem
from config.tables.cells import MAX_TABLE_BYTES, about_file
from config.tables.curve import rising_curve
from config.tables.doubts import doubts, with_sound_capacities
from config.tables.grid import parse_sheets
from config.tables.layout import find_layout
from config.tables.measures import measure
from config.tables.notes import Notes
from config.text import read_bytes


@dataclass(frozen=True)
class TableFile:
    """A table that can be gauged with, and whatever in it a person should look at."""

    table: CalibrationTable
    warnings: tuple[Problem, ...]


def read_table(path: Path, *, level_unit: str | None = None, volume_unit: str | None = None) -> TableFile:
    data = read_bytes(path, MAX_TABLE_BYTES)
    return parse_table(data, str(path), level_unit=level_unit, volume_unit=volume_unit)


def parse_table(
    data: bytes, name: str, *, level_unit: str | None = None, volume_unit: str | None = None
) -> TableFile:
    r"""The table, or a `BadInputError`. The units are for a file that does not state its own.

    >>> parse_table("Уровень, см;Объём, л\n0;0\n10;1 250,5".encode(), "tank.csv").table.volume_m3(100)
    1.2505
    """
    with about_file(name):
        layout = find_layout(parse_sheets(data, name))
        notes, warnings = Notes(layout.notes), layout.warnings
        notes.check_subject()
        points = measure(layout.blocks, notes, {"level": level_unit, "volume": volume_unit}, warnings)
        curve = with_sound_capacities(rising_curve(points), warnings)
    rows = (Row(point.level_mm, point.volume_m3, point.capacity_m3_mm, point.error_pct) for point in curve)
    table = CalibrationTable(rows, notes.error_pct(warnings))
    return TableFile(table, tuple(replace(warning, file=name) for warning in (*warnings, *doubts(curve))))
