"""From a file's bytes to a checked calibration table."""

from dataclasses import dataclass, replace
from pathlib import Path

from calc.message import say
from calc.table import CalibrationTable, Row
from config.problems import Problem
from config.tables.blocks.layout import find_layout
from config.tables.cells import MAX_TABLE_BYTES, about_file
from config.tables.checks.curve import rising_curve
from config.tables.checks.doubts import doubts, with_sound_capacities
from config.tables.checks.strays import check_none_left, check_top, without_strays
from config.tables.grid import parse_sheets
from config.tables.notes import Notes
from config.tables.physics import check_shape
from config.tables.remarks import Remarks
from config.tables.rows.measures import measure
from config.text import read_bytes


@dataclass(frozen=True)
class TableFile:
    """A table that can be gauged with, and whatever in it a person should look at.

    `passed_over` has each line of the file that is not simply rows of the table, with the reason.
    """

    table: CalibrationTable
    warnings: tuple[Problem, ...]
    passed_over: tuple[Problem, ...] = ()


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
    remarks = Remarks()
    with about_file(name):
        sheets = parse_sheets(data, name)
        lines = [line for sheet in sheets for line in sheet.lines]
        layout = find_layout(sheets, remarks)
        notes = Notes(layout.notes)
        notes.check_subject()
        points = measure(layout.blocks, notes, {"level": level_unit, "volume": volume_unit}, remarks)
        points = without_strays(points, lines, remarks)
        curve = rising_curve(points)
        check_top(curve)
        check_shape(curve)
        check_none_left(curve, lines)
    curve = with_sound_capacities(curve, remarks.warnings)
    rows = (Row(point.level_mm, point.volume_m3, point.capacity_m3_mm, point.error_pct) for point in curve)
    table = CalibrationTable(rows, notes.error_pct(remarks))
    if scanned := [page for sheet in sheets for page in sheet.scanned_pages]:
        reason = say(
            "these pages are scans and were not read: {pages}; check that no rows are on them",
            pages=", ".join(map(str, scanned)),
        )
        remarks.warn(None, reason)
    passed_over = remarks.account_for(lines, (point.line for point in points))
    return TableFile(
        table,
        tuple(replace(warning, file=name) for warning in (*remarks.warnings, *doubts(curve))),
        tuple(replace(line, file=name) for line in passed_over),
    )
