"""What a table says of its tank's shape, against what tanks are like and what the site file says."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import sqrt

from calc.message import Message, say
from calc.table import CalibrationTable
from config.problems import Problem
from config.tables.cells import problem, refusal
from config.tables.points import Point

# Fewer rows than this are an excerpt, and show no shape.
LEAST_ROWS = 8

# The widest tanks are about 115 m across, and a drum is 0.57 m.
_WIDEST_M2 = 15_000
_NARROWEST_M2 = 0.05
_TALLEST_MM = 40_000
# Proportions are the square root of the cross-section over the height.
_USUAL = (0.25, 7.9)
_FLATTEST = 25
_THINNEST = 0.06
# A table that ends lower than this may be only the bottom of a large tank.
_LOWEST_TOP_MM = 500
_STEEPEST_JUMP = 50
# The thresholds stand at 90 and 95 % of the volume, and a table may go on into the neck or the roof.
_LEAST_SHARE_AT_TRIP = 0.5
# The base height ends at the lip of the gauging hatch, on a neck or a shaft above the shell.
_TALLEST_NECK_MM = 3000


def check_shape(curve: list[Point]) -> None:
    """Refuse a cross-section that no tank has, as litres under a heading of m³ give."""
    levels_mm, volumes_m3 = [p.level_mm for p in curve], [p.volume_m3 for p in curve]
    areas_m2 = _areas_m2(levels_mm, volumes_m3)
    if len(curve) >= LEAST_ROWS:
        usual_m2 = sorted(areas_m2)[len(areas_m2) * 3 // 4]
        # The first step may hold all that lies below the table's zero.
        for area_m2, (lower, upper) in zip(areas_m2[1:], pairwise(curve[1:]), strict=True):
            if area_m2 > _STEEPEST_JUMP * usual_m2 > 0 and upper.volume_m3 > 1.5 * lower.volume_m3:
                reason = say(
                    "the volume leaps from {below} to {volume} at {level}, as if the tank were {times:.0f} "
                    "times wider there; check the unit and the decimal mark of these rows",
                    below=lower.volume,
                    volume=upper.volume,
                    level=upper.level,
                    times=area_m2 / usual_m2,
                )
                raise refusal(upper.line, reason)
    if not _could_be_a_tank(levels_mm, volumes_m3):
        reason = say(
            "{volume} at {level} means a cross-section of {area:.5g} m², which no tank of that height has; "
            "check the units and the decimal mark, and correct the headings",
            volume=curve[-1].volume,
            level=curve[-1].level,
            area=_mean_area_m2(levels_mm, volumes_m3),
        )
        raise refusal(curve[-1].line, reason)


def _could_be_a_tank(levels_mm: Sequence[float], volumes_m3: Sequence[float]) -> bool:
    """Of an excerpt, only the cross-section is judged, and not the proportions.

    >>> levels_mm = range(0, 2401, 100)
    >>> [_could_be_a_tank(levels_mm, [size * level for level in levels_mm]) for size in (0.01, 1e-5, 10)]
    [True, False, False]
    """
    if len(levels_mm) < LEAST_ROWS:
        return _mean_area_m2(levels_mm, volumes_m3) <= _WIDEST_M2
    # A slip in the last row is reported as one, and must not condemn the units.
    levels, volumes = levels_mm[:-1], volumes_m3[:-1]
    area_m2, areas_m2 = _mean_area_m2(levels, volumes), _areas_m2(levels, volumes)
    if not _NARROWEST_M2 <= area_m2 <= _WIDEST_M2:
        return False
    proportion = sqrt(area_m2) / (levels[-1] / 1000)
    # A tank that narrows towards its top lies on its side or is a sphere, and its whole height is there.
    last = len(areas_m2) // 10 + 1
    narrows = sum(areas_m2[-last:]) / last < 0.85 * area_m2
    if proportion > _FLATTEST:
        return not narrows and levels[-1] < _LOWEST_TOP_MM
    return proportion >= _THINNEST or (not narrows and area_m2 > 1)


def is_usual_tank(levels_mm: Sequence[float], volumes_m3: Sequence[float]) -> bool:
    """Never true of two readings that are a thousand times apart."""
    rows = sorted(zip(levels_mm, volumes_m3, strict=True))
    if rows[-1][0] <= max(rows[0][0], 0):
        return False
    area_m2 = _mean_area_m2(*zip(*rows, strict=True))
    return area_m2 > 0 and _USUAL[0] <= sqrt(area_m2) / (rows[-1][0] / 1000) <= _USUAL[1]


def odd_size(curve: list[Point]) -> Iterator[Problem]:
    """A wrong unit that `check_shape` lets by makes a tank as flat as a pond or as tall as a tower."""
    top = curve[-1]
    area_m2 = _mean_area_m2([p.level_mm for p in curve], [p.volume_m3 for p in curve])
    proportion = sqrt(area_m2) / (top.level_mm / 1000)
    if top.level_mm > _TALLEST_MM or proportion < 0.15 or (proportion > 12 and len(curve) > 50):
        reason = say(
            "{volume} at {level} is an unlikely tank; check the units", volume=top.volume, level=top.level
        )
        yield problem(top.line, reason)


def _areas_m2(levels_mm: Sequence[float], volumes_m3: Sequence[float]) -> list[float]:
    rows = zip(levels_mm, volumes_m3, strict=True)
    return [1000 * (upper[1] - lower[1]) / (upper[0] - lower[0]) for lower, upper in pairwise(rows)]


def _mean_area_m2(levels_mm: Sequence[float], volumes_m3: Sequence[float]) -> float:
    return 1000 * (volumes_m3[-1] - volumes_m3[0]) / (levels_mm[-1] - levels_mm[0])


def misfits(
    table: CalibrationTable,
    *,
    trip_level_mm: float,
    base_height_mm: float | None = None,
    dead_cavity_mm: float | None = None,
) -> Iterator[tuple[str, Message]]:
    """Signs that a table is another tank's, or was read in the wrong unit, each with its site key."""
    if table.covers(trip_level_mm):
        share = table.volume_m3(trip_level_mm) / table.full_m3
        if share < _LEAST_SHARE_AT_TRIP:
            reason = say(
                "at {level:g} mm the tank would be only {percent:.0f} % full by its table, which ends at "
                "{top:g} mm; check that it is this tank's table, and its unit of level",
                level=trip_level_mm,
                percent=100 * share,
                top=table.top_mm,
            )
            yield "trip_level_mm", reason
    if base_height_mm and not (
        0.98 * table.top_mm <= base_height_mm <= max(1.5 * table.top_mm, table.top_mm + _TALLEST_NECK_MM)
    ):
        reason = say(
            "a tank with a base height of {height:g} mm cannot have a table that ends at {top:g} mm; "
            "check that it is this tank's table, that it is whole, and its unit of level",
            height=base_height_mm,
            top=table.top_mm,
        )
        yield "base_height_mm", reason
    if dead_cavity_mm and dead_cavity_mm > table.top_mm / 2:
        reason = say(
            "a dead cavity of {height:g} mm is over half of the table, which ends at {top:g} mm; "
            "check both, and the table's unit of level",
            height=dead_cavity_mm,
            top=table.top_mm,
        )
        yield "dead_cavity_mm", reason
