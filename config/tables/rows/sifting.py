"""Which pairs of cells are the table's rows. A row that is mistyped is refused."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import pairwise, takewhile
from math import inf, isclose

from calc.message import say
from config.problems import BadInputError, Problem
from config.tables.cells import (
    Cell,
    is_failed_formula,
    problem,
)
from config.tables.points import Block, Pair, quoted
from config.tables.remarks import MAX_PROBLEMS, Remarks
from config.tables.units import Unit

_MISTYPED_NUMBER = re.compile(r"[\d.,]*[^\W\d][\d.,]*\d|\d[\d.,]*[^\W\d][\d.,]*")


class Levels:
    """The levels that a table has, and those that it lacks."""

    def __init__(self, levels: Iterable[float]) -> None:
        self._levels = sorted(set(levels))
        self._steps = [upper - lower for lower, upper in pairwise(self._levels)]

    def __contains__(self, level: float) -> bool:
        index = bisect_left(self._levels, level)
        return self._levels[index : index + 1] == [level]

    def spans(self, level: float) -> bool:
        return bool(self._levels) and self._levels[0] <= level <= self._levels[-1]

    def around(self, level: float) -> tuple[float, float]:
        """The neighbours of a level that they span and do not have."""
        index = bisect_left(self._levels, level)
        return self._levels[index - 1], self._levels[index]

    def reaches(self, level: float) -> bool:
        """Whether it lies among them, or within two steps of an end."""
        if not self._steps:
            return True
        reach = 2 * (self._levels[-1] - self._levels[0]) / len(self._steps)
        return self._levels[0] - reach <= level <= self._levels[-1] + reach

    def lacks(self, level: float) -> bool:
        """Whether it would be the next step up or down from one of them."""
        if not self._steps or level in self:
            return False
        index = bisect_left(self._levels, level)
        return any(
            isclose(abs(level - self._levels[neighbour]), self._steps[step], rel_tol=1e-4)
            for neighbour, step in ((index - 1, index - 2), (index, index))
            if 0 <= step < len(self._steps)
        )


def sift(blocks: list[tuple[Block, Unit]], remarks: Remarks) -> None:
    """Leave in each block only its rows, telling a faulty row from a page header in the same columns."""
    _drop_padding([block for block, _ in blocks], remarks)
    volumes = {_mm(level, unit): volume for block, unit in blocks for level, volume in block.whole()}
    levels = Levels(volumes)
    problems: list[Problem] = []
    blanks: list[Problem] = []
    for block, unit in blocks:
        rows = []
        for index, pair in enumerate(block.pairs):
            if pair.is_whole and (
                not pair.among_words
                or _fills_a_gap(_mm(pair.level, unit), float(pair.volume), levels, volumes)
                or _fits(block.pairs, index, levels, unit)
            ):
                rows.append(pair)
            elif fault := _fault(block.pairs, index, levels, unit):
                (blanks if pair.volume == "" else problems).append(fault)
                remarks.pass_over(pair.line, fault.message)
            elif isinstance(pair.level, float) or isinstance(pair.volume, float):
                remarks.pass_over(pair.line, say("a header, a footer or a note among the rows"))
        block.pairs = rows
    if problems:
        raise BadInputError(*problems[:MAX_PROBLEMS])
    remarks.warnings += blanks[:MAX_PROBLEMS]


def _drop_padding(blocks: list[Block], remarks: Remarks) -> None:
    """A program may fill the rest of its last page with zeros, and they are not the tank's bottom."""
    for block in blocks:
        rows = [pair for pair in block.pairs if pair.is_whole]
        padding = list(takewhile(lambda pair: pair.level == pair.volume == 0, reversed(rows)))
        levels = [float(pair.level) for pair in rows[: len(rows) - len(padding)]]
        if padding and (levels[0] < levels[-1] and levels == sorted(levels) if levels else len(padding) > 1):
            for pair in padding:
                remarks.pass_over(pair.line, say("zeros that fill up the page"))
            block.drop(padding)


def _mm(level: Cell, unit: Unit) -> float:
    return round(float(level) * unit.size, 6)


def _fills_a_gap(level_mm: float, volume: float, levels: Levels, volumes: dict[float, float]) -> bool:
    """The words on its line may be another block's, and its own block may have no rows next to it."""
    if not (levels.lacks(level_mm) and levels.spans(level_mm)):
        return False
    below, above = levels.around(level_mm)
    return volumes[below] < volume < volumes[above]


