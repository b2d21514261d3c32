"""What every kind of file is read into, and how much of it there may be."""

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


class SourceLine(NamedTuple):
    """A row that is not blank, numbered as the user's editor shows it. A text file's sheet has no name."""

    sheet: str
    number: int
    cells: list[Cell]

    @property
    def place(self) -> Message:
        if self.sheet:
            return say("sheet “{sheet}”, row {row}", sheet=self.sheet, row=self.number)
        return say("row {row}", row=self.number)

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
