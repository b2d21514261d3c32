"""A lying cylinder, level or tilted. A depth under the bottom is empty, and one over the top is full."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Values: TypeAlias = Array | float

MM3_PER_M3 = 1e9


def wetted_angle(diameter_mm: float, depth_mm: Values) -> tuple[Array, Array, Array]:
    """β = arccos(1 − 2z) with z = h/D, then its cosine and sine: half the angle of the wetted arc."""
    filled = np.clip(np.divide(depth_mm, diameter_mm), 0.0, 1.0)
    cosine, sine = 1 - 2 * filled, 2 * np.sqrt(filled * (1 - filled))
    return np.arctan2(sine, cosine), cosine, sine


def segment_mm2(diameter_mm: float, depth_mm: Values) -> Array:
    """The wetted part of a cross-section: ГОСТ 8.346, (Д.52).

    S = D²/4·(β − ½·sin 2β)

    >>> print(round(segment_mm2(2000, 1000)))
    1570796
    """
    angle, cosine, sine = wetted_angle(diameter_mm, depth_mm)
    return diameter_mm**2 / 4 * (angle - sine * cosine)


def cylinder_m3(diameter_mm: float, length_mm: float, tilt: float, raised_end_depth_mm: Values) -> Array:
    """ГОСТ 8.346, (Д.52) when level; (Д.27) and (Д.34) when tilted by η. Depths are square to the axis.

    V = D³/(8·η)·(A(β) − A(α)), with β at the lowered end and α at the raised one

    >>> print(cylinder_m3(2000, 10_000, 0.02, 900).round(3))  # half full in the middle: 5·π
    15.708
    """
    if tilt == 0:
        return length_mm / MM3_PER_M3 * segment_mm2(diameter_mm, raised_end_depth_mm)
    lowered = _swept_mm3(diameter_mm, raised_end_depth_mm + tilt * length_mm)
    return (lowered - _swept_mm3(diameter_mm, raised_end_depth_mm)) / (tilt * MM3_PER_M3)


def _swept_mm3(diameter_mm: float, depth_mm: Values) -> Array:
    """∫S dh = D³/8·A(β), with A(β) = sin β − ⅓·sin³β − β·cos β, carried on past the top."""
    angle, cosine, sine = wetted_angle(diameter_mm, depth_mm)
    submerged_mm3: Array = math.pi * diameter_mm**2 / 4 * np.maximum(depth_mm - diameter_mm, 0.0)
    return diameter_mm**3 / 8 * (sine - sine**3 / 3 - angle * cosine) + submerged_mm3
