"""How much a tank holds at each level."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence

_TABLE_STEP_MM = 10


class Shape:
    """Straight lines between (level in mm, volume in m³) rows, carried on past both ends.

    >>> shape = Shape([(100, 1.0), (200, 3.0)])
    >>> shape.volume_m3(50), shape.level_mm(4.0)
    (0.5, 250.0)
    """

    def __init__(self, rows: Iterable[tuple[float, float]]) -> None:
        self.rows = list(rows)
        self.height_mm, self.full_m3 = self.rows[-1]
        self._levels = [min(0.0, self.rows[0][0] - 1)]
        self._volumes = [0.0]
        for level_mm, volume_m3 in self.rows:
            # A step that holds nothing gets a millilitre, so that each volume has one level.
            self._volumes.append(max(volume_m3, self._volumes[-1] + 1e-6))
            self._levels.append(level_mm)

    def volume_m3(self, level_mm: float) -> float:
        return _interpolate(level_mm, self._levels, self._volumes)

    def level_mm(self, volume_m3: float) -> float:
        return _interpolate(volume_m3, self._volumes, self._levels)

    def table_csv(self) -> str:
        """The calibration table that a faultless survey of this tank would give."""
        rows = (f"{level_mm:g},{volume_m3:.3f}\n" for level_mm, volume_m3 in self.rows)
        return "level_mm,volume_m3\n" + "".join(rows)


def horizontal_cylinder(diameter_mm: int, length_mm: int, head_mm: int = 0) -> Shape:
    """With two elliptical heads that each stand out by `head_mm`; they make one ellipsoid together.

    >>> round(horizontal_cylinder(2000, 1000).volume_m3(1000) * 2, 4)
    3.1416
    """
    radius = diameter_mm / 2

    def volume_mm3(level: float) -> float:
        angle = 2 * math.acos(1 - level / radius)
        barrel = radius**2 * (angle - math.sin(angle)) / 2 * length_mm
        return barrel + math.pi * head_mm * level**2 * (1 - level / (3 * radius))

    return _surveyed(diameter_mm, volume_mm3)


def vertical_cylinder(diameter_mm: int, height_mm: int) -> Shape:
    return _surveyed(height_mm, lambda level: math.pi * diameter_mm**2 / 4 * level)


def box(length_mm: int, width_mm: int, height_mm: int) -> Shape:
    return _surveyed(height_mm, lambda level: length_mm * width_mm * level)


def _surveyed(height_mm: int, volume_mm3: Callable[[float], float]) -> Shape:
    return Shape((level, volume_mm3(level) / 1e9) for level in range(0, height_mm + 1, _TABLE_STEP_MM))


def _interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    upper = bisect_right(xs, x, 1, len(xs) - 1)
    lower = upper - 1
    return ys[lower] + (ys[upper] - ys[lower]) * (x - xs[lower]) / (xs[upper] - xs[lower])
