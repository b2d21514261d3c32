"""The error of the geometric method at each level: ГОСТ 8.346, Д.9.5 as amended.

The standard takes the tank as one cylinder of the mean diameter, and multiplies each size's relative error by
the sensitivity ∂ln V/∂ln x. Four of its printed sensitivities are not that derivative. `error_pct` uses the
true ones unless it is asked for the printed ones, which the journal shows beside them.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from calc.geometry.cylinder import MM3_PER_M3, Array, cylinder_m3, segment_mm2, wetted_angle
from calc.geometry.tank import Ring, Tank

LARGE_TANK_M3 = 100
DIP_POINT_ERROR_MM = 5
WATER_COLUMN_ERROR_MM = 1


class SizeErrors(NamedTuple):
    """δD, δL, δη, δl₃ and δHб, in per cent. The last three are 0 where they play no part."""

    diameter: float
    length: float
    tilt: float = 0
    dip_point: float = 0
    base_height: float = 0


class Sensitivities(NamedTuple):
    """∂ln V/∂ln x of the cylinder at each level, for the sizes of `SizeErrors`."""

    diameter: Array
    length: Array
    tilt: Array
    dip_point: Array
    base_height: Array


def tape_error_mm(length_mm: float) -> float:
    """Δ = 0.3 + 0.15·(L − 1), with L in metres: a class 2 tape of ГОСТ 7502.

    >>> round(tape_error_mm(7000), 2)
    1.2
    """
    return 0.3 + 0.15 * (length_mm / 1000 - 1)


def size_errors(
    tank: Tank,
    courses: Sequence[Ring],
    measured_outside: Sequence[bool],
    capacity_m3: float,
    tilt_span_mm: float,
) -> SizeErrors:
    """(Д.60а), (Д.60б) and the terms under them, from the limits of table 1.

    δD = ΣDᵢ²·lᵢ·δDᵢ/(D²·L); ΔL = 0.01·δl·√Σlᵢ²; Δη = (√(Δh₁² + Δh₂²) + η·ΔLp)/Lp

    >>> from calc.geometry.heads import Head
    >>> courses = (Ring(2760, 2000),) * 4
    >>> errors = size_errors(Tank(courses, Head("flat"), Head("flat")), courses, [False] * 4, 48, 8000)
    >>> round(errors.diameter, 3), round(errors.length, 3)
    (0.08, 0.05)
    """
    inside_pct, outside_pct, length_pct = (
        (0.06, 0.08, 0.08) if capacity_m3 >= LARGE_TANK_M3 else (0.08, 0.1, 0.1)
    )
    weighted = sum(
        course.diameter_mm**2 * course.length_mm * (outside_pct if outside else inside_pct)
        for course, outside in zip(courses, measured_outside, strict=True)
    )
    diameter = weighted / (tank.mean_diameter_mm**2 * tank.length_mm)
    length = length_pct * math.hypot(*(course.length_mm for course in courses)) / tank.length_mm
    if tank.tilt == 0:
        return SizeErrors(diameter, length)
    tilt_error = (
        math.sqrt(2) * WATER_COLUMN_ERROR_MM + tank.tilt * tape_error_mm(tilt_span_mm)
    ) / tilt_span_mm
    return SizeErrors(
        diameter,
        length,
        tilt=100 * tilt_error / tank.tilt,
        dip_point=100 * DIP_POINT_ERROR_MM / _dip_point_mm(tank),
        base_height=0 if tank.gauge_pipe else 100 * tape_error_mm(tank.base_height_mm) / tank.base_height_mm,
    )


def error_pct(tank: Tank, errors: SizeErrors, level_mm: Array, *, as_printed: bool = False) -> Array:
    """δV, NaN where the cylinder is empty: (Д.60) and (Д.60в) when tilted, (Д.60г) when level.

    >>> from calc.geometry.heads import Head
    >>> tank = Tank((Ring(2000, 8000),), Head("flat"), Head("flat"))
    >>> error_pct(tank, SizeErrors(diameter=0.08, length=0.05), np.array([0.0, 2000.0])).round(3)
    array([  nan, 0.168])
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        if tank.tilt == 0:
            factor = level_tank_sensitivity(tank.mean_diameter_mm, level_mm)
            return np.hypot(errors.diameter * factor, errors.length)
        factors = tilted_tank_sensitivities(tank, level_mm, as_printed=as_printed)
        squares = [(error * factor) ** 2 for error, factor in zip(errors, factors, strict=True)]
    total: Array = 1.1 * np.sqrt(np.sum(squares, axis=0))
    return total


def level_tank_sensitivity(diameter_mm: float, level_mm: Array) -> Array:
    """∂ln V/∂ln D = 2 − F, with F of (Д.60д) in a form that holds at the top too.

    F = 2·sin α·(1 − cos α)/(α − sin α·cos α)

    >>> level_tank_sensitivity(2000, np.array([1000.0])).round(4)  # 2 − 4/π
    array([0.7268])
    """
    angle, cosine, sine = wetted_angle(diameter_mm, level_mm)
    return 2 - 2 * sine * (1 - cosine) / (angle - sine * cosine)


def tilted_tank_sensitivities(tank: Tank, level_mm: Array, *, as_printed: bool = False) -> Sensitivities:
    """The factors of (Д.60) and (Д.60в). Below Hи the raised end is dry, and the two are one formula.

    The standard's ψ/(A·D·√(z − z²)) is the growth of ln V with the depth at one end, which is S/(η·V):
    q(β) at the lowered end and q(α) at the raised one. With s = l₃ + 2·Hб·η:

    size   true                               printed
    D      3 − (z·q(β) − y·q(α))·D            the same
    L      η·L·q(β)                           η·L·(q(α) − q(β))
    η      η·((L − s)·q(β) + s·q(α)) − 1      η·(L − s)·(q(α) − q(β)) − 1
    l₃     η·l₃·(q(α) − q(β))                 the same
    Hб     η²·Hб·(q(α) − q(β))                2·η·Hб·(q(α) − q(β))

    Below Hи the printed G₂ and G₃ are true, and G₅ is as printed above.
    """
    diameter, length, tilt = tank.mean_diameter_mm, tank.length_mm, tank.tilt
    base_height = 0 if tank.gauge_pipe else tank.base_height_mm
    raised_mm = np.asarray(tank.raised_end_depth_mm(level_mm))
    lowered_mm = raised_mm + tilt * length
    swept_mm3 = tilt * MM3_PER_M3 * cylinder_m3(diameter, length, tilt, raised_mm)
    at_raised = segment_mm2(diameter, raised_mm) / swept_mm3
    at_lowered = segment_mm2(diameter, lowered_mm) / swept_mm3
    across = at_raised - at_lowered
    lever_mm = tank.dip_from_raised_end_mm + 2 * base_height * tilt
    true = Sensitivities(
        diameter=3 - lowered_mm * at_lowered + raised_mm * at_raised,
        length=tilt * length * at_lowered,
        tilt=tilt * ((length - lever_mm) * at_lowered + lever_mm * at_raised) - 1,
        dip_point=tilt * _dip_point_mm(tank) * across,
        base_height=tilt**2 * base_height * across,
    )
    if not as_printed:
        return true
    return true._replace(
        length=np.where(raised_mm > 0, tilt * length * across, true.length),
        tilt=np.where(raised_mm > 0, tilt * (length - lever_mm) * across - 1, true.tilt),
        base_height=2 * tilt * base_height * across,
    )


def _dip_point_mm(tank: Tank) -> float:
    """l₃ cancels between its relative error and its sensitivity, so any figure will do for a zero."""
    return tank.dip_from_raised_end_mm or 1
