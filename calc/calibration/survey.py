"""The geometric method's readings reduced to inside sizes (ГОСТ 8.346, Д.1 to Д.7), and a course's shape."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

Sections = tuple[float, float, float]
"""One figure for each of a course's left, middle and right sections."""


class Deformation(NamedTuple):
    found_mm: float
    limit_mm: float


class Diameters(NamedTuple):
    """A course's inside diameters D₁ and D₂, square to each other, in its three sections."""

    first_mm: Sections
    second_mm: Sections

    @property
    def mean_mm(self) -> float:
        """Dᵢ, (Д.4) to (Д.6)."""
        return fmean(self.first_mm + self.second_mm)

    @property
    def ovality(self) -> Deformation:
        """|D₁ − D₂| ≤ 0.0015·(D₁ + D₂): formula (3).

        >>> Diameters((2004, 2004, 2004), (1996, 1996, 1996)).ovality
        Deformation(found_mm=8.0, limit_mm=6.0)
        """
        first, second = fmean(self.first_mm), fmean(self.second_mm)
        return Deformation(abs(first - second), 0.0015 * (first + second))

    @property
    def taper(self) -> Deformation:
        """The left section against the right: formula (4)."""
        return self._between(0, 2)

    @property
    def barrelling(self) -> Deformation:
        """The middle section against the end that is worse: formulas (5) and (6)."""
        return max(self._between(1, 0), self._between(1, 2), key=lambda end: end.found_mm - end.limit_mm)

    def _between(self, one: int, other: int) -> Deformation:
        """Over both directions, Σ|D′ − D″| ≤ 0.003·Σ(D′ + D″)."""
        return Deformation(
            sum(abs(direction[one] - direction[other]) for direction in self),
            0.003 * sum(direction[one] + direction[other] for direction in self),
        )


def tilt(front_mm: float, rear_mm: float, span_mm: float) -> float:
    """η = (h₁ − h₂)/Lp, from the water in two tubes or against two rules: (Д.1).

    >>> tilt(180, 96, 7000)
    0.012
    """
    return (front_mm - rear_mm) / span_mm


def diameters_from_outside(
    circumference_mm: Sections, outside_diameter_mm: Sections, wall_mm: float, paint_mm: float
) -> Diameters:
    """D₁ = P/π − 2·(δp + δс.к) and D₂ = Dн − 2·(δp + δс.к): (Д.7) to (Д.10).

    >>> round(diameters_from_outside((8700, 8700, 8700), (2769, 2769, 2769), 4, 0.3).mean_mm, 1)
    2760.5
    """

    def inside(outside_mm: Sections, scale: float) -> Sections:
        left, middle, right = (size / scale - 2 * (wall_mm + paint_mm) for size in outside_mm)
        return left, middle, right

    return Diameters(inside(circumference_mm, math.pi), inside(outside_diameter_mm, 1))


def skirt_diameter_mm(course_diameter_mm: float, wall_mm: float) -> float:
    """Dп = D − 2·δп, for a head that is set into the end course: (Д.11) and (Д.12).

    >>> skirt_diameter_mm(2760, 5)
    2750
    """
    return course_diameter_mm - 2 * wall_mm


def inside_lengths_mm(
    outside_mm: Sequence[float], laps_mm: Sequence[float], front_mm: float, rear_mm: float
) -> list[float]:
    """lᵢ, (Д.13) to (Д.17): inside, a lap belongs to the inner of its two courses.

    There is a lap for each seam, positive where the later course lies over the earlier one. `front_mm` and
    `rear_mm` are what each head adds to its course: its projection, less its recess and its skirt.

    >>> inside_lengths_mm([1500, 1420, 1500], [-40, 40], front_mm=-70, rear_mm=-120)
    [1390, 1500, 1340]
    """
    gained_behind = [*laps_mm, rear_mm]
    gained_ahead = [front_mm, *(-lap for lap in laps_mm)]
    return [sum(terms) for terms in zip(outside_mm, gained_ahead, gained_behind, strict=True)]


def head_height_mm(outside_height_mm: float, projection_mm: float, recess_mm: float, wall_mm: float) -> float:
    """f = F − lв + lу − δд: (Д.23) to (Д.25).

    >>> head_height_mm(415, projection_mm=30, recess_mm=0, wall_mm=5)
    380
    """
    return outside_height_mm - projection_mm + recess_mm - wall_mm
