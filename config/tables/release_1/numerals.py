"""Release 1.0.0: cells as numbers."""

import re
from collections import defaultdict
from collections.abc import Iterable

from config.tables.cells import Cell

_LARGEST = 1e15
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEеЕ][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d\d?)/(2|4|8|16|32)", re.ASCII)
_TWO_WAYS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_RULE_CHARACTERS = " -–—_=+*.…|" + "".join(map(chr, range(0x2500, 0x2580)))
_SPELLINGS = str.maketrans({"−": "-", "\u00ad": None, "\u200b": None, "\u200e": None, "\ufeff": None})
_MAX_TEXT = 300


def tidy(text: str) -> str:
    if not text.isascii():
        text = text.translate(_SPELLINGS)
    text = " ".join(text[:100_000].split())[:_MAX_TEXT]
    return text if text == "+" or text.strip(_RULE_CHARACTERS) else ""


def parse_number(text: str) -> float | None:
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


def read_numbers(rows: list[list[Cell]]) -> None:
    two_ways: dict[tuple[int, str], list[list[Cell]]] = defaultdict(list)
    certain: dict[int, list[tuple[str, float]]] = defaultdict(list)
    for row in rows:
        for column, cell in enumerate(row):
            if isinstance(cell, float):
                certain[column].append(("", cell))
            elif cell:
                text = tidy(cell)
                value = parse_number(text)
                row[column] = text if value is None else value
                if value is None:
                    continue
                if found := _TWO_WAYS.fullmatch(_bare(text)):
                    two_ways[column, found[1]].append(row)
                else:
                    certain[column].append((text, value))
    in_file = _decimal_marks(text for cells in certain.values() for text, _ in cells) if two_ways else set()
    grouped = {
        (column, mark)
        for (column, mark), holders in two_ways.items()
        if _marks_thousands(mark, [float(row[column]) for row in holders], certain[column])
    }
    thousands_in_file = {mark for _, mark in grouped} - in_file
    for (column, mark), holders in two_ways.items():
        values = [float(row[column]) for row in holders]
        if (column, mark) in grouped or mark in thousands_in_file:
            values = [float(round(value * 1000)) for value in values]
        for row, value in zip(holders, values, strict=True):
            row[column] = value


def _bare(text: str) -> str:
    return text.lstrip("'=").strip('"').rstrip("*").removesuffix("¹⁾").removesuffix("²⁾")


def _decimal_marks(certain: Iterable[str]) -> set[str]:
    marks = set()
    for text in certain:
        mark = "," if text.rfind(",") > text.rfind(".") else "."
        if text.count(mark) == 1:
            marks.add(mark)
    return marks


def _marks_thousands(mark: str, as_decimals: list[float], certain: list[tuple[str, float]]) -> bool:
    if mark in _decimal_marks(text for text, _ in certain):
        return False
    if any(mark in text for text, _ in certain):
        return True
    under_thousand = [value for _, value in certain if value < 1000]
    least = 30 * min(as_decimals)
    witnesses = sum(value > least for value in under_thousand)
    return witnesses > 1 or (witnesses == 1 and len(under_thousand) > 2)
