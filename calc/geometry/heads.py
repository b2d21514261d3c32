"""The four heads of ГОСТ 8.346, each filled to the depth at its base."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from calc.geometry.cylinder import MM3_PER_M3, Array, Values, wetted_angle

Shape = Literal["flat", "spherical", "conical", "truncated-cone"]


@dataclass(frozen=True)
class Head:
    """`height_mm` is the inside height f over the base; `small_diameter_mm` is d of a truncated cone."""

    shape: Shape
    height_mm: float = 0
    small_diameter_mm: float = 0

    def volume_m3(self, diameter_mm: float, depth_mm: Values) -> Array:
        if self.shape == "flat":
            return np.zeros(np.shape(depth_mm))
        if self.shape == "spherical":
            return spherical_m3(diameter_mm, self.height_mm, depth_mm)
        if self.shape == "conical":
            return conical_m3(diameter_mm, self.height_mm, depth_mm)
        return truncated_cone_m3(diameter_mm, self.height_mm, self.small_diameter_mm, depth_mm)


def sphere_radius_mm(diameter_mm: float, height_mm: float) -> float:
    """R = (f² + r²)/(2·f): ГОСТ 8.346, Д.8.1.7.

    >>> sphere_radius_mm(3000, 1000)
    1625.0
    """
    return (height_mm**2 + diameter_mm**2 / 4) / (2 * height_mm)


def spherical_m3(diameter_mm: float, height_mm: float, depth_mm: Values) -> Array:
    """ГОСТ 8.346, (Д.37), with its integral J₃ in closed form. The height is at most the radius r.

    With c = R − f, the surface y above the axis and half its width w = √(r² − y²) at the base:

    V = (R²·y − y³/3)·arctg(w/c) − ⅔·c·y·w + ⅔·R³·arccos(−c·y/√(c²y² + R²w²)) − ⅓·c·(2R² + r²)·β

    >>> print(spherical_m3(2000, 1000, 1000).round(4))  # a quarter of a ball: π/3
    1.0472
    """
    radius = diameter_mm / 2
    sphere = sphere_radius_mm(diameter_mm, height_mm)
    centre = sphere - height_mm
    angle, cosine, sine = wetted_angle(diameter_mm, depth_mm)
    surface, half_width = -radius * cosine, radius * sine
    if centre <= 0:  # a hemisphere, whose angles above are 0/0 when it is empty or full
        return np.pi / 6 * (radius + surface) ** 2 * (2 * radius - surface) / MM3_PER_M3
    volume_mm3: Array = (
        (sphere**2 - surface**2 / 3) * surface * np.arctan2(half_width, centre)
        - 2 / 3 * centre * surface * half_width
        + 2 / 3 * sphere**3 * np.arctan2(sphere * half_width, -centre * surface)
        - centre * (2 * sphere**2 + radius**2) / 3 * angle
    )
    return volume_mm3 / MM3_PER_M3


def conical_m3(diameter_mm: float, height_mm: float, depth_mm: Values) -> Array:
    """ГОСТ 8.346, (Д.39), with the J that the solid has; the printed one goes negative.

    V = f·D²/4·J, J = β/3 − ⅔·c·sin β + ⅓·c³·ln|tg(π/4 + β/2)|, c = cos β

    >>> print(conical_m3(2000, 600, 1000).round(4))  # half of π·r²·f/3
    0.3142
    """
    angle, cosine, sine = wetted_angle(diameter_mm, depth_mm)
    # At half full the logarithm is infinite, and its product with c³ is zero.
    logarithm: Array = np.log((1 + sine) / np.maximum(np.abs(cosine), 1e-100))
    return height_mm * diameter_mm**2 / 12 * (angle - 2 * cosine * sine + cosine**3 * logarithm) / MM3_PER_M3


def truncated_cone_m3(
    diameter_mm: float, height_mm: float, small_diameter_mm: float, depth_mm: Values
) -> Array:
    """A cone less the cone cut from it, in place of ГОСТ 8.346, (Д.41).

    V = f·D²/4·(J(z) − μ³·J(zₖ))/(1 − μ), μ = d/D

    >>> print(truncated_cone_m3(2000, 300, 1000, 2000).round(4))  # π·f·(r² + r·rₖ + rₖ²)/3
    0.5498
    """
    apex_mm = height_mm * diameter_mm / (diameter_mm - small_diameter_mm)
    tip_depth_mm = depth_mm - (diameter_mm - small_diameter_mm) / 2
    tip_m3 = conical_m3(small_diameter_mm, apex_mm - height_mm, tip_depth_mm)
    return conical_m3(diameter_mm, apex_mm, depth_mm) - tip_m3
