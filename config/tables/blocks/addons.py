"""The small tables of add-ons in a printed table: what 1 to 9 mm, or 1/16 to 15/16 in, add to a row.

They stand beside, under and between the rows, often with no heading, so only their numbers give them away:
the volumes are multiples of the first, and they lead nowhere. The first rows of a flat-bottomed tank are
multiples too, but the next rows go on from them.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from calc.message import Message, say
from config.tables.cells import Sheet, SourceLine
from config.tables.headings import MAX_HEADING_LINES
from config.tables.remarks import Remarks

# The first level of such a table, and how many rows it has at least.
_KINDS = {1.0: 9, 0.1: 9, 1 / 8: 7, 1 / 16: 15}
_HIGHEST_LEVEL = 12
_MAX_CANDIDATES = 40


class _Entry(NamedTuple):
    """Two numbers that follow each other in a line."""

    row: int
    column: int
    volume_column: int
    volume: float


class Addons(NamedTuple):
    """The columns that add-ons take in each row; and the rows that hold only them, or their headings."""

    cells: dict[int, set[int]]
    rows: set[int]
    captions: set[int]


def addons_reason() -> Message:
    return say("add-ons for parts of a step; levels are interpolated instead")


def without_addons(sheet: Sheet, remarks: Remarks, notes: list[SourceLine]) -> Sheet:
    """Their headings go to `notes`, so that the table's own heading still holds for the rows after them."""
    lines = sheet.lines
    found = find_addons([line.numbers() for line in lines])
    for row, columns in found.cells.items():
        remarks.pass_over(lines[row], addons_reason())
        for column in columns:
            lines[row].cells[column] = ""
    notes += (lines[row] for row in sorted(found.captions))
    left_out = found.rows | found.captions
    return Sheet([line for row, line in enumerate(lines) if row not in left_out], sheet.separator)


def find_addons(numbers: list[dict[int, float]]) -> Addons:
    """Among the numbers of each line, by column. A file with nothing else has none."""
    cells: dict[int, set[int]] = defaultdict(set)
    for row, column in (*_along_lines(numbers), *_Search(numbers).cells()):
        cells[row].add(column)
    rows = {row for row, columns in cells.items() if len(numbers[row]) - len(columns) < 2}
    first_row = next((row for row, found in enumerate(numbers) if len(found) > 1 and row not in rows), None)
    if first_row is None:
        return Addons({}, set(), set())
    # Right above the table's first row, the heading above them is the table's.
    while first_row - 1 in rows:
        first_row -= 1
    return Addons(cells, rows, {above for row in rows - {first_row} for above in _caption(numbers, row)})


def _caption(numbers: list[dict[int, float]], row: int) -> Iterator[int]:
    for above in range(row - 1, max(row - 1 - MAX_HEADING_LINES, -1), -1):
        if numbers[above]:
            return
        yield above


def _are_multiples(values: Sequence[float]) -> bool:
    """Allowing for the rounding of a small first value.

    >>> _are_multiples([0.007, 0.015, 0.022]), _are_multiples([9, 26, 49, 75, 105, 137, 173])
    (True, False)
    """
    first = values[-1] / len(values)
    return first > 0 and all(abs(value - first * count) < first / 2 for count, value in enumerate(values, 1))


def _along_lines(numbers: list[dict[int, float]]) -> Iterator[tuple[int, int]]:
    """1 to 9 along one line, and the add-ons along the next. A grid's top has rising lines under it."""

    def is_addon_line(row: int) -> bool:
        values = list(numbers[row].values())
        return any(0 <= len(values) - count <= 3 and _are_multiples(values[-count:]) for count in (9, 10, 15))

    def rises(row: int) -> bool:
        """Past the side of a grid, and short of whatever stands on its right."""
        values = list(numbers[row].values())[1:9]
        return len(values) >= 7 and all(left <= right for left, right in pairwise(values))

    rows = [row for row, found in enumerate(numbers) if len(found) > 1]
    runs = [(is_addon, list(run)) for is_addon, run in groupby(rows, is_addon_line)]
    for (is_addon, run), (_, following) in pairwise([*runs, (False, [])]):
        # A line that only counts is a form's row of column numbers.
        counts = all(list(numbers[row].values())[-1] == len(numbers[row]) for row in run)
        if is_addon and not counts and not any(map(rises, following[:1])):
            yield from ((row, column) for row in run for column in numbers[row])


