"""Points as one rising curve. What cannot be right is refused with its row and level."""

from itertools import groupby, pairwise
from math import isclose

from calc.message import say
from config.problems import BadInputError, Problem
from config.tables.cells import problem, refusal
from config.tables.notes import from_the_top
from config.tables.points import Point
from config.tables.remarks import MAX_PROBLEMS


def rising_curve(points: list[Point]) -> list[Point]:
    """In order of level, with a row that is printed twice taken once."""
    if negative := [point for point in points if min(point.level_mm, point.volume_m3) < 0]:
        reason = say(
            "{volume} at {level}: neither may be negative; measure both from the bottom of the tank",
            level=negative[0].level,
            volume=negative[0].volume,
        )
        raise refusal(negative[0].line, reason)
    curve = _one_volume_a_level(points)
    if len(curve) < 2:
        raise refusal(None, say("a calibration table needs at least two rows"))
    sheets = [sheet for sheet, _ in groupby(point.line.sheet for point in curve)]
    if len(sheets) > 2 * len(set(sheets)):
        reason = say(
            "the sheets “{first}” and “{second}” cover the same levels, as if the file held several tanks; "
            "keep the one table",
            first=sheets[0],
            second=sheets[1],
        )
        raise refusal(None, reason)
    rises = [upper.volume_m3 - lower.volume_m3 for lower, upper in pairwise(curve)]
    falls = [index for index, rise in enumerate(rises) if rise < 0]
    if len(falls) > 3 * sum(rise > 0 for rise in rises):
        raise from_the_top()
    if falls:
        culprits = dict.fromkeys(_culprit(curve, index) for index in falls[:MAX_PROBLEMS])
        raise BadInputError(*(_out_of_order(curve, index) for index in culprits))
    if rises.count(0) > 0.75 * len(rises):
        reason = say("the volume hardly rises with the level; check the column and its decimal mark")
        raise refusal(curve[rises.index(0) + 1].line, reason)
    return curve


def _one_volume_a_level(points: list[Point]) -> list[Point]:
    by_level: dict[float, Point] = {}
    clashes = []
    for point in points:
        first = by_level.setdefault(point.level_mm, point)
        if not isclose(first.volume_m3, point.volume_m3, rel_tol=1e-9):
            clashes.append((first, point))
    if not clashes:
        return [by_level[level_mm] for level_mm in sorted(by_level)]
    problems = [
        problem(
            second.line,
            say(
                "the level {level} has two volumes, {second} here and {first} in {place}; "
                "correct one of them",
                level=second.level,
                second=second.volume,
                first=first.volume,
                place=first.line.place,
            ),
        )
        for first, second in clashes[:MAX_PROBLEMS]
    ]
    if len(clashes) > 1 and len(clashes) * 4 > len(by_level):
        reason = say(
            "the levels come again with other volumes, as if the file held several tanks; "
            "save each tank's table in a file of its own"
        )
        problems = [problem(None, reason), problems[0]]
    raise BadInputError(*problems)


def _culprit(curve: list[Point], index: int) -> int:
    """Of the two rows of a fall, the one without which the curve rises, or rises more evenly."""

    def unevenness_without(left_out: int) -> float:
        rest = [curve[i] for i in range(max(index - 2, 0), min(index + 4, len(curve))) if i != left_out]
        slopes = [(b.volume_m3 - a.volume_m3) / (b.level_mm - a.level_mm) for a, b in pairwise(rest)]
        return max(slopes) - min(slopes) if min(slopes) >= 0 else float("inf")

    return min(index + 1, index, key=unevenness_without)


def _out_of_order(curve: list[Point], index: int) -> Problem:
    point = curve[index]
    if 0 < index < len(curve) - 1 and curve[index - 1].volume_m3 <= curve[index + 1].volume_m3:
        reason = say(
            "the volume falls: at {level} it is {volume}, which is not between {below} and {above} "
            "of the rows beside it; correct it from the signed table",
            level=point.level,
            volume=point.volume,
            below=curve[index - 1].volume,
            above=curve[index + 1].volume,
        )
    else:
        other = curve[index - 1 if index else 1]
        reason = say(
            "the volume falls: at {level} it is {volume}, and at {other_level} it is {other_volume}; "
            "correct it from the signed table",
            level=point.level,
            volume=point.volume,
            other_level=other.level,
            other_volume=other.volume,
        )
    return problem(point.line, reason)
