"""The table's edges: two figures of a note that were taken for a row, and a row that was left unread."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import filterfalse, pairwise

from calc.message import say
from config.problems import BadInputError
from config.tables.cells import Cell, SourceLine, numbers_columns, refusal
from config.tables.checks.doubts import FAR_STEPS, break_at_top
from config.tables.numerals import read_cell, readings
from config.tables.physics import LEAST_ROWS
from config.tables.points import Point, quoted
from config.tables.remarks import Remarks

# With fewer rows than this, a long step is nothing unusual.
_LEAST_ROWS = 2 * LEAST_ROWS
_MOST_STRAYS = 10


def without_strays(points: list[Point], lines: list[SourceLine], remarks: Remarks) -> list[Point]:
    """Leave out a level far beyond the others, if no row stands on its line or next to it."""
    levels = sorted({point.level_mm for point in points})
    places = {id(line): place for place, line in enumerate(lines)}
    strays = []
    for _ in range(_MOST_STRAYS if len(levels) >= _LEAST_ROWS else 0):
        for ordered in (levels, levels[::-1]):
            if ordered[0] > 0 and _is_far(*ordered[:3]) and _stands_alone(ordered[0], points, places):
                strays += [point for point in points if point.level_mm == ordered[0]]
                points = [point for point in points if point.level_mm != ordered[0]]
                levels.remove(ordered[0])
                break
        else:
            break
    for point in strays:
        reason = say(
            "{volume} at {level} stands apart from the table, and was left out",
            level=point.level,
            volume=point.volume,
        )
        remarks.pass_over(point.line, reason)
        remarks.warn(point.line, reason)
    return points


def _is_far(end_mm: float, next_mm: float, third_mm: float) -> bool:
    return abs(end_mm - next_mm) > FAR_STEPS * abs(next_mm - third_mm)


def _stands_alone(level_mm: float, points: list[Point], places: dict[int, int]) -> bool:
    own = {places[id(point.line)] for point in points if point.level_mm == level_mm}
    others = {places[id(point.line)] for point in points if point.level_mm != level_mm}
    return not any(place + offset in others for place in own for offset in (-1, 0, 1))


def check_top(curve: list[Point]) -> None:
    """Refuse last rows that are far above the others and off their curve: they would set the tank's size."""
    for end in range(max(len(curve) - _MOST_STRAYS, _LEAST_ROWS), len(curve) + 1):
        third, below, top = (point.level_mm for point in curve[end - 3 : end])
        if _is_far(top, below, third) and (broken := break_at_top(curve[:end])):
            raise BadInputError(broken)


def check_none_left(curve: list[Point], lines: Iterable[SourceLine]) -> None:
    """Refuse a file in which two numbers that were not read would be the table's next row."""
    level_size, volume_size = curve[-1].level_unit.size, curve[-1].volume_unit.size
    lacking = {round(mm / level_size, 4): (low, high) for mm, low, high in _next_rows(curve)}
    used: dict[int, set[float]] = defaultdict(set)
    for point in curve:
        used[id(point.line)] |= {
            round(point.level_mm / level_size, 4),
            round(point.volume_m3 / volume_size, 4),
        }
    for line in filterfalse(numbers_columns, lines):
        for level, volume in pairwise(_numbers_in_a_row(line)):
            for value in {round(value, 4) for value in readings(level)} & lacking.keys() - used[id(line)]:
                low, high = lacking[value]
                if any(low < each * volume_size < high for each in readings(volume)):
                    reason = say(
                        "the row for {level} is not in the columns of the other rows, so the table would "
                        "be incomplete; put headings above it, or move it under theirs",
                        level=quoted(value * level_size, curve[-1].level_unit),
                    )
                    raise refusal(line, reason)


def _next_rows(curve: list[Point]) -> Iterator[tuple[float, float, float]]:
    """The level a step beyond each end and into each gap, and the volumes between which its own would lie."""
    for points in (curve, curve[::-1]):
        for before, last, beyond in zip(points, points[1:], [*points[2:], None], strict=False):
            step_mm, rise_m3 = last.level_mm - before.level_mm, last.volume_m3 - before.volume_m3
            if beyond is None or abs(beyond.level_mm - last.level_mm) > 1.5 * abs(step_mm):
                low, high = sorted((last.volume_m3 + rise_m3 / 5, last.volume_m3 + rise_m3 * 3))
                if last.level_mm + step_mm > 0:
                    yield last.level_mm + step_mm, low, high


def _numbers_in_a_row(line: SourceLine) -> list[float]:
    """Also those of a line that was not split into cells. A sentence has none."""
    cells: list[Cell] = line.cells
    if texts := line.texts():
        cells = [
            part
            for column, cell in enumerate(cells)
            for part in (map(read_cell, re.split(r"[ ;|]+", texts[column])) if column in texts else [cell])
        ]
    numbers = [cell for cell in cells if isinstance(cell, float)]
    words = sum(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in cells)
    return numbers if not texts or len(numbers) > words else []
