"""A whole tank as ГОСТ 8.346, annex Д, has it: coaxial rings between two heads, less its internal parts."""

import math
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, NamedTuple

from calc.geometry.cylinder import Array, Values, cylinder_m3
from calc.geometry.heads import Head
from calc.geometry.parts import Part

LEAST_TILT = 0.0005


class Ring(NamedTuple):
    """A course of the shell, or the cylindrical skirt of a head, by its inside sizes."""

    diameter_mm: float
    length_mm: float


@dataclass(frozen=True)
class Tank:
    """The front is the lowered end, and `rings` run from it. Levels are read at the dip point.

    `tilt` η is 0 for a level tank. Without a gauge pipe the tape hangs plumb from a hatch that is
    `base_height_mm` above the bottom, so it lands nearer the lowered end than the hatch is.

    >>> tank = Tank((Ring(3000, 8000),), Head("spherical", 1000), Head("spherical", 1000))
    >>> print(tank.volume_m3(3000).round(3))
    64.664
    """

    rings: tuple[Ring, ...]
    front_head: Head
    rear_head: Head
    tilt: float = 0
    dip_from_raised_end_mm: float = 0
    gauge_pipe: bool = True
    base_height_mm: float = 0
    parts: tuple[Part, ...] = ()

    @property
    def length_mm(self) -> float:
        """L, (Д.18) to (Д.21)."""
        return sum(ring.length_mm for ring in self.rings)

    @property
    def mean_diameter_mm(self) -> float:
        """D = ΣDᵢ·lᵢ/L, (Д.22)."""
        return sum(ring.diameter_mm * ring.length_mm for ring in self.rings) / self.length_mm

    @property
    def dip_diameter_mm(self) -> float:
        """Dₖ, of the ring under the dip point. On a seam the weight rests on the narrower ring."""
        return min(
            ring.diameter_mm
            for ring, behind_mm in self._rings_from_raised_end()
            if behind_mm - 1e-6 <= self.dip_from_raised_end_mm <= behind_mm + ring.length_mm + 1e-6
        )

    @property
    def initial_level_mm(self) -> float:
        """Hи, at which the liquid reaches the raised end: (Д.28а) with a gauge pipe, else (Д.28)."""
        if self.gauge_pipe:
            return self.dip_from_raised_end_mm * self.tilt
        sine = self.tilt / self._secant
        return (self.dip_from_raised_end_mm + self.base_height_mm * sine) * sine

    @property
    def full_m3(self) -> float:
        over_the_top_mm = 2 * max(ring.diameter_mm for ring in self.rings) + self.tilt * self.length_mm
        return float(self.volume_m3(over_the_top_mm))

    def raised_end_depth_mm(self, level_mm: Values) -> Values:
        """(H − Hи)·√(1 + η²), over the bottom line of the ring under the dip point: (Д.36)."""
        return (level_mm - self.initial_level_mm) * self._secant

    def volume_m3(self, level_mm: Values) -> Array:
        """V = Vц + Vд1 + Vд2 − Vвд: (Д.26), (Д.33) and (Д.51)."""
        over_axis_mm = self.raised_end_depth_mm(level_mm) - self.dip_diameter_mm / 2

        def depth_mm(ring: Ring, from_raised_end_mm: float) -> Values:
            return over_axis_mm + (ring.diameter_mm / 2 + self.tilt * from_raised_end_mm)

        front, rear = self.rings[0], self.rings[-1]
        volume = self.front_head.volume_m3(front.diameter_mm, depth_mm(front, self.length_mm))
        volume += self.rear_head.volume_m3(rear.diameter_mm, depth_mm(rear, 0))
        for ring, behind_mm in self._rings_from_raised_end():
            volume += cylinder_m3(ring.diameter_mm, ring.length_mm, self.tilt, depth_mm(ring, behind_mm))
        for part in self.parts:
            volume -= part.displaced_m3(level_mm)
        return volume

    def limit_level_mm(self, neck_depth_mm: float) -> float:
        """Hпр, where the liquid meets the neck: (9) when level or with a gauge pipe, else (Д.47).

        By (Д.48) and (Д.49), a shallow neck leaves the limit to the top of the lowered end.
        """
        under_neck_mm = self.dip_diameter_mm - neck_depth_mm
        if self.gauge_pipe or self.tilt == 0:
            return under_neck_mm
        if neck_depth_mm >= (self.length_mm - self.dip_from_raised_end_mm) * self.tilt:
            return under_neck_mm * self._secant
        return self._level_mm((self.rings[0].diameter_mm + self.dip_diameter_mm) / 2, self.length_mm)

    def dead_level_mm(self, outlet_height_mm: float, end: Literal["raised", "lowered"]) -> float:
        """Hм.п, at which the outlet runs dry: (Д.62) to (Д.65). Under zero, the tape cannot show it."""
        from_raised_end_mm = 0 if end == "raised" else self.length_mm
        if self.gauge_pipe:
            return outlet_height_mm + (self.dip_from_raised_end_mm - from_raised_end_mm) * self.tilt
        return self._level_mm(outlet_height_mm, from_raised_end_mm)

    @property
    def _secant(self) -> float:
        return math.hypot(1, self.tilt)

    def _level_mm(self, depth_mm: float, from_raised_end_mm: float) -> float:
        return self.initial_level_mm + (depth_mm - self.tilt * from_raised_end_mm) / self._secant

    def _rings_from_raised_end(self) -> list[tuple[Ring, float]]:
        """Each ring with the length of shell behind it."""
        rings = self.rings[::-1]
        return list(zip(rings, accumulate((ring.length_mm for ring in rings), initial=0.0), strict=False))
