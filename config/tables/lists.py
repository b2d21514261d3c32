"""A list under one row of headings, such as a filling's doses or a train's cars."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from calc.message import say
from config.tables.cells import Cell, Sheet, SourceLine, refusal
from config.tables.grid import check_width

_MAX_TITLE_LINES = 100
_MAX_HEADINGS = 100
_TOTAL = re.compile("итого|всего|total", re.IGNORECASE)


class Listing(NamedTuple):
    """`keys` has the columns that are read."""

    sheet: Sheet
    heading: SourceLine
    keys: Mapping[int, str]

    def entries(self) -> Iterator[tuple[SourceLine, dict[int, Cell]]]:
        """Each row's filled cells. One that is not a number stays text, for the caller to refuse."""
        if len(set(self.keys.values())) < len(self.keys):
            raise refusal(self.heading, say("two columns have the same heading; keep one of them"))
        width = max(self.heading.texts()) + 1
        for line in self.sheet.lines:
            cells = {column: line.at(column) for column in self.keys if line.at(column) != ""}
            if line.number > self.heading.number and cells and self._is_entry(line):
                check_width(self.sheet, line, width)
                yield line, cells

    def _is_entry(self, line: SourceLine) -> bool:
        """Not a total, a signature, the heading again, or a form's row of column numbers."""
        numbers = list(line.numbers().values())
        return (
            bool(numbers)
            and line.cells != self.heading.cells
            and numbers != list(range(1, len(self.heading.texts()) + 1))
            and not any(_TOTAL.match(text) for text in line.texts().values())
        )


def find_list(
    sheets: list[Sheet], key_of: Callable[[str], str | None], suffice: Callable[[list[str]], bool]
) -> Listing | None:
    """The list under the first line whose headings give keys that suffice."""
    found = []
    for sheet in sheets:
        for line in sheet.lines[:_MAX_TITLE_LINES]:
            headings = list(line.texts().items())[:_MAX_HEADINGS]
            keys = {column: key for column, text in headings if (key := key_of(text))}
            if suffice(list(keys.values())):
                found.append(Listing(sheet, line, keys))
                break
    if len(found) > 1:
        raise refusal(None, say("several sheets hold such a list; keep the one that is meant"))
    return next(iter(found), None)
