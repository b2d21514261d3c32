"""A printout as rows of cells: a fixed-width text, or the words of a PDF's pages.

Nothing marks its cells but where the words stand. The rows from one heading to the next show where their
columns are, and then each word of those rows and of their heading goes to its column.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from config.tables.addons import find_addons
from config.tables.amounts import FOOT_MARK, INCH_MARK, read_amount
from config.tables.headings import MAX_HEADING_LINES, Role, is_unit, read_heading
from config.tables.numerals import read_cell, tidy
from config.tables.units import unit_spelled


class Word(NamedTuple):
    """Or several that belong together. The edges are counted in letters."""

    text: str
    start: float
    end: float


Span = tuple[float, float]

BARS = "|│║┃¦"

_ONE_SPACE = 1.25
_MAX_COLUMNS = 200
_WORD = re.compile(f"[{BARS}]|[^ {BARS}]+")
_FIGURE = re.compile(r"[-+−±]?[.,]?\d|#")
_FRACTION = r"(?: \d\d?/\d\d?)?"
_NOT_A_FIGURE = r"[^\d #][^ ]*"
_CELLS = (
    r"(?i:\d+(?:-?й)? пояс|пояс (?:№ ?)?\d+)",
    rf"\d+ ?{FOOT_MARK}(?: ?[-–])? ?\d[\d./]*{_FRACTION} ?{INCH_MARK}",
    rf"(?={_FIGURE.pattern})[^ ]+{_FRACTION}",
    rf"{_NOT_A_FIGURE}(?: (?!{_FIGURE.pattern})[^\W_][^ ]*)*",
)
_APART = re.compile(f"(?:{'|'.join(_CELLS)})(?![^ ])")
_GROUPED = re.compile(rf"[1-9]\d{{0,2}}(?: \d{{3}})+(?:[.,]\d+)?(?![^ ])|{_APART.pattern}")
# Where one heading may end and the next begin, when only single spaces stand between them.
_HEADINGS = (re.compile(r"[^ ].*?(?=(?<!,) [A-ZА-Я№]|$)"), re.compile(r"[^ ].*?(?=(?<!,) (?![(\[])|$)"))


def words_in(line: str) -> list[Word]:
    return [Word(found[0], *found.span()) for found in _WORD.finditer(line.expandtabs())]


def split_printout(lines: list[list[Word]]) -> tuple[list[list[str]], bool]:
    """The cells of each line, and whether a space between thousands may have been taken for a gap.

    >>> split_printout([words_in(line) for line in ("cm      l", " 9    950", "10  1 020")])
    ([['cm', 'l'], ['9', '950'], ['10', '1 020']], False)
    """
    rows: list[list[str]] = []
    doubtful = False
    printed = [_Printed(words) for words in lines]
    _set_addons_aside(printed)
    for above, below in _stretches(printed):
        heading = [line for line in above if line.phrases and not line.aside][-MAX_HEADING_LINES:]
        data = [line for line in below if line.is_row]
        grouped = _has_thousands(data, heading)
        doubtful = doubtful or (not grouped and any(line.grouped != line.apart for line in data))
        grid = _Grid([line.grouped if grouped else line.apart for line in data])
        parts = {id(line): _headings_in(line, grid.width) for line in heading if grid.runs_together(line)}
        named = filter(_names_columns, (parts.get(id(line)) or line.whole for line in heading))
        grid.add_headings(max(named, key=len, default=[]))
        for line in (*above, *below):
            if line.is_row:
                rows.append(grid.row(line.grouped if grouped else line.apart))
            elif line.aside:
                rows.append([cell.text for cell in line.cells or line.whole])
            else:
                rows.append(grid.note(parts.get(id(line)) or line.whole))
    return rows, doubtful


class _Printed:
    """A line's phrases, and for a row of numbers its cells with and without spaces between thousands."""

    def __init__(self, words: list[Word]) -> None:
        self.phrases = _phrases(_with_bars(words))
        self.aside = False
        figures = sum(bool(_FIGURE.match(word.text)) for phrase in self.phrases for word in phrase)
        others = [word.text for phrase in self.phrases for word in phrase if not _FIGURE.match(word.text)]
        self.is_row = figures > max(sum(bool(tidy(text)) and not unit_spelled(text) for text in others), 1)
        self.apart = _cut(self.phrases, _APART) if self.is_row else []
        tight = len(self.apart) > len(self.phrases)
        self.grouped = _cut(self.phrases, _GROUPED) if tight else self.apart
        if others and self.is_row:
            self.apart, self.grouped = _with_units(self.apart), _with_units(self.grouped)
        self.is_row = sum(bool(_FIGURE.match(cell.text)) for cell in self.apart) > 1

    @property
    def cells(self) -> list[Word]:
        """As far as the line alone tells."""
        return self.apart if self.has_close_figures or len(self.grouped) < 2 else self.grouped

    @property
    def has_close_figures(self) -> bool:
        """Whether a single space parts two numbers that cannot be one."""
        return self.apart is not self.grouped and any(
            left.text[-1].isdigit() and right.text[0].isdigit()
            for phrase in self.phrases
            for left, right in pairwise(_cut([phrase], _GROUPED))
        )

    @property
    def whole(self) -> list[Word]:
        return [_joined(phrase) for phrase in self.phrases]


