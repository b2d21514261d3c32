"""A list under its headings, such as a filling's doses or a train's cars."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import takewhile, zip_longest
from typing import NamedTuple

from calc.message import Message, say
from config.problems import Problem
from config.tables.cells import Cell, Sheet, SourceLine, is_failed_formula, refusal
from config.tables.grid import check_width
from config.tables.numerals import Doubtful, Figure, judge_marks, read_cell
from config.tables.remarks import passed_over
from config.tables.units import words_of

_MAX_TITLE_LINES = 100
_MAX_HEADINGS = 100
_TOTAL = re.compile("итого|всего|total", re.IGNORECASE)


class Listing(NamedTuple):
    """`keys` has the columns that are read."""

    sheet: Sheet
    heading: SourceLine
    keys: Mapping[int, str]

    def entries(self, *, with_totals: bool = False) -> Iterator[tuple[SourceLine, dict[int, Cell]]]:
        """Each row's filled cells. One that is not a number stays text, for the caller to refuse."""
        if len(set(self.keys.values())) < len(self.keys):
            raise refusal(self.heading, say("two columns have the same heading; keep one of them"))
        width = max(self.heading.texts()) + 1
        for line in self._below():
            if not self._why_not_an_entry(line) and (with_totals or not is_total(line)):
                check_width(self.sheet, line, width)
                yield line, {column: cell for column in self.keys if (cell := line.at(column)) != ""}

    def passed_over(self) -> list[Problem]:
        """Each line under the heading that is no entry, with the reason."""
        return [
            passed_over(line, reason or say("a total"))
            for line in self._below()
            if (reason := self._why_not_an_entry(line)) or is_total(line)
        ]

    def _below(self) -> list[SourceLine]:
        lines = self.sheet.lines
        return lines[lines.index(self.heading) + 1 :]

    def _why_not_an_entry(self, line: SourceLine) -> Message | None:
        numbers = [cell for cell in line.cells if isinstance(cell, float)]
        filled = any(line.at(column) != "" for column in self.keys)
        # With its units or with slips of typing, a row may have no plain number.
        figures = sum(str(line.at(column))[:1].isdigit() for column in self.keys)
        if not filled or not (numbers or figures > 1 or any(map(is_failed_formula, line.cells))):
            return say("a title, a heading or a note")
        counts = numbers[:1] == [1] and numbers == list(range(1, len(self.heading.texts()) + 1))
        return say("a title, a heading or a note") if counts or line.cells == self.heading.cells else None


def find_list(
    sheets: list[Sheet], key_of: Callable[[str], str | None], suffice: Callable[[list[str]], bool]
) -> Listing | None:
    """The list under the first line whose headings give keys that suffice. They may take two lines."""

    def keys_of(line: SourceLine) -> dict[int, str]:
        headings = list(line.texts().items())[:_MAX_HEADINGS]
        return {column: key for column, text in headings if (key := key_of(text))}

    found = []
    for sheet in sheets:
        for line, below in zip_longest(sheet.lines[:_MAX_TITLE_LINES], sheet.lines[1:][:_MAX_TITLE_LINES]):
            keys = keys_of(line)
            if below and not any(str(cell)[:1].isdigit() for cell in below.cells):
                both = _joined(line, below)
                more = keys_of(both)
                if keys.keys() <= more.keys() > keys_of(below).keys() and suffice(list(more.values())):
                    line.cells[:], keys = both.cells, more
            if suffice(list(keys.values())):
                found.append(Listing(sheet, line, keys))
                break
    if len(found) > 1:
        raise refusal(None, say("several sheets hold such a list; keep the one that is meant"))
    for listing in found:
        _settle_marks(listing)
    return next(iter(found), None)


def _joined(upper: SourceLine, lower: SourceLine) -> SourceLine:
    pairs = zip_longest(upper.cells, lower.cells, fillvalue="")
    return upper._replace(cells=[f"{above} {below}".strip() for above, below in pairs])


def is_total(line: SourceLine) -> bool:
    """By its label, which stands before its numbers: a car's owner may be called Total too."""
    return any(_TOTAL.match(str(cell)) for cell in takewhile(lambda cell: isinstance(cell, str), line.cells))


def sums_up(row: Mapping[int, Cell], others: Sequence[Mapping[int, Cell]]) -> bool:
    """Whether each number of a row is the sum or the mean of its column, to the digits that it is given to.

    >>> sums_up({0: 215.7, 1: 45.4}, [{0: 210.4, 1: 22.1}, {0: 221.0, 1: 23.3}])
    True
    """
    numbers = {column: cell for column, cell in row.items() if isinstance(cell, float)}
    for column, value in numbers.items():
        values = [cell for other in others if isinstance(cell := other.get(column), float)]
        digits = next(digits for digits in range(10) if round(value, digits) == round(value, 9))
        # A mean may be cut short instead of rounded, or be weighted.
        slack = 1.01 * 10**-digits if digits else 0.51
        if not values or all(abs(value - sum(values) / n) > slack for n in (1, len(values))):
            return False
    return bool(numbers)


def without_unit(cell: Cell, spellings: str) -> Cell:
    """The number, if the cell is one with a unit that the pattern matches.

    >>> without_unit("210,4 см", "cm|см"), without_unit("210 мм", "cm|см")
    (210.4, '210 мм')
    """
    found = re.fullmatch(r"([-+]?[\d., ]*\d) ?(\D.*)", cell) if isinstance(cell, str) else None
    if found and (words := words_of(found[2])) and re.fullmatch(spellings, words):
        return read_cell(found[1])
    return cell


def _settle_marks(listing: Listing) -> None:
    """Judge `1,234` by the list's own rows, and leave every other number in them a plain one."""
    rows = [line for line, _ in listing.entries()]
    columns = list(listing.heading.texts())[:_MAX_HEADINGS]
    cells = [[line.at(column) for line in rows] for column in columns]
    for column, own, marks in zip(columns, cells, judge_marks(cells, listing.sheet.separator), strict=True):
        for line, cell in zip(rows, own, strict=True):
            if isinstance(cell, Figure):
                settled = marks.settle(cell)
                line.cells[column] = settled if isinstance(settled, Doubtful) else float(settled)
