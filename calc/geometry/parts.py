"""Internal parts, which displace liquid. Their heights are levels, as read at the dip point."""

import math
from dataclasses import dataclass

import numpy as np

from calc.geometry.cylinder import Array, Values, cylinder_m3


@dataclass(frozen=True)
class EvenPart:
    """A part that takes the same volume from every centimetre of its height: ГОСТ 8.346, (Д.57).

    >>> print(EvenPart(0.02, bottom_mm=100, top_mm=2100).displaced_m3(600))
    0.005
    """

    volume_m3: float
    bottom_mm: float
    top_mm: float

    def displaced_m3(self, level_mm: Values) -> Array:
        return np.asarray(np.interp(level_mm, (self.bottom_mm, self.top_mm), (0, self.volume_m3)))


@dataclass(frozen=True)
class LyingPipe:
    """A heating coil or a nozzle: ГОСТ 8.346, (Д.59), with the minus sign that a circular segment has.

    >>> print(LyingPipe(diameter_mm=200, length_mm=5000, bottom_mm=150).displaced_m3(250).round(4))
    0.0785
    """

    diameter_mm: float
    length_mm: float
    bottom_mm: float

    @property
    def top_mm(self) -> float:
        return self.bottom_mm + self.diameter_mm

    def displaced_m3(self, level_mm: Values) -> Array:
        return cylinder_m3(self.diameter_mm, self.length_mm, 0, level_mm - self.bottom_mm)


Part = EvenPart | LyingPipe


def frame_m3(section_m2: float, profile_height_mm: float, tank_diameter_mm: float) -> float:
    """A whole stiffening ring, which ГОСТ 8.346, (Д.58), spreads evenly over the tank's diameter.

    V = π·S·(D − b)

    >>> round(frame_m3(0.001, 60, 2060), 5)
    0.00628
    """
    return math.pi * section_m2 * (tank_diameter_mm - profile_height_mm) / 1000
