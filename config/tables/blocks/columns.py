"""A section whose levels run down a column, in one block or in several side by side."""

import re
from collections import Counter
from itertools import pairwise

from calc.message import say
from config.problems import BadInputError
from config.tables.blocks.levels import join_levels
from config.tables.cells import Sheet, SourceLine, is_wordy, numbers_columns, refusal, spelled
from config.tables.grid import check_width
from config.tables.headings import Heading, Role
from config.tables.notes import several_tanks
from config.tables.numerals import readings, unit_of
from config.tables.points import Block, Pair
from config.tables.remarks import Remarks
from config.tables.splitting.delimited import SPACE
from config.tables.units import BARREL, CUBIC_FOOT, FOOT, plain

Columns = dict[int, Heading]

_READ = (Role.LEVEL, Role.VOLUME, Role.CAPACITY, Role.ERROR)
_MAX_COLUMNS = 200
_BELT = re.compile(r"пояс|\b(?:belt|course|ring|strake)")
# Of two columns that say the same, these give way to the finer unit.
_COARSE_UNITS = (FOOT, BARREL, CUBIC_FOOT)


def column_blocks(sheet: Sheet, headings: Columns, lines: list[SourceLine], remarks: Remarks) -> list[Block]:
    worded = _worded(lines)
    data = [line for line in lines if len(line.numbers()) > 1 and id(line) not in worded]
    counts = Counter(column for line in data for column in line.numbers())
    if not data or max(len(headings), len(counts)) > _MAX_COLUMNS:
        return []
    rows = [line for line in data if line is not data[0] or not numbers_columns(line)] or data
    headings = _with_units_of_cells(_over_their_numbers(headings, sorted(counts)), rows)
    if not _groups({column: heading for column, heading in headings.items() if column in counts}):
        return []
    headings = _repeated(headings, rows, max(counts))
    width = max(headings) + 1
    busy = sorted(column for column, count in counts.items() if count * 2 > len(data))
    unheaded = (column for column in busy if column > min(headings) and column not in headings)
    headed_width = next(unheaded, width) if sheet.separator == SPACE else width
    for line in data:
        check_width(sheet, line, headed_width)
    if sum(column >= width for column in busy) > 1:
        remarks.warn(data[0], say("the columns on the right were not read: no headings stand above them"))
    _check_one_tank(headings, data)
    of_belts = any(_BELT.search(plain(heading.text)) for heading in headings.values())
    headings = {c: h for c, h in join_levels(headings, rows).items() if c in counts or h.role is Role.ERROR}
    groups = _groups(headings)
    _check_no_levels_left(groups, [column for column in busy if column not in _named(headings)], rows)
    blocks = [_block(group, lines, worded) for group in groups]
    for block in blocks:
        block.of_belts = of_belts
        block.headings += ("belts",) * of_belts
    return blocks[:1] + [block for block in blocks[1:] if not _restates(blocks[0], block)]


def _worded(lines: list[SourceLine]) -> set[int]:
    """The ids of the lines that have words in a column of numbers, as a page's header has."""
    words = [(line, column) for line in lines for column, text in line.texts().items() if is_wordy(text)]
    if not words:
        return set()
    balance = Counter(column for line in lines for column in line.numbers())
    balance.subtract(column for _, column in words)
    return {id(line) for line, column in words if balance[column] > 0}


def _with_units_of_cells(headings: Columns, rows: list[SourceLine]) -> Columns:
    """A unit in the cells of a column serves as its heading's, or as its heading."""
    found = dict(headings)
    units = {column: unit for row in rows for column, cell in enumerate(row.cells) if (unit := unit_of(cell))}
    for column, unit in units.items():
        role = Role.LEVEL if unit.quantity == "level" else Role.VOLUME
        heading = headings.get(column, Heading("", Role.UNKNOWN, False))
        if heading.role in (role, Role.UNKNOWN) and not heading.unit:
            found[column] = heading._replace(role=role, unit=unit)
    return dict(sorted(found.items()))


def _repeated(headings: Columns, rows: list[SourceLine], last_column: int) -> Columns:
    """Blocks on the right with no headings take the first block's, if their levels go in its steps."""
    level = next(column for column, heading in headings.items() if heading.role is Role.LEVEL)
    width, step = max(headings) - min(headings) + 1, _usual_step(rows, level)
    for period in (width, width + 1):
        shifts = range(period, last_column - min(headings) + 1, period)
        if step and shifts and all(_usual_step(rows, level + shift) == step for shift in shifts):
            return {column + shift: h for shift in (0, *shifts) for column, h in headings.items()}
    return headings


def _usual_step(rows: list[SourceLine], column: int) -> float | None:
    values = [cell for row in rows if isinstance(cell := row.at(column), float)]
    steps = Counter(round(upper - lower, 6) for lower, upper in pairwise(values))
    return next((step for step, count in steps.items() if count >= 0.8 * steps.total()), None)


def _named(headings: Columns) -> set[int]:
    return {column for column, heading in headings.items() if heading.role is not Role.UNKNOWN}