def _with_bars(words: list[Word]) -> list[Word]:
    """A typewriter's `:` and `!` are rules in a line that begins and ends with one."""
    if not words or (rule := words[0].text[0]) not in ":!" or not words[-1].text.endswith(rule):
        return words
    parts = []
    for text, start, end in words:
        letter = (end - start) / len(text)
        for part in words_in(text.replace(rule, "|")):
            parts.append(Word(part.text, start + part.start * letter, start + part.end * letter))
    return parts


def _phrases(words: list[Word]) -> list[list[Word]]:
    """Words with single spaces between them. A ruled line has none."""
    phrases: list[list[Word]] = []
    end = -float("inf")
    for word in words:
        if word.text in BARS:
            end = -float("inf")
            continue
        if word.start - end > _ONE_SPACE:
            phrases.append([])
        phrases[-1].append(word)
        end = word.end
    return phrases if any(tidy(word.text).strip(":!+") for word in words) else []


def _joined(words: list[Word]) -> Word:
    return (
        words[0] if len(words) == 1 else Word(" ".join(w.text for w in words), words[0].start, words[-1].end)
    )


def _cut(phrases: list[list[Word]], pattern: re.Pattern[str]) -> list[Word]:
    """Each phrase in the pieces that the pattern matches, which are whole words."""
    pieces = []
    for phrase in phrases:
        if len(phrase) == 1:
            pieces += phrase
            continue
        first = 0
        for found in pattern.finditer(_joined(phrase).text):
            last = first + found[0].count(" ") + 1
            pieces.append(_joined(phrase[first:last]))
            first = last
        pieces += phrase[first:]
    return pieces


def _with_units(cells: list[Word]) -> list[Word]:
    joined = cells[:1]
    for cell in cells[1:]:
        after_a_number = joined[-1].text[-1].isdigit() and cell.start - joined[-1].end <= _ONE_SPACE
        if after_a_number and (cell.text == "%" or unit_spelled(cell.text)):
            joined[-1] = _joined([joined[-1], cell])
        else:
            joined.append(cell)
    return joined


def _set_addons_aside(lines: list[_Printed]) -> None:
    """Their columns are not the table's, and the table may go on under their heading."""

    def numbers(line: _Printed) -> dict[int, float]:
        values = (_value(cell.text) for cell in line.cells)
        return {column: value for column, value in enumerate(values) if value is not None}

    filled = [line for line in lines if line.phrases]
    found = find_addons([numbers(line) for line in filled])
    for row in found.rows | {row for row in found.captions if _names_columns(filled[row].whole)}:
        filled[row].aside, filled[row].is_row = True, False


def _value(text: str) -> float | None:
    cell = read_cell(text)
    return cell if isinstance(cell, float) else read_amount(cell)


def _stretches(lines: list[_Printed]) -> Iterator[tuple[list[_Printed], list[_Printed]]]:
    """The lines above a run of rows, and the run, which goes on past anything but a heading."""
    above: list[_Printed] = []
    below: list[_Printed] = []
    waiting: list[_Printed] = []
    for line in lines:
        if not line.is_row:
            waiting.append(line)
            continue
        if not below or any(_names_columns(each.whole) for each in waiting if not each.aside):
            yield above, below
            above, below, waiting = waiting, [], []
        below += (*waiting, line)
        waiting = []
    yield above, below + waiting


def _names_columns(phrases: list[Word]) -> bool:
    return any(read_heading(phrase.text[:200]).is_level_or_volume for phrase in phrases[:_MAX_COLUMNS])


def _has_thousands(data: list[_Printed], heading: list[_Printed]) -> bool:
    """Whether `140 103.854` is one number: not if columns stand that close, or it has two headings."""
    joined = {cell for line in data for cell in line.grouped if cell not in line.apart}
    if not joined or any(line.has_close_figures or len(line.grouped) < 2 for line in data):
        return False
    for parts in filter(_names_columns, (_headings_in(line, 0) for line in heading)):
        spans = [(part.start, part.end) for part in parts]
        if sum(_overlapped([cell], spans) is None for cell in joined) * 2 > len(joined):
            return False
    return True


def _headings_in(line: _Printed, width: int) -> list[Word]:
    """A line's phrases, or their parts where these are as many as the columns or each plainly a heading."""
    if len(line.phrases) == width:
        return line.whole
    splits = [_cut(line.phrases, pattern) for pattern in _HEADINGS]
    for parts in splits:
        if len(parts) == width:
            return parts
    for parts in splits:
        roles = [read_heading(part.text[:200]).role for part in parts[:_MAX_COLUMNS]]
        distinct = Role.UNKNOWN not in roles and all(left is not right for left, right in pairwise(roles))
        if len(parts) > len(line.phrases) and (distinct or all(is_unit(part.text) for part in parts)):
            return parts
    return line.whole


