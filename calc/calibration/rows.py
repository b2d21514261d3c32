"""A table's rows, one a centimetre: ГОСТ 8.346, 10.3."""

import math
from itertools import pairwise

import numpy as np

from calc.geometry.cylinder import Array
from calc.rounding import round_half_up
from calc.table import Row

STEP_MM = 10
LEVEL_ERROR_MM = 1
LONGEST_DOSE_MM = 30


def whole_centimetres_mm(lowest_mm: float, highest_mm: float) -> Array:
    """
    >>> whole_centimetres_mm(12, 47.5)
    array([20., 30., 40.])
    """
    first, last = math.ceil(round(lowest_mm / STEP_MM, 6)), math.floor(round(highest_mm / STEP_MM, 6))
    return np.arange(first, last + 1, dtype=float) * STEP_MM


def between_doses_m3(dose_level_mm: Array, capacity_m3: Array, level_mm: Array) -> Array:
    """Formula (10), for three doses or more, and for steps that need not be equal.

    V = Vₖ + ΔV₁·u + (ΔV₂ − ΔV₋₁)/4·u·(u − 1), with u = (H − Hₖ)/(Hₖ₊₁ − Hₖ)

    ΔV₂ − ΔV₋₁ is the change of slope over two steps. Here it is taken between the middles of the neighbouring
    steps, however far apart they lie, and scaled to two of this step. An end step is its own neighbour.

    >>> levels = np.array([0.0, 10, 40, 50])
    >>> between_doses_m3(levels, levels**2, np.array([5.0, 20]))
    array([ 25., 400.])
    """
    slope = np.diff(capacity_m3) / np.diff(dose_level_mm)
    middle_mm = (dose_level_mm[:-1] + dose_level_mm[1:]) / 2
    last = len(slope) - 1
    step = np.clip(np.searchsorted(dose_level_mm, level_mm, side="right") - 1, 0, last)
    before, after = np.maximum(step - 1, 0), np.minimum(step + 1, last)
    bend = (slope[after] - slope[before]) / (middle_mm[after] - middle_mm[before])
    rise_mm, rest_mm = level_mm - dose_level_mm[step], dose_level_mm[step + 1] - level_mm
    volume_m3: Array = capacity_m3[step] + rise_mm * (slope[step] - bend / 2 * rest_mm)
    return volume_m3


def is_empty_at_zero(dose_level_mm: Array, capacity_m3: Array) -> bool:
    """Whether the first two doses show that nothing lies under level zero, as it does in a tilted tank.

    Near the bottom of a level tank V grows at least as H^1.5.

    >>> is_empty_at_zero(np.array([20.0, 40]), np.array([0.05, 0.141]))
    True
    >>> is_empty_at_zero(np.array([20.0, 40]), np.array([0.146, 0.248]))
    False
    """
    first_mm, second_mm = dose_level_mm[0] + LEVEL_ERROR_MM, dose_level_mm[1] - LEVEL_ERROR_MM
    if not 0 < dose_level_mm[0] <= LONGEST_DOSE_MM or second_mm <= first_mm:
        return False
    return bool(capacity_m3[0] / capacity_m3[1] <= (first_mm / second_mm) ** 1.5)


def table_rows(level_mm: Array, volume_m3: Array, error_pct: Array) -> list[Row]:
    """Volumes to 0.001 m³ (10.3.3), each with the capacity of a millimetre of the step above it, (11).

    >>> table_rows(np.array([10.0, 20]), np.array([0.0184, 0.0375]), np.array([3.456, np.nan]))[0]
    Row(level_mm=10.0, volume_m3=0.018, capacity_m3_mm=0.002, error_pct=3.46)
    """
    volumes = [round_half_up(volume, 3) + 0.0 for volume in volume_m3.tolist()]
    capacities = [round((upper - lower) / STEP_MM, 4) for lower, upper in pairwise(volumes)]
    errors = [round_half_up(error, 2) if math.isfinite(error) else None for error in error_pct.tolist()]
    return list(map(Row, level_mm.tolist(), volumes, [*capacities, None], errors))
