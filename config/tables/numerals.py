"""Numbers as people type them. Only `1,234` and `1.234` can mean two things, and only their table decides."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from config.tables.cells import Cell
from config.tables.units import Unit

_LARGEST = 1e15
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEеЕ][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d\d?)/(2|4|8|16|32)", re.ASCII)
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_USUAL = re.compile(r"-?\d{1,14}(?:[.,]\d{1,20})?", re.ASCII)
_TWO_NUMBERS = re.compile(r"\d\s\s+[-+]?\d|\d[\t\n]\d")
_RULE_CHARACTERS = " -–—_=+*.…|~" + "".join(map(chr, range(0x2500, 0x2580)))
_FRACTIONS = {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
_SPELLINGS = str.maketrans(
    {"−": "-", "\u2011": "-", "⁄": "/", **_FRACTIONS, **dict.fromkeys("\u00ad\u200b\u200e\ufeff")}
)
_MAX_TEXT = 300


class Figure(float):
    """A number that keeps how it was written, and the unit that stood in its cell."""

    __slots__ = ("text", "unit")
    text: str
    unit: Unit | None

    def __new__(cls, value: float, text: str = "", unit: Unit | None = None) -> Self:
        figure = super().__new__(cls, value)
        figure.text, figure.unit = text, unit
        return figure


class Doubtful(Figure):
    """`1,234` read as a decimal, where nothing has yet ruled out a thousand."""

    __slots__ = ()

    @property
    def mark(self) -> str:
        return self.text[-4]

    def as_thousands(self) -> Figure:
        return Figure(round(self * 1000), "", self.unit)


class Marks(NamedTuple):
    """Which of the point and the comma a column's cells use between thousands, and which before decimals."""

    thousands: set[str]
    decimal: set[str]

    def settle(self, cell: Cell) -> Cell:
        if isinstance(cell, Doubtful):
            if cell.mark in self.thousands:
                return cell.as_thousands()
            if cell.mark in self.decimal:
                return Figure(cell, "", cell.unit)
        return cell


def tidy(text: str) -> str:
    """With single plain spaces. Dashes and ruled lines stand for a blank cell; a lone plus is a tick."""
    if not text.isascii():
        text = text.translate(_SPELLINGS)
    text = " ".join(text[:100_000].split())[:_MAX_TEXT]
    return text if text == "+" or text.strip(_RULE_CHARACTERS) else ""


def parse_number(text: str) -> float | None:
    """The value of a tidy cell, taking a lone point or comma for the decimal mark.

    >>> [parse_number(text) for text in ("0,5", "12 345,6", "1,234.5", "2 1/2", "7*", "1O")]
    [0.5, 12345.6, 1234.5, 2.5, 7.0, None]
    """
    text = _bare(text)
    if len(text) > 40:
        return None
    if _PLAIN.fullmatch(text):
        value = float(text.replace(",", ".").replace("е", "e").replace("Е", "e"))
    elif found := _GROUPED.fullmatch(text):
        value = float(f"{found[1].replace(found[2], '')}.{found[3] or 0}")
    elif found := _FRACTION.fullmatch(text):
        value = int(found[1] or 0) + int(found[2]) / int(found[3])
    else:
        return None
    return value if abs(value) < _LARGEST else None


def read_cell(written: str, unit: Unit | None = None) -> Cell:
    """A number, or else tidy text. Two numbers that stand well apart are never joined into one.

    >>> read_cell("140 103.854"), read_cell("140     103.854")
    (140103.854, '140 103.854')
    """
    if _USUAL.fullmatch(written):
        text, value = written, float(written.replace(",", "."))
    else:
        text = tidy(written)
        if (parsed := parse_number(text)) is None or (_TWO_NUMBERS.search(written) and "/" not in text):
            return text
        value = parsed
        if _TWO_WAYS.fullmatch(_bare(text)):
            text = _bare(text)
    if unit is None and text.isdigit():
        return value
    return Doubtful(value, text, unit) if _TWO_WAYS.fullmatch(text) else Figure(value, text, unit)


def unit_of(cell: Cell) -> Unit | None:
    return cell.unit if isinstance(cell, Figure) else None


def readings(value: float) -> tuple[float, ...]:
    """What a number may mean before its table has been judged."""
    return (value, value.as_thousands()) if isinstance(value, Doubtful) else (value,)


def judge_marks(columns: Sequence[Sequence[Cell]], separator: str) -> list[Marks]:
    """The marks of each column of one table, from these cells alone.

    >>> gallons = [read_cell(text) for text in ("263", "750", "1,373")]
    >>> judge_marks([gallons], "\\t")[0].settle(gallons[2])
    1373.0
    """
    doubted = [{cell.mark for cell in column if isinstance(cell, Doubtful)} for column in columns]
    if not any(doubted):
        return [Marks(set(), set()) for _ in columns]
    decimal = decimal_marks(cell for column in columns for cell in column)
    grouped = [
        {mark for mark in marks if _parts_thousands(mark, column)}
        for column, marks in zip(columns, doubted, strict=True)
    ]
    everywhere = set[str]().union(*grouped) - decimal
    # Semicolons are used where the comma is the decimal mark.
    usual = "," if separator == ";" else "."
    return [Marks(marks | everywhere, decimal | {usual}) for marks in grouped]


def _bare(text: str) -> str:
    """Without a footnote's mark, or the marks that keep a spreadsheet from reformatting a number."""
    text = text.lstrip("'=").strip('"').rstrip("*")
    return text[:-2] if text.endswith("⁾") else text


def _certain_texts(cells: Iterable[Cell]) -> list[str]:
    return [cell.text for cell in cells if type(cell) is Figure]


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    marks = set()
    for text in _certain_texts(cells):
        mark = "," if text.rfind(",") > text.rfind(".") else "."
        if text.count(mark) == 1:
            marks.add(mark)
    return marks


def _parts_thousands(mark: str, column: Sequence[Cell]) -> bool:
    """Whether the column's other cells show it: `1,234,567`, `1,234.5`, or `950` leading up to `1,020`."""
    if mark in decimal_marks(column):
        return False
    if any(mark in text for text in _certain_texts(column)):
        return True
    numbers = [cell for cell in column if isinstance(cell, float)]
    least = 30 * min(number for number in numbers if isinstance(number, Doubtful) and number.mark == mark)
    small = [i for i, number in enumerate(numbers) if not isinstance(number, Doubtful) and number < 1000]
    # Of the two readings, a thousand times apart, take the one nearer to the cells under a thousand.
    witnesses = sum(numbers[i] > least and not _follows_a_decimal(numbers, i) for i in small)
    return witnesses > 1 or (witnesses == 1 and len(small) > 2)


def _follows_a_decimal(numbers: list[float], index: int) -> bool:
    """`50` after `49,406` is a round value whose zeros were left off."""
    before = numbers[index - 1]
    return (
        index > 0 and isinstance(before, Doubtful) and 0.8 * numbers[index] < before < 1.25 * numbers[index]
    )
