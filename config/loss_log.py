"""A tank's log of levels and metered flows, from a spreadsheet or a text file."""

import math
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

import numpy as np

from calc.geometry.cylinder import Array
from calc.losses.log import Log
from calc.message import say
from calc.table import CalibrationTable
from config.log_times import read_times, time_cell
from config.problems import Problem
from config.tables.cells import MAX_TABLE_BYTES, Cell, SourceLine, about_file, problem, refusal
from config.tables.grid import in_doubt, parse_sheets
from config.tables.lists import Listing, find_list
from config.tables.numerals import Doubtful
from config.tables.units import words_of
from config.text import read_bytes

# A unit's spellings, and its size in the unit of the key. The empty spelling is a heading with no unit.
_ANY = {"|utc|local": 1.0}
_LEVEL = {"mm|мм": 1.0, "cm|см": 10.0, "m|м": 1000.0}
_VOLUME = {"l|л|litres|liters|дм3": 1.0, "m3|м3": 1000.0}
_COLUMNS = {
    "time": ("time|timestamp|date ?(and )?time|время|дата (и )?время", _ANY),
    "date": ("date|дата", _ANY),
    "level_mm": ("(product |fuel )?level|(уровень|взлив)( продукта| топлива)?", _LEVEL),
    "temperature_c": ("temp(erature)?|темп(ература)?", {"|(deg |град )?[oо]?[cс]": 1.0}),
    "density_kg_m3": ("density|плотность", {"|kg m3?|кг м3?": 1.0, "g cm3?|г см3?|kg l|кг л": 1000.0}),
    "water_level_mm": ("water( level)?|(уровень )?(подтоварной )?воды|(подтоварная )?вода", _LEVEL),
    "metered_in_l": ("metered in|deliver(y|ies|ed)|received|при[её]м|приход|принято", _VOLUME),
    "metered_out_l": ("metered out|sales|sold|issued|отпуск|расход|отпущено|продажи", _VOLUME),
}
_FLOWS = ("metered_in_l", "metered_out_l")
_MOST_PASSED_OVER = 10
_NO_READINGS = say("no readings stand under this heading; add a row for each")
_UNKNOWN = re.compile(r"#.+|nan|n/?a|none|null|err(or)?|н/?д|нет( данных)?|\?", re.IGNORECASE)


@dataclass(frozen=True)
class LogFile:
    """A time with no zone is counted as if in UTC, and `zone` is then `None`."""

    log: Log
    zone: tzinfo | None
    warnings: tuple[Problem, ...]


def read_log(path: Path, table: CalibrationTable) -> LogFile:
    """The rows in order of time, each once. A reading that cannot be true becomes unknown, with a warning."""
    warnings: list[Problem] = []
    with about_file(str(path)):
        listing = _find(read_bytes(path, MAX_TABLE_BYTES), str(path))
        sizes = _sizes(listing)
        lines = [line for line, _ in listing.entries()]
        if not lines:
            raise refusal(listing.heading, _NO_READINGS)
        if len(lines) < len(listing.sheet.lines) - 1:
            warnings += listing.passed_over()[:_MOST_PASSED_OVER]
        times = read_times([(line, time_cell(line, listing)) for line in lines])
        columns = {"time_s": np.array([_seconds(time) for time in times])} | {
            key: np.array([_number(line, line.at(at), key in _FLOWS) for line in lines]) * sizes[at]
            for at, key in listing.keys.items()
            if key not in ("time", "date") and any(line.at(at) != "" for line in lines)
        }
        if "level_mm" not in columns:
            raise refusal(listing.heading, _NO_READINGS)
        order = _in_order(lines, columns, warnings)
        lines, columns = [lines[row] for row in order], {key: cells[order] for key, cells in columns.items()}
        _check_flows(listing, lines, columns)
        _drop_impossible(lines, columns, table, warnings)
    return LogFile(Log(**columns), times[0].tzinfo, tuple(replace(w, file=str(path)) for w in warnings))


def _find(data: bytes, name: str) -> Listing:
    listing = find_list(
        parse_sheets(data, name),
        lambda heading: _column(heading)[0],
        lambda keys: "level_mm" in keys and ("time" in keys or "date" in keys),
    )
    if not listing:
        raise refusal(None, say("no row names the log's columns; head them with time and level_mm"))
    return listing


