"""Where the columns of a printout stand, and which of them each word belongs to."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from config.tables.splitting.words import FIGURE, PrintedLine, Word

Span = tuple[float, float]

MAX_PRINTED_COLUMNS = 200


class ColumnSpans:
    """Where the columns of some rows stand. With no `spans` they are ragged, and only their order counts."""

    def __init__(self, rows: list[list[Word]]) -> None:
        self.width = max(map(len, rows), key=Counter(map(len, rows)).__getitem__, default=0)
        self._spans = _column_spans(rows) if rows and max(map(len, rows)) <= MAX_PRINTED_COLUMNS else []
        self.width = len(self._spans) or self.width
        # The place of each column of numbers among all the columns, and the reach of each of those.
        self._places = list(range(self.width))
        self._headed = self._spans

    def runs_together(self, line: PrintedLine) -> bool:
        """Whether a phrase of this line may be the headings of several columns."""
        return not self._spans or any(overlapped([phrase], self._spans) is None for phrase in line.whole)

    def add_headings(self, headings: list[Word]) -> None:
        """A heading with no numbers under it, as on a short last page, is a column too."""
        if not self._spans or not self.width <= len(headings) <= MAX_PRINTED_COLUMNS:
            return
        headed = [(heading.start, heading.end) for heading in headings]
        places = [_nearest(span, headed) for span in self._spans]
        # A spreadsheet sets its headings to the left of a column, and its numbers to the right.
        if headed[0] < self._spans[0] and overlapped(headings, self._spans) == [None] * len(headings):
            places = [bisect_left(headed, span) - 1 for span in self._spans]
        if len(headings) > self.width and len(set(places)) == self.width:
            self._places = places
        for place, (start, end) in zip(self._places, self._spans, strict=True):
            headed[place] = (min(start, headed[place][0]), max(end, headed[place][1]))
        self._headed = headed

    def row(self, cells: list[Word]) -> list[str]:
        if len(cells) == len(self._headed) or not self._spans:
            return [cell.text for cell in cells]
        figures = [cell for cell in cells if FIGURE.match(cell.text)]
        columns = overlapped(figures, self._spans)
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
            # A remark beside a row is no part of its last number.
            after_a_number = place == len(self._headed) - 1 and FIGURE.match(cells[-1])
            if after_a_number and not FIGURE.match(phrase.text):
                cells.append(phrase.text)
                continue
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
        cells = row if len(row) == usual else [cell for cell in row if FIGURE.match(cell.text)]
        columns = overlapped(cells, spans)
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
    fits = len(spans) <= max(counts) or (strays * 10 < len(rows) and len(spans) <= MAX_PRINTED_COLUMNS)
    return spans if fits and strays * 2 < len(rows) else []


def overlapped(cells: Iterable[Word], spans: list[Span]) -> list[int | None] | None:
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