class _Search:
    """For add-ons in pairs of level and volume, in one column or in several."""

    def __init__(self, numbers: list[dict[int, float]]) -> None:
        self._numbers = numbers
        self._data_rows = [row for row, found in enumerate(numbers) if len(found) > 1]
        self._by_level: dict[float, list[_Entry]] = defaultdict(list)
        self._taken: set[_Entry] = set()
        for row in self._data_rows:
            for (column, level), (volume_column, volume) in pairwise(numbers[row].items()):
                if 0 <= level <= _HIGHEST_LEVEL:
                    self._by_level[round(level, 4)].append(_Entry(row, column, volume_column, volume))

    def cells(self) -> Iterator[tuple[int, int]]:
        for step, count in _KINDS.items():
            for first in self._by_level[step]:
                found = self._multiples(first, step, count) if first not in self._taken else []
                if found and not self._is_the_table(found, step):
                    self._taken.update(found)
                    yield from self._cells_of(found)

    def _near(self, level: float, first_row: int, last_row: int) -> list[_Entry]:
        entries = self._by_level[round(level, 4)]
        start = bisect_left(entries, (first_row,))
        return [
            e for e in entries[start : start + _MAX_CANDIDATES] if e.row <= last_row and e not in self._taken
        ]

    def _multiples(self, first: _Entry, step: float, count: int) -> list[_Entry]:
        def closest(times: int, each: float, by: _Entry) -> _Entry | None:
            near = self._near(times * step, first.row, first.row + count + 1)
            return min(
                near,
                key=lambda e: (abs(e.volume - times * each), abs(e.row - by.row), abs(e.column - by.column)),
                default=None,
            )

        trail = [first]
        for times in range(2, count + 1):
            each = trail[-1].volume / (times - 1)
            entry = closest(times, each, trail[-1])
            if entry is None or not abs(entry.volume - times * each) <= 0.6 * each:
                return []
            trail.append(entry)
        last = trail[-1]
        # The table's own first rows may stand beside them, so choose again now that the multiple is exact.
        chosen = (closest(n, last.volume / count, by) for n, by in enumerate((trail[1], *trail[1:]), 1))
        found = [entry for entry in chosen if entry]
        rows = {entry.row for entry in found}
        unbroken = all(row in rows or not self._numbers[row] for row in range(min(rows), max(rows)))
        if not (unbroken and _are_multiples([entry.volume for entry in found])):
            return []
        tenth = [
            e for e in self._near((count + 1) * step, first.row, last.row + 1) if e.column >= last.column
        ]
        return found + [e for e in tenth if _are_multiples([each.volume for each in (*found, e)])][:1]

    def _is_the_table(self, found: list[_Entry], step: float) -> bool:
        """The next two levels follow from these; or the file begins with them and goes on in their column."""
        first, last, each = found[0], found[-1], found[-1].volume / len(found)
        if all(
            any(
                abs(entry.volume - times * each) < 2 * each
                for entry in self._by_level[round(times * step, 4)]
            )
            for times in (len(found) + 1, len(found) + 2)
        ):
            return True
        if bisect_left(self._data_rows, first.row) > 2:
            return False
        if last.row >= self._data_rows[-1] - 1 and first.column == min(self._numbers[first.row]):
            return True
        below = self._numbers[last.row + 1] if last.row + 1 < len(self._numbers) else {}
        level, volume = below.get(last.column, 0), below.get(last.volume_column, 0)
        # After the first inch, a chart may write only the fractions again.
        times = len(found) + 1 if level == step and step in (1 / 8, 1 / 16) else level / step
        return times > len(found) and 0.5 < volume / (times * each) < 2

    def _cells_of(self, found: list[_Entry]) -> Iterator[tuple[int, int]]:
        """With the row for zero, and with the columns of the other belts."""
        first, last = found[0], found[-1]
        zeros = [
            e for e in self._near(0, first.row - 1, first.row) if (e.column, e.volume) == (first.column, 0)
        ]
        entries = (*zeros, *found)
        yield from (
            (entry.row, column) for entry in entries for column in (entry.column, entry.volume_column)
        )
        for column in (column for column in self._numbers[last.row] if column > last.volume_column):
            values = [self._numbers[entry.row].get(column, 0) for entry in found]
            if not (_are_multiples(values) and 0.5 < values[-1] / last.volume < 2):
                return
            yield from ((entry.row, column) for entry in entries if column in self._numbers[entry.row])