def _column(heading: str) -> tuple[str | None, float]:
    """The key, and the size of the unit: 0 where one is needed and not given."""
    words = words_of(heading)
    for key, (names, units) in _COLUMNS.items():
        for unit, size in (*units.items(), ("", 0)):
            if re.fullmatch(f"({names}) ?({unit})", words):
                return key, size
    return None, 0


def _sizes(listing: Listing) -> dict[int, float]:
    headings = listing.heading.texts()
    sizes = {at: _column(headings[at])[1] for at in listing.keys}
    for at in (at for at, size in sizes.items() if not size):
        reason = say(
            "the column “{heading}” has no unit; add mm to a level, and l to a flow", heading=headings[at]
        )
        raise refusal(listing.heading, reason)
    return sizes


def _seconds(time: datetime) -> float:
    return (time if time.tzinfo else time.replace(tzinfo=UTC)).timestamp()


def _number(line: SourceLine, cell: Cell, is_flow: bool) -> float:
    if isinstance(cell, Doubtful):
        raise in_doubt(line, cell)
    if isinstance(cell, float):
        return cell
    if not cell:
        return 0.0 if is_flow else math.nan
    if _UNKNOWN.fullmatch(cell):
        return math.nan
    raise refusal(line, say("“{text}” is not a number; correct it, or leave the cell empty", text=cell))


def _in_order(lines: list[SourceLine], columns: dict[str, Array], warnings: list[Problem]) -> list[int]:
    time_s, values = columns["time_s"], np.column_stack(list(columns.values()))
    order = np.argsort(time_s, kind="stable")
    repeats = np.flatnonzero(np.diff(time_s[order]) == 0)
    for first, again in zip(order[repeats], order[repeats + 1], strict=True):
        if not np.array_equal(values[first], values[again], equal_nan=True):
            reason = say(
                "has the time of row {row} but other readings; correct or delete one of them, "
                "and if the clocks went back, write the times with their zone",
                row=lines[first].number,
            )
            raise refusal(lines[again], reason)
    if len(repeats):
        reason = say("repeats an earlier row, and counts once (such rows: {count})", count=len(repeats))
        warnings.append(problem(lines[order[repeats[0] + 1]], reason))
    kept = np.delete(order, repeats + 1)
    backwards = np.flatnonzero(np.diff(kept) < 0)
    if 0 < len(backwards) < len(kept) - 1:
        reason = say("is out of order; the rows were sorted by time")
        warnings.append(problem(lines[kept[backwards[0] + 1]], reason))
    return [int(row) for row in kept]


def _check_flows(listing: Listing, lines: list[SourceLine], columns: dict[str, Array]) -> None:
    for key in (key for key in _FLOWS if key in columns):
        flow = columns[key]
        if (flow < 0).sum() > (flow > 0).sum():
            reason = say("{column} is negative; write the flows without a sign", column=key)
            raise refusal(lines[int(np.argmax(flow < 0))], reason)
        rises = np.diff(flow[np.isfinite(flow)])
        if (rises > 0).sum() > 10 + 20 * (rises < 0).sum():
            reason = say("{column} is a running total; give each row's flow since the row before", column=key)
            raise refusal(listing.heading, reason)


def _drop_impossible(
    lines: list[SourceLine], columns: dict[str, Array], table: CalibrationTable, warnings: list[Problem]
) -> None:
    """Gauges write a code such as −999 for a lost reading. A column that is mostly wrong has a wrong unit."""
    ranges = {
        "level_mm": (table.bottom_mm, table.top_mm),
        "water_level_mm": (-10, table.top_mm),
        "temperature_c": (-60, 150),
        "density_kg_m3": (500, 1200),
    }
    for key, (low, high) in ranges.items():
        column = columns.get(key, np.empty(0))
        wrong = np.flatnonzero((column < low) | (column > high))
        if not len(wrong):
            continue
        fault = say(
            "{column} is {value:g}, outside {low:g} to {high:g} (such rows: {count})",
            column=key,
            value=float(column[wrong[0]]),
            low=low,
            high=high,
            count=len(wrong),
        )
        if len(wrong) > len(column) / 2 and np.ptp(column[wrong]):
            raise refusal(lines[wrong[0]], say("{fault}; check the unit and the table", fault=fault))
        warnings.append(problem(lines[wrong[0]], say("{fault}; such readings are left out", fault=fault)))
        column[wrong] = math.nan
