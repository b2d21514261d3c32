"""A section whose levels run down a column, in one block or in several side by side."""

from collections import Counter
from itertools import pairwise

from calc.message import say
from config.problems import Problem
from config.tables.cells import Sheet, SourceLine, problem, refusal, spelled
from config.tables.grid import check_width
from config.tables.headings import Heading, Role
from config.tables.notes import several_tanks
from config.tables.points import Block, Pair

Columns = dict[int, Heading]

_READ = (Role.LEVEL, Role.VOLUME, Role.CAPACITY, Role.ERROR)
_MAX_COLUMNS = 200


def column_blocks(
    sheet: Sheet, headings: Columns, lines: list[SourceLine], warnings: list[Problem]
) -> list[Block]:
    data = [line for line in lines if len(line.numbers()) > 1]
    if not headings or not data or len(headings) > _MAX_COLUMNS:
        return []
    counts = Counter(column for line in data for column in line.numbers())
    headings = _over_their_numbers(headings, sorted(counts))
    groups = _groups({c: h for c, h in headings.items() if c in counts or h.role is Role.ERROR})
    if not groups:
        return []
    width = max(headings) + 1
    for line in data:
        check_width(sheet, line, width)
    if sum(column >= width and count * 2 > len(data) for column, count in counts.items()) > 1:
        reason = say("the columns on the right were not read: no headings stand above them")
        warnings.append(problem(data[0], reason))
    for column, heading in headings.items():
        if heading.role is Role.TANK:
            names = {spelled(line.at(column)) for line in data if not _numbers_columns(line)} - {""}
            if len(names) > 1:
                raise several_tanks(names)
    first, *others = (_block(group, lines) for group in groups)
    return [first, *(block for block in others if not _restates(first, block))]


def unheaded_blocks(headings: Columns, lines: list[SourceLine]) -> list[Block]:
    """Two columns of which one is named; or, with no names, pairs of columns with the level first.

    Even steps on the right and uneven ones on the left may be either way round, and so give nothing.
    """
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
    """Merged cells and doubled tabs leave a heading beside its numbers; the order still matches them."""
    if len(headings) == len(columns) and not set(columns) <= set(headings):
        needed = [column for column, h in headings.items() if h.role in (Role.LEVEL, Role.VOLUME)]
        if not set(needed) <= set(columns):
            return dict(zip(columns, headings.values(), strict=True))
    return headings


def _groups(headings: Columns) -> list[Columns]:
    """A new block begins where the first column's role comes again, once there is a level and a volume."""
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
    """The column of a role. There may be several, as in litres and in m³, if they say the same."""
    columns = [column for column, heading in group.items() if heading.role is role]
    columns = [c for c in columns if (unit := group[c].unit) is None or unit.size] or columns[:1]
    if len(columns) > 1:  # The tank's full height or capacity may be repeated on every row.
        columns = [c for c in columns if len({line.at(c) for line in lines} - {""}) > 1] or columns
    first, *others = [column for column in columns if group[column].named] or columns
    for other in others:
        sizes = [unit.size if (unit := group[column].unit) else 1.0 for column in (first, other)]
        values = [
            (one * sizes[0], two * sizes[1])
            for line in lines
            if isinstance(one := line.at(first), float) and isinstance(two := line.at(other), float)
            if not _numbers_columns(line)
        ]
        rounding = 0.0 if sizes[0] == sizes[1] else 0.005 * max((one for one, _ in values), default=0.0)
        if any(abs(one - two) > rounding for one, two in values):
            reason = say(
                "the columns “{first}” and “{second}” differ, as if the file held several tanks; "
                "keep one tank's level and volume",
                first=group[first].text,
                second=group[other].text,
            )
            raise refusal(lines[0], reason)
    return first


def _numbers_columns(line: SourceLine) -> bool:
    """Whether a line reads 1, 2, 3…, or 1, 2, 1, 2, as the one under a form's headings does."""
    previous = 0.0
    for cell in line.cells:
        if isinstance(cell, float):
            if cell != previous + 1 and not (cell == 1 and previous > 1):
                return False
            previous = cell
    return previous > 1


def _is_column_numbers(pairs: list[Pair], index: int) -> bool:
    """The line 1, 2 is also 2 litres at 1 cm, if the rows after it go on from there."""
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
    """Whether a block is the first one over again in other units, as inches beside centimetres."""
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
