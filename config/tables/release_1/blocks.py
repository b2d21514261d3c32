"""Release 1.0.0: the levels and volumes of a section, in columns or in a grid."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise
from math import isclose
from typing import NamedTuple

from config.tables.cells import Cell, SourceLine
from config.tables.release_1.headings import (
    MAX_HEADING_LINES,
    Heading,
    Quantity,
    Role,
    Unit,
    plain,
    units_in,
    without_units,
)


class Pair(NamedTuple):
    line: SourceLine
    level: Cell
    volume: Cell
    capacity: Cell = ""
    error: Cell = ""


@dataclass
class Block:
    level_unit: Unit | None
    volume_unit: Unit | None
    capacity: Heading | None = None
    pairs: list[Pair] = field(default_factory=list)


Columns = dict[int, Heading]
_READ = (Role.LEVEL, Role.VOLUME, Role.CAPACITY, Role.ERROR)
_MAX_COLUMNS = 200


def column_blocks(headings: Columns, lines: list[SourceLine]) -> list[Block]:
    data = [line for line in lines if len(line.numbers()) > 1]
    if not headings or not data or len(headings) > _MAX_COLUMNS:
        return []
    counts = Counter(column for line in data for column in line.numbers())
    headings = _over_their_numbers(headings, sorted(counts))
    groups = _groups({c: h for c, h in headings.items() if c in counts or h.role is Role.ERROR})
    if not groups:
        return []
    first, *others = (_block(group, lines) for group in groups)
    return [first, *(block for block in others if not _restates(first, block))]


def unheaded_blocks(headings: Columns, lines: list[SourceLine]) -> list[Block]:
    data = [numbers for line in lines if len(numbers := line.numbers()) > 1 and not line.texts()]
    columns = sorted({column for numbers in data for column in numbers})
    if not columns or len(columns) % 2 or len(columns) > _MAX_COLUMNS:
        return []
    level, volume = Heading("", Role.LEVEL, False), Heading("", Role.VOLUME, False)
    known = {c: headings[c] for c in columns if c in headings and headings[c].role is not Role.UNKNOWN}
    if known:
        (column, heading), *more = known.items()
        if more or len(columns) > 2 or heading.role not in (Role.LEVEL, Role.VOLUME):
            return []
        other = volume if heading.role is Role.LEVEL else level
        return [_block(dict.fromkeys(columns, other) | {column: heading}, lines)]
    even = [_has_even_steps([numbers[c] for numbers in data if c in numbers]) for c in columns]
    if not all(even[::2]) and (len(columns) > 2 or even[1]):
        return []
    return [_block({a: level, b: volume}, lines) for a, b in zip(columns[::2], columns[1::2], strict=True)]


def _has_even_steps(values: list[float]) -> bool:
    steps = Counter(round(upper - lower, 6) for lower, upper in pairwise(sorted(set(values))))
    return max(steps.values(), default=0) >= 0.8 * steps.total()


def _over_their_numbers(headings: Columns, columns: list[int]) -> Columns:
    if len(headings) == len(columns) and not set(columns) <= set(headings):
        needed = [column for column, h in headings.items() if h.role in (Role.LEVEL, Role.VOLUME)]
        if not set(needed) <= set(columns):
            return dict(zip(columns, headings.values(), strict=True))
    return headings


def _groups(headings: Columns) -> list[Columns]:
    groups: list[Columns] = [{}]
    for column, heading in headings.items():
        if heading.role in _READ:
            if _is_whole(groups[-1]) and heading.role is next(iter(groups[-1].values())).role:
                groups.append({})
            groups[-1][column] = heading
    if len(groups) > 1 and not _is_whole(groups[-1]):
        rest = groups.pop()
        groups[-1] |= rest
    return [group for group in groups if _is_whole(group)]


def _is_whole(group: Columns) -> bool:
    return {heading.role for heading in group.values()} >= {Role.LEVEL, Role.VOLUME}


def _block(group: Columns, lines: list[SourceLine]) -> Block:
    level, volume = _only(group, Role.LEVEL, lines), _only(group, Role.VOLUME, lines)
    capacity, error = (next((c for c, h in group.items() if h.role is role), -1) for role in _READ[2:])
    pairs = [Pair(line, line.at(level), line.at(volume), line.at(capacity), line.at(error)) for line in lines]
    pairs = [pair for index, pair in enumerate(pairs) if not _is_column_numbers(pairs, index)]
    return Block(group[level].unit, group[volume].unit, group.get(capacity), pairs)


def _only(group: Columns, role: Role, lines: list[SourceLine]) -> int:
    columns = [column for column, heading in group.items() if heading.role is role]
    columns = [c for c in columns if (unit := group[c].unit) is None or unit.size] or columns[:1]
    if len(columns) > 1:  # The tank's full height or capacity may be repeated on every row.
        columns = [c for c in columns if len({line.at(c) for line in lines} - {""}) > 1] or columns
    return next((column for column in columns if group[column].named), columns[0])


def _numbers_columns(line: SourceLine) -> bool:
    previous = 0.0
    for cell in line.cells:
        if isinstance(cell, float):
            if cell != previous + 1 and not (cell == 1 and previous > 1):
                return False
            previous = cell
    return previous > 1


def _is_column_numbers(pairs: list[Pair], index: int) -> bool:
    if not _numbers_columns(pairs[index].line):
        return False
    run = pairs[index : index + 3]
    levels = [pair.level for pair in run if isinstance(pair.level, float)]
    volumes = [pair.volume for pair in run if isinstance(pair.volume, float)]
    if index and pairs[index - 1].level == 0:
        return False
    if min(len(levels), len(volumes)) < len(run) or len(run) < 2:
        return not (index and pairs[index - 1].level == 2)
    steps = {upper - lower for lower, upper in pairwise(levels)}
    return not (len(steps) == 1 and min(steps) > 0 and volumes[0] < volumes[1])


def _restates(first: Block, other: Block) -> bool:
    if not (first.level_unit and other.level_unit) or first.level_unit.size in (0, other.level_unit.size):
        return False
    ratio = other.level_unit.size / first.level_unit.size
    levels = {pair.line.number: pair.level for pair in first.pairs if isinstance(pair.level, float)}
    rounding = 0.005 * max(levels.values(), default=0.0)
    return not ratio or all(
        abs(levels[pair.line.number] - pair.level * ratio) <= rounding
        for pair in other.pairs
        if isinstance(pair.level, float) and pair.line.number in levels
    )


def across_of(line: SourceLine, following: list[SourceLine]) -> dict[int, float] | None:
    across = line.numbers()
    values = list(across.values())
    step = values[1] - values[0]
    if step <= 0 or not all(isclose(upper - lower, step) for lower, upper in pairwise(values)):
        return None
    rows = [numbers for below in following if len(numbers := below.numbers()) > 1]
    if not rows:
        return None
    if min(across) == min(rows[0]) and max(map(len, rows)) == len(across) + 1:
        across = {column + 1: value for column, value in across.items()}
    if min(rows[0]) >= min(across):
        return None
    steps = [b - a for row in rows for a, b in pairwise(row[column] for column in across if column in row)]
    agreeing = max(sum(step >= 0 for step in steps), sum(step <= 0 for step in steps))
    return across if steps and agreeing >= 0.8 * len(steps) else None


def matrix_block(above: list[SourceLine], across: dict[int, float], lines: list[SourceLine]) -> Block:
    left = (column for line in lines if len(line.numbers()) > 1 for column in line.numbers())
    side = max((column for column in left if column < min(across)), default=0)
    texts = [text for line in reversed(above[-MAX_HEADING_LINES:]) for text in line.texts().values()]
    downs = [down for line in lines if isinstance(down := line.at(side), float) and len(line.numbers()) > 1]
    lengths = _stated(texts, "level")
    scale, unit = _side_scale(sorted(set(downs)), list(across.values()), lengths, above[-1])
    pairs = []
    for line in lines:
        down = line.at(side)
        if isinstance(down, float):
            cells = [(down * scale + units, line.at(column)) for column, units in across.items()]
            if len(line.numbers()) > 1:
                pairs += [Pair(line, round(level, 9), volume) for level, volume in cells]
    while pairs and pairs[-1].volume == "":
        pairs.pop()
    volumes = _stated(texts, "volume")
    return Block(unit, volumes[0] if len({unit.size for unit in volumes}) == 1 else None, pairs=pairs)


def _stated(texts: list[str], quantity: Quantity) -> list[Unit]:
    phrases = (phrase for text in texts for phrase in re.split(r"[;,.] ", plain(text)))
    units = (
        unit
        for phrase in phrases
        if not re.search(r"\d", without_units(re.sub(r"20 ?°? ?[cс]\b", "", phrase)))
        for unit in units_in(phrase)
    )
    return list(dict.fromkeys(unit for unit in units if unit.quantity == quantity))


def _side_scale(
    downs: list[float], across: list[float], lengths: list[Unit], top: SourceLine
) -> tuple[float, Unit | None]:
    across_step = across[1] - across[0]
    span = across_step * len(across)
    steps = Counter(round(upper - lower, 9) for lower, upper in pairwise(downs))
    down_step = steps.most_common(1)[0][0] if steps else span
    spans = (span, span - across_step)
    if any(isclose(down_step, each) for each in spans) or isclose(down_step * len(downs), across_step):
        nearest = _stated(list(top.texts().values()), "level") or lengths
        return 1.0, nearest[0] if len(nearest) == 1 else None
    if len(lengths) == 2:
        small, large = sorted(lengths, key=lambda unit: unit.size)
        if small.size and any(isclose(down_step * large.size, each * small.size) for each in spans):
            return large.size / small.size, small
    return 10.0, lengths[0] if lengths else None
