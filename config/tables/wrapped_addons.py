"""Add-ons that are printed among the rows, and run on from the foot of one block to the head of the next.

`addons` finds only a set that stands together. These pieces are told by the table itself: in an upright tank,
each millimetre adds a tenth of what a centimetre does.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import isclose
from statistics import median

from config.tables.addons import addons_reason
from config.tables.points import Block, Pair
from config.tables.remarks import Remarks

# The first level of a set as it is written, its size in the table's unit of level, and the most rows.
_KINDS = ((1, 0.1, 10), (0.1, 0.1, 9), (1, 1, 9), (1 / 8, 1 / 8, 7), (1 / 16, 1 / 16, 15))
# The table's usual step and slope must not be the add-ons' own.
_LEAST_ROWS = 30
# A curved bottom has a row or two that hold as much as an add-on would.
_LEAST_LEVELS = 5


def drop_wrapped_addons(blocks: list[Block], remarks: Remarks) -> None:
    """From blocks that have the same units."""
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
            _drop(found, blocks, remarks)


def _drop(addons: list[Pair], blocks: list[Block], remarks: Remarks) -> None:
    for pair in addons:
        remarks.pass_over(pair.line, addons_reason())
    dropped = set(map(id, addons))
    for block in blocks:
        block.pairs = [pair for pair in block.pairs if id(pair) not in dropped]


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
