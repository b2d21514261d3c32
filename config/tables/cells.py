"""What every kind of file is read into, and how much of it there may be."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

from calc.message import Message, say
from config.problems import BadInputError, Problem

MAX_TABLE_BYTES = 20_000_000
MAX_ROWS = 100_000
# A printed table has titles, headings and blank lines between its rows.
MAX_LINES = 3 * MAX_ROWS
MAX_CELLS = 2_000_000
MAX_COLUMNS = 16_384

# A blank cell is the empty string.
Cell = float | str

_WORDY = re.compile(r"[^\W\d]{3}|[^\W\d][.:]|№")


class SourceLine(NamedTuple):
    """A row that is not blank, numbered as the user's editor shows it. A text file's sheet has no name.

    Only a PDF has pages.
    """

    sheet: str
    number: int
    cells: list[Cell]
    page: int = 0

    @property
    def place(self) -> Message:
        if self.sheet:
            return say("sheet “{sheet}”, row {row}", sheet=self.sheet, row=self.number)
        if self.page:
            return say("page {page}, line {line}", page=self.page, line=self.number)
        return say("row {row}", row=self.number)

    def place_of(self, cell: Cell) -> Message:
        """In a workbook, with the address of a cell that holds this text."""
        if not self.sheet or cell == "" or cell not in self.cells:
            return self.place
        column, letters = self.cells.index(cell) + 1, ""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return say("{place}, cell {address}", place=self.place, address=f"{letters}{self.number}")

    def at(self, column: int) -> Cell:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def numbers(self) -> dict[int, float]:
        return {column: cell for column, cell in enumerate(self.cells) if isinstance(cell, float)}

    def texts(self) -> dict[int, str]:
        return {column: cell for column, cell in enumerate(self.cells) if cell and isinstance(cell, str)}

    def sentence(self) -> str:
        return " ".join(spelled(cell) for cell in self.cells if cell != "")


@dataclass(frozen=True)
class Sheet:
    """`separator` is the one that a text file was split at, and empty for a workbook."""

    lines: list[SourceLine]
    separator: str = ""
    scanned_pages: tuple[int, ...] = ()


def is_failed_formula(cell: Cell) -> bool:
    """`#DIV/0!`, `#ЗНАЧ!`, `#N/A` and the like."""
    return isinstance(cell, str) and bool(re.fullmatch(r"#[^\W\d][\w/]*[!?]|#N/A|#Н/Д|###+|Err:\d+", cell))


def is_wordy(cell: Cell) -> bool:
    """Whether a cell is a word or a label, and so not a mistyped number.

    >>> [is_wordy(cell) for cell in ("Итого", "No.", "58б7", "#DIV/0!", "nan")]
    [True, True, False, False, False]
    """
    if not isinstance(cell, str) or not _WORDY.search(cell):
        return False
    return not is_failed_formula(cell) and cell.lower() not in ("nan", "inf", "null", "none")


def numbers_columns(line: SourceLine) -> bool:
    """Whether a line reads 1, 2, 3…, or 1, 2, 1, 2, as the one under a form's headings does."""
    previous = 0.0
    for cell in line.cells:
        if isinstance(cell, float):
            if cell != previous + 1 and not (cell == 1 and previous > 1):
                return False
            previous = cell
    return previous > 1


def spelled(cell: Cell) -> str:
    """A cell as text, for those that only look like numbers, such as the number of a rail car.

    >>> spelled(51234567.0)
    '51234567'
    """
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def problem(line: SourceLine | None, message: Message) -> Problem:
    """A problem whose file is named later, by `about_file`."""
    return Problem("", line.place if line else "", message)


def refusal(line: SourceLine | None, message: Message) -> BadInputError:
    return BadInputError(problem(line, message))


def too_large() -> BadInputError:
    reason = say(
        "holds more than {rows} rows or {cells} cells; delete what is not the table, or use a longer step",
        rows=MAX_ROWS,
        cells=MAX_CELLS,
    )
    return refusal(None, reason)


@contextmanager
def about_file(name: str) -> Iterator[None]:
    """Put the file's name on every refusal raised within."""
    try:
        yield
    except BadInputError as error:
        raise BadInputError(*(replace(found, file=name) for found in error.problems)) from None