def _check_no_levels_left(groups: list[Columns], unread: list[int], rows: list[SourceLine]) -> None:
    """A block whose heading of level was not understood would lend its volumes to the next block's levels."""
    for group in groups:
        volume, level = (min(c for c, h in group.items() if h.role is r) for r in (Role.VOLUME, Role.LEVEL))
        step = _usual_step(rows, level)
        if volume < level and volume - 1 in unread and step and _usual_step(rows, volume - 1) == step:
            first, own = rows[0].at(volume - 1), rows[0].at(level)
            if isinstance(first, float) and isinstance(own, float) and abs(own - first) > abs(step):
                raise columns_not_clear(rows[0])


def columns_not_clear(line: SourceLine) -> BadInputError:
    reason = say(
        "it is not clear which column is the level and which the volume; "
        "put headings such as “Level, cm” and “Volume, m3” above them"
    )
    return refusal(line, reason)


def _check_one_tank(headings: Columns, data: list[SourceLine]) -> None:
    for column, heading in headings.items():
        if heading.role is Role.TANK:
            names = {spelled(line.at(column)) for line in data if not numbers_columns(line)} - {""}
            if len(names) > 1:
                raise several_tanks(names)


def unheaded_blocks(headings: Columns, lines: list[SourceLine]) -> list[Block]:
    """Two columns of which one is named; or, with no names, pairs of columns with the level first.

    Even steps on the right and uneven ones on the left may be either way round, and so give nothing.
    """
    rows = [line for line in lines if len(line.numbers()) > 1 and not line.texts()]
    data, worded = [line.numbers() for line in rows], _worded(lines)
    headings = _with_units_of_cells(headings, rows)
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
        return [_block(dict.fromkeys(columns, other) | {column: heading}, lines, worded)]
    even = [_has_even_steps([numbers[c] for numbers in data if c in numbers]) for c in columns]
    if not all(even[::2]) and (len(columns) > 2 or even[1]):
        return []
    return [
        _block({a: level, b: volume}, lines, worded) for a, b in zip(columns[::2], columns[1::2], strict=True)
    ]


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


def _block(group: Columns, lines: list[SourceLine], worded: set[int]) -> Block:
    rows = [line for line in lines if id(line) not in worded]
    level, volume = _only(group, Role.LEVEL, rows), _only(group, Role.VOLUME, rows)
    capacity, error = (next((c for c, h in group.items() if h.role is role), -1) for role in _READ[2:])
    pairs = [
        Pair(line, line.at(level), line.at(volume), line.at(capacity), line.at(error), id(line) in worded)
        for line in lines
    ]
    pairs = [pair for index, pair in enumerate(pairs) if not _is_column_numbers(pairs, index)]
    headings = (plain(group[level].text), plain(group[volume].text))
    return Block(group[level].unit, group[volume].unit, group.get(capacity), pairs, headings)


def _only(group: Columns, role: Role, lines: list[SourceLine]) -> int:
    """The column of a role. There may be several, as in litres and in m³, if they say the same."""
    columns = [column for column, heading in group.items() if heading.role is role]
    columns = [c for c in columns if (unit := group[c].unit) is None or unit.size] or columns[:1]
    columns = [column for column in columns if group[column].unit not in _COARSE_UNITS] or columns
    if len(columns) > 1:  # The tank's full height or capacity may be repeated on every row.
        columns = [c for c in columns if len({line.at(c) for line in lines} - {""}) > 1] or columns
    first, *others = [column for column in columns if group[column].named] or columns
    for other in others:
        sizes = [unit.size if (unit := group[column].unit) else 1.0 for column in (first, other)]
        values = [
            (one, two)
            for line in lines
            if isinstance(one := line.at(first), float) and isinstance(two := line.at(other), float)
            if not numbers_columns(line)
        ]
        if not _say_the_same(values, sizes[1] / sizes[0]):
            reason = say(
                "the columns “{first}” and “{second}” differ, as if the file held several tanks; "
                "keep one tank's level and volume",
                first=group[first].text,
                second=group[other].text,
            )
            raise refusal(lines[0], reason)
    return first


def _say_the_same(values: list[tuple[float, float]], ratio: float) -> bool:
    """To within rounding, where the second of each pair is in a unit `ratio` times the first's."""
    largest = max((min(max(readings(one)), max(readings(two)) * ratio) for one, two in values), default=0.0)
    rounding = 0.0 if ratio == 1 else 0.005 * largest
    return all(
        any(abs(a - b * ratio) <= rounding for a in readings(one) for b in readings(two))
        for one, two in values
    )


def _is_column_numbers(pairs: list[Pair], index: int) -> bool:
    """The line 1, 2 is also 2 litres at 1 cm, if the rows after it go on from there."""
    if not numbers_columns(pairs[index].line):
        return False
    if len(pairs[index].line.numbers()) > 3:
        return True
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
    levels = {id(pair.line): pair.level for pair in first.pairs if isinstance(pair.level, float)}
    values = [
        (levels[id(pair.line)], pair.level)
        for pair in other.pairs
        if isinstance(pair.level, float) and id(pair.line) in levels
    ]
    return not ratio or _say_the_same(values, ratio)
