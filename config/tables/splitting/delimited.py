"""A text file as rows of cells: split at a separator, or at spaces as on a printout."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from calc.message import say
from config.tables.amounts import read_amount
from config.tables.cells import MAX_CELLS, MAX_LINES, MAX_ROWS, SourceLine, refusal, too_large
from config.tables.numerals import read_cell, tidy
from config.tables.splitting.printout import split_printout
from config.tables.splitting.words import BARS, Word, with_bars, words_in

SPACE = " "

_BARS = str.maketrans(dict.fromkeys(BARS, "|"))
# A file that was printed to disk keeps the codes for bold, condensed or coloured type.
_PRINTER_CODE = re.compile(r"\x1b(?:\[[\d;]*m|[@-Z0-5])|[\x0e\x0f\x12\x14]")
# Text from a web page or a letter is lined up with these; only between two digits does one part thousands.
_NO_BREAK_GAP = re.compile(r"\xa0(?:(?!\d)|(?<!\d\xa0))")
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)
# Not `1 020`, which may be one number.
_PAIR_IN_A_CELL = re.compile(r"\d[\d.,\s]*?(?<=\d)(?:  +| (?!\d{3}\b))\d[\d.,\s]*")
# The colons and spaces of a log's date and time separate nothing.
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d[./]\d\d?[./]\d\d|\d{4}(?: г\.)? \d\d?:\d\d")
_TIME = re.compile(r"(?<![^\t;|,])[^\t;|,]{0,30}\d:\d\d[^\t;|,]{0,20}(?![^\t;|,])")
# After a unit, or before a quoted number, a comma is no decimal mark.
_SEPARATING_COMMA = re.compile(r'[^\W\d],"?\d|,"\d')
_FEET_DASH_INCHES = re.compile(r"\d\d?-\d\d?")
_SAMPLE_LINES = 400
_SAMPLE_WIDTH = 2000


def split_text(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    """Numbered rows, and the separator that gave them.

    >>> split_text("1;0,5\\n2;0,9")
    ([(1, ['1', '0,5']), (2, ['2', '0,9'])], ';')
    """
    if text.count("\n") > MAX_LINES or len(re.findall(r"\n\d", text)) > 1.1 * MAX_ROWS:
        raise too_large()
    text = _NO_BREAK_GAP.sub(SPACE, _PRINTER_CODE.sub("", text))
    lines = with_bars(text.translate(_BARS)).split("\n")
    if declared := _DECLARED.fullmatch(lines[0].strip(SPACE)):
        lines[0] = ""
    separator = declared[1] if declared and declared[1] != '"' else _separator(lines)
    if separator != SPACE and _rules_off_blocks(separator, lines):
        lines = lines if separator == "\t" else [line.replace(separator, "|") for line in lines]
        separator = SPACE
    if separator == SPACE:
        if sum(1 for _ in islice(re.finditer(r"\S+", text), MAX_CELLS + 1)) > MAX_CELLS:
            raise too_large()
        rows, separator = split_words([words_in(line) for line in lines])
        return list(enumerate(rows, 1)), separator
    if text.count(separator) + text.count("│") > MAX_CELLS:
        raise too_large()
    return list(_split_at(separator, lines)), separator


def split_words(lines: list[list[Word]]) -> tuple[list[list[str]], str]:
    """A printout's rows. Its separator is a space only if one may have cut a number in two."""
    rows, doubtful = split_printout(lines)
    return rows, SPACE if doubtful else "|"


def _sample(lines: list[str]) -> list[str]:
    filled = [line for line in lines if line.strip()]
    return [line[:_SAMPLE_WIDTH] for line in filled[:: len(filled) // _SAMPLE_LINES + 1]]


def _rules_off_blocks(separator: str, lines: list[str]) -> bool:
    """Whether the separator stands only between blocks, and spaces between each level and its volume."""
    rows = [[cell.strip() for cell in line.split(separator)] for line in _sample(lines)]
    paired = sum(map(_is_of_pairs, rows))
    return separator != "," and paired > 1 and paired * 10 > sum(map(_is_data, rows))


def _is_of_pairs(cells: list[str]) -> bool:
    """One such cell among plain numbers may be a rail car's number, as `5012 3454`."""
    pairs = sum(bool(_PAIR_IN_A_CELL.fullmatch(cell)) for cell in cells)
    return pairs > 0 and pairs >= sum(map(_is_number, cells))


def _separator(lines: list[str]) -> str:
    """The one that gives most rows of two numbers. Commas and spaces occur in numbers, so they come last."""
    sample = [_TIME.sub("0", line) if _DATE.search(line) else line for line in _sample(lines)]
    scores = {mark: sum(_parts_numbers(mark, line) for line in sample) for mark in "\t;|,:!~ "}
    best = max(scores, key=scores.__getitem__)
    for mark in "\t;|~":
        if scores[mark] * 2 > scores[best]:
            return mark
    if scores[best] * 4 > len(sample):
        return best
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|,"}
    return next((mark for mark, count in counts.items() if count * 2 > len(sample)), best)


def _parts_numbers(mark: str, line: str) -> bool:
    if mark not in line:
        return False
    if mark in ":!~ ":
        return _is_data(line.split(mark)) and not (mark == SPACE and _SEPARATING_COMMA.search(line))
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    # Split at its decimal commas, `0,01   0,019` has two numbers in its middle cell.
    return _is_data(cells) and not (mark == "," and any(map(_PAIR_IN_A_CELL.fullmatch, cells[1:-1])))


def _is_data(cells: Iterable[str]) -> bool:
    return len(list(islice(filter(_is_number, cells), 2))) == 2


def _is_number(cell: str) -> bool:
    text = tidy(cell)
    if _FEET_DASH_INCHES.fullmatch(text):
        return True
    return not cell.endswith(",") and (isinstance(read_cell(cell), float) or read_amount(text) is not None)


def _split_at(separator: str, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    """A quoted heading may run over several lines, but a stray quote must not swallow the rows after it."""
    start = 0
    while start < len(lines):
        line, taken = lines[start], 1
        if '"' not in line:
            cells = line.split(separator)
        else:
            ahead = [f"{following}\n" for following in lines[start : start + 12]]
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True)
            try:
                cells, taken = next(reader), reader.line_num
            except csv.Error:
                reason = say("this line is too long to be a row of a table; check that it is the right file")
                raise refusal(SourceLine("", start + 1, []), reason) from None
            if taken > 1 and any(_is_data(part.split(separator)) for part in ahead[:taken]):
                cells, taken = line.split(separator), 1
        yield start + 1, cells
        start += taken
