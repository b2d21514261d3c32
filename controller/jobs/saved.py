"""A calculation as a sealed record. What was shown is kept, so no later formula can change it."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import asdict, astuple
from typing import Any

from calc.message import Message
from calc.table import CalibrationTable
from config.jobs.loader import LoadedJob
from controller.jobs.worksheet import Part, Step, Worksheet

KIND = "calculation"


def record_body(loaded: LoadedJob, sheet: Worksheet, note: str) -> dict[str, object]:
    """The job in full, each table's hash and the rows that were read, and the worksheet in no language."""
    levels_mm = {
        level
        for part in sheet.parts
        for key in ("level_mm", "water_level_mm")
        if (level := part.value(key)) is not None
    }
    return {
        "method": sheet.method,
        "note": note,
        "job": loaded.job.model_dump(mode="json", exclude_none=True),
        "tables": {
            name: {
                "sha256": loaded.hashes[name],
                "rows": _rows_around(table, levels_mm),
            }
            for name, table in loaded.tables.items()
        },
        "standard": asdict(sheet.standard),
        "parts": [asdict(part) | {"steps": [astuple(step) for step in part.steps]} for part in sheet.parts],
        "warnings": [asdict(warning) for warning in sheet.warnings],
    }


def worksheet_of(body: Mapping[str, Any]) -> Worksheet:
    parts = [
        Part(**part | {"title": _message(part["title"]), "steps": [Step(*step) for step in part["steps"]]})
        for part in body["parts"]
    ]
    return Worksheet(body["method"], _message(body["standard"]), parts, list(map(_message, body["warnings"])))


def _rows_around(table: CalibrationTable, levels_mm: set[float]) -> list[dict[str, float | None]]:
    above = {
        bisect_right(table.rows, level, key=lambda row: row.level_mm)
        for level in levels_mm
        if table.covers(level)
    }
    uppers = {min(index, len(table.rows) - 1) for index in above}
    return [asdict(table.rows[index]) for index in sorted(uppers | {index - 1 for index in uppers})]


def _message(stored: Mapping[str, Any]) -> Message:
    values = {
        name: _message(value) if isinstance(value, dict) else value
        for name, value in stored["values"].items()
    }
    return Message(stored["template"], values)
