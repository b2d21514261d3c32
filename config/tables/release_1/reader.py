"""Release 1.0.0: from a file's bytes to its rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from calc.table import CalibrationTable, Row
from config.tables.cells import Cell, SourceLine
from config.tables.child import read_workbook
from config.tables.release_1.blocks import Block
from config.tables.release_1.headings import (
    ERROR_WORDS,
    LEVEL_WORDS,
    MM,
    VOLUME_WORDS,
    Quantity,
    Unit,
    plain,
    units_in,
    without_units,
)
from config.tables.release_1.layout import find_layout
from config.tables.release_1.numerals import parse_number, read_numbers
from config.tables.release_1.text import decode, split_text

LEAST_ERROR_PCT = 0.02
_ERROR = re.compile(
    rf"(?:{ERROR_WORDS})(?P<label>\D{{0,80}})"
    r"(?P<value>\d+(?:[.,]\d+)?)(?P<after> ?\S?)"
)
_NOT_FIGURES = re.compile(r"(?:при|at) 20|(?<![\d.,])\d\)")
_OF_SOMETHING_ELSE = re.compile(
    r"уровн|масс|температур|плотност|рулетк|счетчик|мерник|level|mass|temperature|meter|tape"
)
_QUANTITY_WORDS: dict[Quantity, str] = {"level": LEVEL_WORDS, "volume": VOLUME_WORDS}


def read(data: bytes, level_unit: str | None, volume_unit: str | None) -> CalibrationTable:
    layout = find_layout(_sheets(data))
    blocks, notes = _main_blocks(layout.blocks), layout.notes[:20_000]
    sentences = [plain(line.sentence()[:1000]) for line in notes]
    level = _common_unit("level", [block.level_unit for block in blocks], sentences, level_unit)
    volume = _common_unit("volume", [block.volume_unit for block in blocks], sentences, volume_unit)
    found = [row for block in blocks for row in _rows(block, level, volume)]
    rows = [row for _, row in found]
    errors = [row.error_pct for row in rows if row.error_pct]
    if errors and found[0][0].sheet and median(errors) < LEAST_ERROR_PCT:
        rows = [replace(row, error_pct=row.error_pct and round(row.error_pct * 100, 9)) for row in rows]
    by_level = {row.level_mm: row for row in reversed(rows)}
    curve = [by_level[level_mm] for level_mm in sorted(by_level)]
    return CalibrationTable(_with_sound_capacities(curve), _error_pct(notes, sentences))


def _sheets(data: bytes) -> list[list[SourceLine]]:
    if not data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_lines("", split_text(decode(data))[0])]
    sheets = []
    for title, rows in read_workbook(data, errors_as_blanks=True).items():
        texts = [cells[0] for _, cells in rows if len(cells) == 1 and isinstance(cells[0], str)]
        if len(texts) == len(rows) < 2 * sum(text[:1].isdigit() for text in texts):
            split, _ = split_text("\n".join(" ".join(text.splitlines()) for text in texts))
            sheets.append(_lines(title, [(rows[number - 1][0], cells) for number, cells in split]))
        else:
            sheets.append(_lines(title, rows))
    return sheets


def _lines(title: str, rows: Sequence[tuple[int, Sequence[Cell]]]) -> list[SourceLine]:
    lines = [SourceLine(title, number, list(cells)) for number, cells in rows]
    read_numbers([line.cells for line in lines])
    return [line for line in lines if line.cells.count("") < len(line.cells)]


def _main_blocks(blocks: list[Block]) -> list[Block]:
    main = max(blocks, key=lambda block: len(block.pairs))
    kept = []
    for block in blocks:
        levels = [p.level for p in block.pairs if isinstance(p.level, float) and isinstance(p.volume, float)]
        apart = None not in (block.level_unit, main.level_unit) and block.level_unit != main.level_unit
        small = levels and (len(levels) == 1 or (block.level_unit == MM and max(levels) <= 10))
        if not (apart and small) and (levels or block is main):
            kept.append(block)
    return kept


def _common_unit(
    quantity: Quantity, stated: list[Unit | None], sentences: list[str], given: str | None
) -> Unit:
    if given:
        return units_in(plain(given[:100]))[0]
    if in_headings := next(filter(None, stated), None):
        return in_headings
    return next(
        found[0]
        for sentence in sentences
        for phrase in re.split(f"(?=(?:{LEVEL_WORDS}|{VOLUME_WORDS}))", sentence)
        if re.match(_QUANTITY_WORDS[quantity], phrase) and not re.search(r"\d", without_units(phrase))
        if len(found := units_in(phrase)) == 1 and found[0].quantity == quantity
    )


def _rows(block: Block, level_unit: Unit, volume_unit: Unit) -> Iterator[tuple[SourceLine, Row]]:
    unit, per = (block.capacity.unit, block.capacity.per) if block.capacity else (None, None)
    capacity_size = unit.size / per.size if unit and per and per.size else 0
    for line, level, volume, capacity, error in block.pairs:
        if isinstance(level, float) and isinstance(volume, float):
            error_pct = error if isinstance(error, float) else parse_number(error.strip("±+/-% "))
            row = Row(
                round(level * (block.level_unit or level_unit).size, 6) + 0.0,
                round(volume * (block.volume_unit or volume_unit).size, 12) + 0.0,
                (round(capacity * capacity_size, 15) or None) if isinstance(capacity, float) else None,
                abs(error_pct) if error_pct else None,
            )
            yield line, row


def _with_sound_capacities(curve: list[Row]) -> Iterator[Row]:
    slopes = [(b.volume_m3 - a.volume_m3) / (b.level_mm - a.level_mm) for a, b in pairwise(curve)]
    for index, row in enumerate(curve):
        near = slopes[max(index - 1, 0) : index + 1]
        factor = 2 if len(near) == 2 and len(curve) >= 8 else 5
        sound = row.capacity_m3_mm and min(near) / factor <= row.capacity_m3_mm <= max(near) * factor
        yield row if sound else replace(row, capacity_m3_mm=None)


def _error_pct(notes: list[SourceLine], sentences: list[str]) -> float | None:
    stated = {
        _stated_error(line, f"{sentence} {below}" if re.fullmatch(r"[±+/ -]*[\d.,]+ ?%", below) else sentence)
        for line, sentence, below in zip(notes, sentences, [*sentences[1:], ""], strict=False)
    } - {None}
    return stated.pop() if len(stated) == 1 else None


def _stated_error(line: SourceLine, sentence: str) -> float | None:
    found = _ERROR.search(_NOT_FIGURES.sub("", sentence))
    if not found or _OF_SOMETHING_ELSE.search(found["label"]):
        return None
    value = float(found["value"].replace(",", "."))
    after = found["after"].strip()
    if line.sheet and value in line.numbers().values() and value < LEAST_ERROR_PCT and not after:
        value = round(value * 100, 9)
    elif after != "%" and (after.isalnum() or "%" not in found["label"]):
        return None
    return value if LEAST_ERROR_PCT <= value <= 10 else None