def _fits(pairs: list[Pair], index: int, levels: Levels, unit: Unit) -> bool:
    """Whether two numbers on a line with words are a row all the same, as beside a total or a belt's name."""
    level_mm = _mm(pairs[index].level, unit)
    next_to_rows = levels.lacks(level_mm) or any(p.is_whole for p in pairs[max(index - 1, 0) : index + 2 : 2])
    return level_mm not in levels and next_to_rows and _goes_on(pairs, index, 0) and _goes_on(pairs, index, 1)


def _goes_on(pairs: list[Pair], index: int, field: int) -> bool:
    """Whether a pair's level (0) or volume (1) lies between those around it, or goes on from them."""

    def values(some: list[Pair]) -> list[float]:
        return [float((pair.level, pair.volume)[field]) for pair in some if pair.is_whole]

    value = float((pairs[index].level, pairs[index].volume)[field])
    before, after = values(pairs[max(index - 4, 0) : index][::-1]), values(pairs[index + 1 : index + 5])
    if before and after and min(before[0], after[0]) < value < max(before[0], after[0]):
        return True
    return any(
        len(side) > 1 and side[0] != side[1] and 0 < (value - side[0]) / (side[0] - side[1]) < 3
        for side in (before, after)
    )


def _fault(pairs: list[Pair], index: int, levels: Levels, unit: Unit) -> Problem | None:
    line, level, volume, *_ = pair = pairs[index]
    if isinstance(level, str):
        plainly = is_failed_formula(level) or _MISTYPED_NUMBER.fullmatch(level)
        if isinstance(volume, str):
            lost = is_failed_formula(level) and any(p.is_whole for p in pairs[max(index - 1, 0) : index + 2])
        else:
            lost = bool(plainly and not pair.among_words) or _has_lost_its_level(pairs, index, levels, unit)
        reason = say("the level “{text}” is not a number; correct it", text=level)
        return Problem("", line.place_of(pair.level), reason) if lost else None
    if isinstance(volume, float):
        return None
    level_mm = _mm(level, unit)
    if level_mm in levels:
        return None
    if volume == "":
        beside = [other for other in pairs[max(index - 1, 0) : index + 2] if other.is_whole]
        is_row = _goes_on(pairs, index, 0) and (levels.lacks(level_mm) or len(beside) == 2)
        reason = say("{level} has no volume, so the row was left out", level=quoted(level_mm, unit))
        return problem(line, reason) if is_row and level_mm > 0 and not pair.among_words else None
    if not (
        levels.lacks(level_mm) and _goes_on(pairs, index, 0) if pair.among_words else levels.reaches(level_mm)
    ):
        return None
    reason = say(
        "at {level} the volume “{text}” is not a number; correct it",
        level=quoted(level_mm, unit),
        text=volume,
    )
    return Problem("", line.place_of(volume), reason)


def _has_lost_its_level(pairs: list[Pair], index: int, levels: Levels, unit: Unit) -> bool:
    """Whether a volume with no level is a row, and not a page's number or a footer's “Full capacity”."""
    beside = [pair for pair in pairs[max(index - 1, 0) : index + 2] if pair.is_whole]
    if len(beside) == 2 and levels.lacks(_mm((float(beside[0].level) + float(beside[1].level)) / 2, unit)):
        return True
    due = [level for level in _levels_due(pairs, index, unit) if level not in levels and level >= 0]
    if not due:
        return False
    names_it = any(_mm(float(figure), unit) in due for figure in re.findall(r"\d+", str(pairs[index].level)))
    adjoins = any(abs(pair.line.number - pairs[index].line.number) <= 1 for pair in beside)
    return adjoins and (names_it or not pairs[index].among_words) and _goes_on(pairs, index, 1)


def _levels_due(pairs: list[Pair], index: int, unit: Unit) -> Iterator[float]:
    """The level that the rows above lead to, and the one that the rows below do."""
    for side in (pairs[max(index - 4, 0) : index][::-1], pairs[index + 1 : index + 5]):
        found = [float(pair.level) for pair in side if pair.is_whole]
        if found:
            yield _mm(2 * found[0] - found[1], unit) if len(found) > 1 else inf
