"""Warnings about a curve that rises and yet looks wrong. No level or volume is ever changed."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from math import isclose, prod
from statistics import median

from calc.message import say
from config.problems import Problem
from config.tables.cells import problem
from config.tables.physics import LEAST_ROWS, odd_size
from config.tables.points import Point, quoted
from config.tables.remarks import MAX_PROBLEMS

# An end of a table is far from the other rows if its step is this many times theirs.
FAR_STEPS = 3


def doubts(curve: list[Point]) -> list[Problem]:
    if len(curve) < LEAST_ROWS:
        return []
    resolution_m3 = _resolution_m3(curve)
    at_top = break_at_top(curve)
    curve = curve[:-1] if at_top else curve
    return [
        *odd_size(curve),
        *islice(_missing_rows(curve), MAX_PROBLEMS),
        *islice(_breaks(curve, resolution_m3), MAX_PROBLEMS),
        *([at_top] if at_top else []),
    ]


def with_sound_capacities(curve: list[Point], warnings: list[Problem]) -> list[Point]:
    """A printed coefficient that the volumes contradict is dropped, and the slope stands in for it."""
    slopes = _slopes(curve)
    wrong = set()
    for index, point in enumerate(curve):
        near = slopes[max(index - 1, 0) : index + 1]
        # In an excerpt, and at the ends where the slope changes fast, only a wrong unit shows.
        factor = 2 if len(near) == 2 and len(curve) >= LEAST_ROWS else 5
        if point.capacity_m3_mm and not min(near) / factor <= point.capacity_m3_mm <= max(near) * factor:
            wrong.add(index)
    if not wrong:
        return curve
    first = curve[min(wrong)]
    reason = say(
        "the capacity coefficient disagrees with the volumes at {level} (rows like this: {count}); "
        "the slope of the table is used there instead",
        level=first.level,
        count=len(wrong),
    )
    warnings.append(problem(first.line, reason))
    return [point._replace(capacity_m3_mm=None) if i in wrong else point for i, point in enumerate(curve)]


def _slopes(curve: list[Point]) -> list[float]:
    return [(b.volume_m3 - a.volume_m3) / (b.level_mm - a.level_mm) for a, b in pairwise(curve)]


def _missing_rows(curve: list[Point]) -> Iterator[Problem]:
    """One long step among even ones is a lost row or a lost page. Many tables leap from level 0."""
    steps = [upper.level_mm - lower.level_mm for lower, upper in pairwise(curve)]
    for index, step in enumerate(steps):
        usual, *around = steps[max(index - 2, 0) : index] + steps[index + 1 : index + 3]
        is_long = step > (1.5 if len(around) == 3 else FAR_STEPS) * usual
        if is_long and curve[index].level_mm > 0 and all(isclose(each, usual) for each in around):
            reason = say(
                "there are no rows between {low} and {high}; check that none was lost",
                low=curve[index].level,
                high=curve[index + 1].level,
            )
            yield problem(curve[index + 1].line, reason)


def _breaks(curve: list[Point], resolution_m3: float) -> Iterator[Problem]:
    """Rows that stand off the cubic through their neighbours by far more than the rows around them do."""
    last, slopes = len(curve) - 1, _slopes(curve)
    offsets = [0.0, *(abs(curve[i].volume_m3 - _expected_m3(curve, i)) for i in range(1, last))]
    # Beside an end the cubic is lopsided, and a horizontal tank's curve is furthest from being one.
    offsets[1] *= 0.15
    offsets[-1] *= 0.15
    for index, offset in enumerate(offsets):
        if offset <= 2.5 * resolution_m3 or offset < max(offsets[max(index - 2, 0) : index + 3]):
            continue
        step_mm = (curve[index + 1].level_mm - curve[index - 1].level_mm) / 2
        rise_m3 = (curve[index + 1].volume_m3 - curve[index - 1].volume_m3) / 2
        around = offsets[max(index - 12, 0) : max(index - 2, 0)] + offsets[index + 3 : index + 13]
        # At a seam or the top of a cone the slope changes and stays; at a typing error it swings back.
        near = slopes[max(index - 2, 0) : index + 2]
        swing_m3 = (sum(abs(b - a) for a, b in pairwise(near)) - abs(near[-1] - near[0])) * step_mm
        if offset > max(0.04 * rise_m3, 8 * median(around)) and swing_m3 > offset:
            # A wrong row puts each neighbour off by two thirds; if the inner one is not, look outwards.
            outwards = {2: -1, last - 2: 1}.get(index, 0)
            wrong = index + outwards if offsets[index - outwards] < 0.45 * offset else index
            yield _break_at(curve[wrong], _expected_m3(curve, wrong), resolution_m3)


def break_at_top(curve: list[Point]) -> Problem | None:
    """The last row has no neighbour above to give it away: its slope jumps, or its level is far off."""
    below, top, slopes = curve[-2], curve[-1], _slopes(curve[-5:])
    step_mm, resolution_m3 = top.level_mm - below.level_mm, _resolution_m3(curve)
    jump_m3 = (slopes[-1] - 1.3 * max(slopes[:-1])) * step_mm
    if step_mm > below.level_mm:
        return _break_at(top, below.volume_m3 + slopes[-2] * step_mm, resolution_m3)
    if jump_m3 > 2.5 * resolution_m3 and slopes[-2] > 0.6 * slopes[-3]:
        return _break_at(top, _expected_m3(curve, len(curve) - 1), resolution_m3)
    return None


def _expected_m3(curve: list[Point], index: int) -> float:
    """Lagrange's polynomial through the four nearest other rows."""
    start = min(max(index - 2, 0), len(curve) - 5)
    others: Sequence[Point] = curve[start:index] + curve[index + 1 : start + 5]
    level_mm = curve[index].level_mm
    return sum(
        one.volume_m3
        * prod((level_mm - two.level_mm) / (one.level_mm - two.level_mm) for two in others if two is not one)
        for one in others
    )


def _resolution_m3(curve: list[Point]) -> float:
    """The last digit that the volumes are printed to, from hundreds of their unit down to millionths."""
    size = curve[0].volume_unit.size
    values = [point.volume_m3 / size for point in curve[:: len(curve) // 200 + 1]]
    for digits in range(-1, 6):
        if sum(abs(value - round(value, digits)) < 1e-7 for value in values) > 0.9 * len(values):
            return size * 10.0**-digits
    return size * 1e-6


def _break_at(point: Point, expected_m3: float, resolution_m3: float) -> Problem:
    reason = say(
        "at {level} the volume {volume} breaks the curve; one would expect about {expected}. "
        "Check it against the signed table",
        level=point.level,
        volume=point.volume,
        expected=quoted(round(expected_m3 / resolution_m3) * resolution_m3, point.volume_unit),
    )
    return problem(point.line, reason)