class _Grid:
    """Where the columns of some rows stand. With no `spans` they are ragged, and only their order counts."""

    def __init__(self, rows: list[list[Word]]) -> None:
        self.width = max(map(len, rows), key=Counter(map(len, rows)).__getitem__, default=0)
        self._spans = _column_spans(rows) if rows and max(map(len, rows)) <= _MAX_COLUMNS else []
        self.width = len(self._spans) or self.width
        # The place of each column of numbers among all the columns, and the reach of each of those.
        self._places = list(range(self.width))
        self._headed = self._spans

    def runs_together(self, line: _Printed) -> bool:
        """Whether a phrase of this line may be the headings of several columns."""
        return not self._spans or any(_overlapped([phrase], self._spans) is None for phrase in line.whole)

    def add_headings(self, headings: list[Word]) -> None:
        """A heading with no numbers under it, as on a short last page, is a column too."""
        if not self._spans or not self.width <= len(headings) <= _MAX_COLUMNS:
            return
        headed = [(heading.start, heading.end) for heading in headings]
        places = [_nearest(span, headed) for span in self._spans]
        if len(headings) > self.width and len(set(places)) == self.width:
            self._places = places
        for place, (start, end) in zip(self._places, self._spans, strict=True):
            headed[place] = (min(start, headed[place][0]), max(end, headed[place][1]))
        self._headed = headed

    def row(self, cells: list[Word]) -> list[str]:
        if len(cells) == len(self._headed) or not self._spans:
            return [cell.text for cell in cells]
        figures = [cell for cell in cells if _FIGURE.match(cell.text)]
        columns = _overlapped(figures, self._spans)
        if len(cells) == self.width or columns is None or None in columns:
            beyond = range(self._places[-1] + 1, self._places[-1] + 1 + len(cells))
            return _spread(dict(zip((*self._places, *beyond), cells, strict=False)))
        placed = {self._places[column or 0]: cell for column, cell in zip(columns, figures, strict=True)}
        for cell in cells:
            if cell not in figures:
                place = _nearest((cell.start, cell.end), self._headed)
                placed[max(len(self._headed), max(placed) + 1) if place in placed else place] = cell
        return _spread(placed)

    def note(self, phrases: list[Word]) -> list[str]:
        if len(phrases) == len(self._headed) or not self._spans:
            return [phrase.text for phrase in phrases]
        cells = [""] * len(self._headed)
        for phrase in phrases:
            place = _nearest((phrase.start, phrase.end), self._headed)
            # Two spaces, so that two numbers do not read as one.
            cells[place] = f"{cells[place]}  {phrase.text}".lstrip()
        return cells


def _column_spans(rows: list[list[Word]]) -> list[Span]:
    """Rows of the commonest kind come first. A row that would join two columns is left out as a stray."""
    counts = Counter(map(len, rows))
    usual, *_ = ranked = sorted(counts, key=lambda count: -count * counts[count])
    if len(ranked) == 1:
        spans = [
            (min(c.start for c in cells), max(c.end for c in cells)) for cells in zip(*rows, strict=True)
        ]
        return spans if all(left[1] <= right[0] for left, right in pairwise(spans)) else []
    spans, strays = [], 0
    for row in sorted(rows, key=lambda row: ranked.index(len(row))):
        cells = row if len(row) == usual else [cell for cell in row if _FIGURE.match(cell.text)]
        columns = _overlapped(cells, spans)
        if columns is None or (
            spans and (len(cells) - columns.count(None)) * 2 <= min(len(cells), len(spans))
        ):
            strays += 1
            continue
        for column, cell in zip(columns, cells, strict=True):
            if column is not None:
                spans[column] = (min(spans[column][0], cell.start), max(spans[column][1], cell.end))
        if None in columns:
            spans = sorted(
                spans + [c[1:] for c, column in zip(cells, columns, strict=True) if column is None]
            )
    fits = len(spans) <= max(counts) or (strays * 10 < len(rows) and len(spans) <= _MAX_COLUMNS)
    return spans if fits and strays * 2 < len(rows) else []


def _overlapped(cells: Iterable[Word], spans: list[Span]) -> list[int | None] | None:
    """The column that each cell stands in, if any; or `None` if a cell is in two, or two are in one."""
    columns: list[int | None] = []
    taken = -1
    for cell in cells:
        first = bisect_right(spans, cell.start, key=lambda span: span[1])
        beyond = bisect_left(spans, cell.end, key=lambda span: span[0])
        if beyond > first + 1 or (beyond > first and first == taken):
            return None
        columns.append(first if beyond > first else None)
        taken = first if beyond > first else taken
    return columns


def _nearest(span: Span, others: list[Span]) -> int:
    overlaps = [min(end, span[1]) - max(start, span[0]) for start, end in others]
    return overlaps.index(max(overlaps))


def _spread(placed: dict[int, Word]) -> list[str]:
    return [placed[column].text if column in placed else "" for column in range(max(placed) + 1)]
