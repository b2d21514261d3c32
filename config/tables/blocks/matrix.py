"""The grid with tens of the level down the side, units across the top, and volumes within."""

import re
from collections import Counter
from itertools import pairwise
from math import isclose

from calc.message import say
from config.tables.cells import SourceLine, is_wordy, refusal
from config.tables.headings import Role, read_heading
from config.tables.notes import from_the_top
from config.tables.numerals import unit_of
from config.tables.points import Block, Pair
from config.tables.units import Quantity, Unit, phrases_of, plain, units_in, without_units

_TITLE_LINES = 6
_TENS = re.compile(r"десят(?:ки|ок|ков)|\btens\b")


def across_of(line: SourceLine, following: list[SourceLine]) -> dict[int, float] | None:
    """The units by column, if this is the top row of a grid: even steps, over rows that rise across."""
    across = line.numbers()
    values = list(across.values())
    step = values[1] - values[0]
    if step <= 0 or not all(isclose(upper - lower, step) for lower, upper in pairwise(values)):
        return None
    rows = [numbers for below in following if len(numbers := below.numbers()) > 1]
    if not rows:
        return None
    # A text file may have nothing at all in the corner, and then its top row stands one column early.
    if min(across) == min(rows[0]) and max(map(len, rows)) == len(across) + 1:
        across = {column + 1: value for column, value in across.items()}
    if min(rows[0]) >= min(across):
        return None
    steps = [b - a for row in rows for a, b in pairwise(row[column] for column in across if column in row)]
    agreeing = max(sum(step >= 0 for step in steps), sum(step <= 0 for step in steps))
    return across if steps and agreeing >= 0.8 * len(steps) else None


def matrix_block(above: list[SourceLine], across: dict[int, float], lines: list[SourceLine]) -> Block:
    """`above` ends with the top row."""
    left = (column for line in lines if len(line.numbers()) > 1 for column in line.numbers())
    side = max((column for column in left if column < min(across)), default=0)
    texts = [text for line in reversed(above[-_TITLE_LINES:]) for text in line.texts().values()]
    if any(read_heading(text).role is Role.ULLAGE for text in above[-1].texts().values()):
        raise from_the_top()
    downs = [down for line in lines if isinstance(down := line.at(side), float) and len(line.numbers()) > 1]
    in_cells = filter(None, map(unit_of, (*downs, *across.values())))
    lengths = list(dict.fromkeys((*_stated(texts, "level"), *in_cells)))
    down_size, across_size, unit = _scales(
        sorted(set(downs)), list(across.values()), lengths, texts, above[-1]
    )
    pairs = []
    for line in lines:
        down, worded = line.at(side), any(is_wordy(line.at(column)) for column in across)
        if isinstance(down, float) and len(line.numbers()) > 1:
            for column, units in across.items():
                level = round(down * down_size + units * across_size, 9)
                pairs.append(Pair(line, level, line.at(column), among_words=worded))
        elif len(line.numbers()) > len(across) / 2:
            raise refusal(line, say("the level “{text}” is not a number; correct it", text=down))
    top = max((pair.level for pair in pairs if pair.volume != ""), default=0.0)
    pairs = [pair for pair in pairs if float(pair.level) <= float(top)]
    volumes = _stated(texts, "volume") or list(filter(None, (unit_of(pair.volume) for pair in pairs)))
    return Block(unit, volumes[0] if len({unit.size for unit in volumes}) == 1 else None, pairs=pairs)


def _stated(texts: list[str], quantity: Quantity) -> list[Unit]:
    """The units that stand around the corner, nearest first. “Tank of 25 m³” says nothing of the cells."""
    phrases = (phrase for text in texts for phrase in phrases_of(plain(text)))
    units = (
        unit
        for phrase in phrases
        if not re.search(r"\d", without_units(re.sub(r"20 ?°? ?[cс]\b", "", phrase)))
        for unit in units_in(phrase)
    )
    return list(dict.fromkeys(unit for unit in units if unit.quantity == quantity))


def _scales(
    downs: list[float], across: list[float], lengths: list[Unit], texts: list[str], top: SourceLine
) -> tuple[float, float, Unit | None]:
    """What one of the side's numbers and one of the top's are worth, and in which unit."""
    across_step = across[1] - across[0]
    span = across_step * len(across)
    steps = Counter(round(upper - lower, 9) for lower, upper in pairwise(downs))
    down_step = steps.most_common(1)[0][0] if steps else span
    # The last column may repeat the next row's first, and the grid may be turned: units down, tens across.
    spans = (span, span - across_step)
    if any(isclose(down_step, each) for each in spans) or isclose(down_step * len(downs), across_step):
        nearest = _stated(list(top.texts().values()), "level") or lengths
        return 1.0, 1.0, nearest[0] if len(nearest) == 1 else None
    if len(lengths) == 2:
        small, large = sorted(lengths, key=lambda unit: unit.size)
        if small.size and any(isclose(down_step * large.size, each * small.size) for each in spans):
            return round(large.size / small.size, 9), 1.0, small
        if small.size and isclose(across_step * large.size, down_step * len(downs) * small.size):
            return 1.0, round(large.size / small.size, 9), small
    if (
        len(lengths) < 2
        and isclose(down_step * 10, span)
        and any(_TENS.search(plain(text)) for text in texts)
    ):
        return 10.0, 1.0, lengths[0] if lengths else None
    reason = say(
        "it is not clear how the side and the top of this grid add up to a level; write the side in full "
        "(0, 10, 20…), or name both units in the corner (“cm \\ mm”). If the columns are tanks, keep one"
    )
    raise refusal(top, reason)
