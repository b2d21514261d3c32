"""Small tables that were read together with the main one, and that only its rows can tell from it."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import isclose
from statistics import median

from calc.message import say
from config.tables.blocks.addons import addons_reason
from config.tables.numerals import readings
from config.tables.points import Block, Pair
from config.tables.remarks import Remarks
from config.tables.rows.sifting import Levels

# No tank has more belts than this.
_MOST_SIDE_ROWS = 30
# For each kind of add-ons: the first level as written, its size in the table's unit, and the most rows.
_KINDS = ((1, 0.1, 10), (0.1, 0.1, 9), (1, 1, 9), (1 / 8, 1 / 8, 7), (1 / 16, 1 / 16, 15))
# The table's usual step and slope must not be the add-ons' own.
_LEAST_ROWS = 30
# A curved bottom has a row or two that hold as much as an add-on would.
_LEAST_LEVELS = 5


def without_side_tables(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """Leave out a short table under other headings, such as the belts', unless it extends the main one."""
    sizes: Counter[object] = Counter()
    for block in blocks:
        sizes[block.headings] += len(block.whole())
    headings, size = sizes.most_common(1)[0]
    main = [block for block in blocks if block.headings == headings]
    unit = main[0].level_unit
    levels = Levels(
        round(value, 6) for block in main for level, _ in block.whole() for value in readings(level)
    )
    kept: list[Block] = []
    for block in blocks:
        own = block.level_unit
        scale = own.size / unit.size if own and unit and unit.size else 1.0
        found = [round(level * scale, 6) for level, _ in block.whole()]
        short = block.headings != headings and len(found) <= min(_MOST_SIDE_ROWS, size / 2)
        within = len(found) == 1 or all(map(levels.spans, found)) or (scale < 1 and max(found) <= 10 * scale)
        # One row in another unit is a data plate's height and capacity.
        is_plate = len(found) == 1 and scale != 1
        if not short or not (block.of_belts or is_plate or (within and not any(map(levels.lacks, found)))):
            kept.append(block)
            continue
        reason = say("this small table stands beside the main one, and was not read")
        for pair in block.pairs:
            remarks.pass_over(pair.line, reason)
        may_be_rows = len(found) > 1 or (bool(kept) and any(map(levels.lacks, found)))
        if may_be_rows and not block.of_belts and not all(level in levels for level in found):
            remarks.warn(block.pairs[0].line, reason)
    return kept


def drop_wrapped_addons(blocks: list[Block], remarks: Remarks) -> None:
    """Add-ons that run on from the foot of one block to the head of the next. The blocks have one unit.

    `find_addons` finds only a set that stands together. These pieces are told by the table itself: in an
    upright tank, each millimetre adds a tenth of what a centimetre does.
    """
    rows = sorted(dict(row for block in blocks for row in block.whole()).items())
    if len(rows) < _LEAST_ROWS:
        return
    step = median(upper[0] - lower[0] for lower, upper in pairwise(rows))
    slope = median((upper[1] - lower[1]) / (upper[0] - lower[0]) for lower, upper in pairwise(rows))
    for first, size, most in _KINDS:
        if most * size > 1.01 * step:
            continue
        runs = [run for block in blocks for run in _runs(block, first)]
        # The table's own first rows may go in finer steps.
        if size == first or len(runs[0]) < _LEAST_LEVELS:
            del runs[0]
        found = [pair for run in runs if _adds(run, first, most, slope * size) for pair in run]
        # Where the rows count up in long runs, even one that stands apart is out of place.
        in_order = size < first and len(runs) * 10 < len(rows)
        if len({pair.level for pair in found}) >= (1 if in_order else _LEAST_LEVELS):
            for pair in found:
                remarks.pass_over(pair.line, addons_reason())
            for block in blocks:
                block.drop(found)


def _runs(block: Block, step: float) -> Iterator[list[Pair]]:
    """Rows whose levels count up in this step. The table's first rows are in one run with the rest."""
    run: list[Pair] = []
    for pair in block.pairs:
        if pair.is_whole:
            if run and not isclose(float(pair.level) - float(run[-1].level), step):
                yield run
                run = []
            run.append(pair)
    if run:
        yield run


def _adds(run: list[Pair], first: float, most: int, each: float) -> bool:
    """Allowing for a slip in the typing of some."""
    if not 0 < round(float(run[-1].level) / first) <= most:
        return False
    due = [each * float(pair.level) / first for pair in run]
    close = sum(abs(float(p.volume) - v) <= max(0.05 * v, each / 4) for p, v in zip(run, due, strict=True))
    return close * 2 > len(run)
