"""Release 1.0.0: a text file as rows of cells."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import compress, islice

from config.tables.release_1.numerals import parse_number, tidy

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RUSSIAN_LETTER = re.compile("[А-я]")
_CP866_RULE = re.compile("─{3}|═{3}".encode("cp866"))
_SAMPLE_BYTES = 65536


def decode(data: bytes) -> str:
    text = data.decode(_encoding(data))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) / 10:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _encoding_with_bad_bytes(sample)
    return "utf-8"


def _encoding_with_bad_bytes(sample: bytes) -> str:
    as_utf8 = sample.decode("utf-8", "replace")
    if len(_RUSSIAN_LETTER.findall(as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"
    words = b" ".join(line for line in sample.splitlines() if not _CP866_RULE.search(line))
    return max(
        ("cp1251", "cp866"), key=lambda page: len(_RUSSIAN_LETTER.findall(words.decode(page, "replace")))
    )


SPACE = " "
Span = tuple[int, int]
_BARS = str.maketrans(dict.fromkeys("│║┃¦", "|"))
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*', re.IGNORECASE)
_WORD = re.compile(r"[^ ]+")
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")
_HEADING_BREAKS = (re.compile(r"(?<!,) +(?=[A-ZА-Я№])"), re.compile(r"(?<!,) +(?![(\[])"))
_SAMPLE_LINES = 400
_SAMPLE_WIDTH = 2000
_MAX_ALIGNED_COLUMNS = 40


def split_text(text: str) -> tuple[list[tuple[int, list[str]]], str]:
    lines = text.translate(_BARS).split("\n")
    if declared := _DECLARED.fullmatch(lines[0].strip(SPACE)):
        lines[0] = ""
    separator = declared[1] if declared and declared[1] != '"' else _separator(lines)
    if separator == SPACE:
        return list(enumerate(_split_at_spaces(lines), 1)), separator
    return list(_split_at(separator, lines)), separator


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip()]
    sample = [line[:_SAMPLE_WIDTH] for line in filled[:: len(filled) // _SAMPLE_LINES + 1]]
    scores = {
        mark: sum(
            _is_data(next(csv.reader([line], delimiter=mark, skipinitialspace=True))) for line in sample
        )
        for mark in "\t;|,"
    }
    scores |= {mark: sum(_is_data(line.split(mark)) for line in sample) for mark in (":", "!", SPACE)}
    best = max(scores, key=scores.__getitem__)
    for mark in "\t;|":
        if scores[mark] * 2 > scores[best]:
            return mark
    if scores[best] * 4 > len(sample):
        return best
    counts = {mark: sum(mark in line for line in sample) for mark in "\t;|,"}
    return next((mark for mark, count in counts.items() if count * 2 > len(sample)), best)


def _is_data(cells: Iterable[str]) -> bool:
    return len(list(islice(filter(_is_number, cells), 2))) == 2


def _is_number(cell: str) -> bool:
    return not cell.endswith(",") and parse_number(tidy(cell)) is not None


def _split_at(separator: str, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    start = 0
    while start < len(lines):
        line, taken = lines[start], 1
        if '"' not in line:
            cells = line.split(separator)
        else:
            ahead = [f"{following}\n" for following in lines[start : start + 12]]
            reader = csv.reader(ahead, delimiter=separator, skipinitialspace=True)
            cells, taken = next(reader), reader.line_num
            if taken > 1 and any(_is_data(part.split(separator)) for part in ahead[:taken]):
                cells, taken = line.split(separator), 1
        yield start + 1, cells
        start += taken


def _split_at_spaces(lines: list[str]) -> list[list[str]]:
    lines = [line.expandtabs().replace("|", SPACE) for line in lines]
    is_data = [len(words) > 1 and _mostly_numbers(words) for words in map(str.split, lines)]
    data = [line for line in compress(lines, is_data) if _is_data(line.split())]
    token = _PHRASE if all(_is_data(_PHRASE.findall(line)) for line in data) else _WORD
    counts = {len(token.findall(line)) for line in data}
    count = max(counts, default=0)
    columns = _merged({found.span() for line in data for found in token.finditer(line)})
    aligned = 1 < count == len(columns) < _MAX_ALIGNED_COLUMNS

    def split(line: str, holds_data: bool) -> list[str]:
        if holds_data:
            cells = token.findall(line)
            return _place(token.finditer(line), columns) if aligned and len(cells) < count else cells
        if len(cells := _PHRASE.findall(line)) == count:
            return cells
        if aligned and SPACE * 2 in line:
            return _place(_PHRASE.finditer(line), columns)
        splits = (pattern.split(SPACE.join(line.split())) for pattern in _HEADING_BREAKS)
        return next((headings for headings in splits if len(headings) in counts), cells)

    return list(map(split, lines, is_data))


def _mostly_numbers(words: list[str]) -> bool:
    return sum(word[0].isdigit() for word in words) * 2 > sum(map(bool, map(tidy, words)))


def _merged(spans: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _place(tokens: Iterable[re.Match[str]], columns: list[Span]) -> list[str]:
    cells = [""] * len(columns)
    for token in tokens:
        overlaps = [min(end, token.end()) - max(start, token.start()) for start, end in columns]
        column = overlaps.index(max(overlaps))
        cells[column] = f"{cells[column]} {token[0]}".lstrip()
    return cells
