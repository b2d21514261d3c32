"""A table as the records keep it: the rows that were gauged with, which no later reader can change."""

import json
from dataclasses import astuple

from calc.table import CalibrationTable, Row


def dump_rows(table: CalibrationTable) -> bytes:
    """The same bytes for the same table, so that they can be kept under their hash."""
    rows = [astuple(row) for row in table.rows]
    return json.dumps({"rows": rows, "stated_error_pct": table.stated_error_pct}).encode()


def load_rows(data: bytes) -> CalibrationTable:
    """What `dump_rows` was given.

    >>> load_rows(dump_rows(CalibrationTable([Row(0.0, 0.1), Row(10.0, 0.3)], 0.25))).full_m3
    0.3
    """
    stored = json.loads(data)
    return CalibrationTable((Row(*row) for row in stored["rows"]), stored["stated_error_pct"])


def as_release_1_read(data: bytes, level_unit: str | None, volume_unit: str | None) -> CalibrationTable:
    """Release 1.0.0 stored only a table's file. This is what it made of one, rightly or not."""
    from config.tables.release_1 import reader

    return reader.read(data, level_unit, volume_unit)
