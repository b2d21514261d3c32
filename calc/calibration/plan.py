"""The doses of a filling, worked out beforehand from the tank's drawing: ГОСТ 8.346, 9.2.3.1 and 9.2.4."""

import math
from itertools import pairwise
from typing import NamedTuple

from calc.calibration.rows import STEP_MM

MOST_RISE_MM_S = 0.3
"""Clause 5.3.5.8."""

SAMPLE_STEP_MM = 500
"""Clauses 9.2.3.4 and 9.2.3.7."""

STATIC_SHARE = 1 / 20
"""So much of the capacity, at the bottom and at the top, is filled dose by dose: 9.2.4.2 to 9.2.4.4."""


class PlannedDose(NamedTuple):
    """`level_mm` and `coefficient` are those after the dose. `sampled` asks for the tank's temperature."""

    level_mm: float
    coefficient: float
    volume_dm3: float
    most_flow_dm3_min: float
    may_be_dynamic: bool
    sampled: bool


def shell_dm3(diameter_mm: float, length_mm: float) -> float:
    """Vц = π·D²/(4·10⁶)·L: formula (7).

    >>> round(shell_dm3(2000, 1000))
    3142
    """
    return math.pi * diameter_mm**2 / 4e6 * length_mm


def filling_coefficient(level_mm: float, diameter_mm: float) -> float:
    """Kц = (2ψ − sin 2ψ)/2π, with ψ = arccos(1 − 2H/D): under formula (8).

    >>> round(filling_coefficient(500, 2000), 4)
    0.1955
    """
    angle = math.acos(1 - 2 * level_mm / diameter_mm)
    return (2 * angle - math.sin(2 * angle)) / (2 * math.pi)


def planned_doses(diameter_mm: float, length_mm: float, limit_mm: float, step_mm: float) -> list[PlannedDose]:
    """ΔV = Vц·(Kц,ⱼ − Kц,ⱼ₋₁): formula (8). The first dose ends at 10 mm, and the last at the limit level.

    >>> [(dose.level_mm, round(dose.volume_dm3, 1)) for dose in planned_doses(2000, 5000, 60, 30)]
    [(10, 9.4), (40, 65.6), (60, 62.3)]
    """
    steps = range(math.ceil((limit_mm - STEP_MM) / step_mm))
    doses = []
    for before_mm, level_mm in pairwise([0, *(STEP_MM + step * step_mm for step in steps), limit_mm]):
        before, after = (filling_coefficient(each, diameter_mm) for each in (before_mm, level_mm))
        volume_dm3 = shell_dm3(diameter_mm, length_mm) * (after - before)
        doses.append(
            PlannedDose(
                level_mm,
                after,
                volume_dm3,
                most_flow_dm3_min=volume_dm3 / (level_mm - before_mm) * MOST_RISE_MM_S * 60,
                may_be_dynamic=before >= STATIC_SHARE and after <= 1 - STATIC_SHARE,
                sampled=level_mm // SAMPLE_STEP_MM > before_mm // SAMPLE_STEP_MM or level_mm == limit_mm,
            )
        )
    return doses
