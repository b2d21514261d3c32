"""A printout as rows of cells: a fixed-width text, or the words of a PDF's pages.

Nothing marks its cells but where the words stand. The rows from one heading to the next show where their
columns are, and then each word of those rows and of their heading goes to its column.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from config.tables.amounts import read_amount
from config.tables.blocks.addons import find_addons
from config.tables.headings import MAX_HEADING_LINES, Role, is_unit, read_heading
from config.tables.numerals import read_cell
from config.tables.splitting.spans import MAX_PRINTED_COLUMNS, ColumnSpans, overlapped
from config.tables.splitting.words import PrintedLine, Word, cut_phrases

# Where one heading may end and the next begin, when only single spaces stand between them.
_HEADINGS = (re.compile(r"[^ ].*?(?=(?<!,) [A-ZА-Я№]|$)"), re.compile(r"[^ ].*?(?=(?<!,) (?![(\[])|$)"))


def split_printout(lines: list[list[Word]]) -> tuple[list[list[str]], bool]:
    """The cells of each line, and whether a space between thousands may have been taken for a gap.

    >>> from config.tables.splitting.words import words_in
    >>> split_printout([words_in(line) for line in ("cm      l", " 9    950", "10  1 020")])
    ([['cm', 'l'], ['9', '950'], ['10', '1 020']], False)
    """
    rows: list[list[str]] = []
    doubtful = False
    printed = [PrintedLine(words) for words in lines]
    _set_addons_aside(printed)
    for above, below in _stretches(printed):
        heading = [line for line in above if line.phrases and not line.aside][-MAX_HEADING_LINES:]
        data = [line for line in below if line.is_row]
        grouped = _has_thousands(data, heading)
        doubtful = doubtful or (not grouped and any(line.grouped != line.apart for line in data))
        columns = ColumnSpans([line.grouped if grouped else line.apart for line in data])
        parts = {
            id(line): _headings_in(line, columns.width) for line in heading if columns.runs_together(line)
        }
        named = filter(_names_columns, (parts.get(id(line)) or line.whole for line in heading))
        columns.add_headings(max(named, key=len, default=[]))
        for line in (*above, *below):
            if line.is_row:
                rows.append(columns.row(line.grouped if grouped else line.apart))
            elif line.aside:
                rows.append([cell.text for cell in line.cells or line.whole])
            else:
                rows.append(columns.note(parts.get(id(line)) or line.whole))
    return rows, doubtful


def _set_addons_aside(lines: list[PrintedLine]) -> None:
    """Their columns are not the table's, and the table may go on under their heading."""

    def numbers(line: PrintedLine) -> dict[int, float]:
        values = (_value(cell.text) for cell in line.cells)
        return {column: value for column, value in enumerate(values) if value is not None}

    filled = [line for line in lines if line.phrases]
    found = find_addons([numbers(line) for line in filled])
    for row in found.rows | {row for row in found.captions if _names_columns(filled[row].whole)}:
        filled[row].aside, filled[row].is_row = True, False


def _value(text: str) -> float | None:
    cell = read_cell(text)
    return cell if isinstance(cell, float) else read_amount(cell)


def _stretches(lines: list[PrintedLine]) -> Iterator[tuple[list[PrintedLine], list[PrintedLine]]]:
    """The lines above a run of rows, and the run, which goes on past anything but a heading."""
    above: list[PrintedLine] = []
    below: list[PrintedLine] = []
    waiting: list[PrintedLine] = []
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
    return any(read_heading(phrase.text[:200]).is_level_or_volume for phrase in phrases[:MAX_PRINTED_COLUMNS])


def _has_thousands(data: list[PrintedLine], heading: list[PrintedLine]) -> bool:
    """Whether `140 103.854` is one number: not if columns stand that close, or it has two headings."""
    joined = {cell for line in data for cell in line.grouped if cell not in line.apart}
    if not joined or any(line.has_close_figures or len(line.grouped) < 2 for line in data):
        return False
    for parts in filter(_names_columns, (_headings_in(line, 0) for line in heading)):
        spans = [(part.start, part.end) for part in parts]
        if sum(overlapped([cell], spans) is None for cell in joined) * 2 > len(joined):
            return False
    return True


def _headings_in(line: PrintedLine, width: int) -> list[Word]:
    """A line's phrases, or their parts where these are as many as the columns or each plainly a heading."""
    if len(line.phrases) == width:
        return line.whole
    splits = [cut_phrases(line.phrases, pattern) for pattern in _HEADINGS]
    for parts in splits:
        if len(parts) == width:
            return parts
    for parts in splits:
        roles = [read_heading(part.text[:200]).role for part in parts[:MAX_PRINTED_COLUMNS]]
        distinct = Role.UNKNOWN not in roles and all(left is not right for left, right in pairwise(roles))
        if len(parts) > len(line.phrases) and (distinct or all(is_unit(part.text) for part in parts)):
            return parts
    return line.whole
