"""ГОСТ Р 8.787: fuel oil in rail cars by gauging, and the yearly check of the dip."""

import math
from collections.abc import Sequence
from statistics import fmean

from calc.error_limits import limit_pct
from calc.message import RefusedError, say
from calc.rounding import round_half_up

# Tables 1 and 2, and 5.1.1.
TABLE_ERROR_PCT = 0.5
LEVEL_ERROR_MM = 5.0
LAB_ERROR_KG_M3 = 1.0
PORTABLE_ERROR_KG_M3 = 2.0
GAUGING_LIMIT_PCT = 0.65
CAR_LOAD_T = 120.0

REPEAT_TOLERANCE_MM = 1.0
"""Clause 11.1.5."""

# Section 14.
LEVEL_CHECK_READINGS = 10
LEVEL_CHECK_LIMIT_MM = 3.0


def hatch_level_mm(first_mm: float, opposite_mm: float) -> float:
    """The mean of the dips at two opposite points of the hatch, to a whole millimetre: 11.1.6 and 11.1.8.

    >>> hatch_level_mm(2903, 2906)
    2905.0
    """
    return round_half_up((first_mm + opposite_mm) / 2, 0)


def repeated_level_mm(readings_mm: Sequence[float]) -> float:
    """One point is dipped until two readings in a row agree, and those last two count: 11.1.5 and 11.1.8.

    >>> repeated_level_mm([2900, 2904, 2904])
    2904.0
    """
    before_mm, last_mm = readings_mm[-2:]
    if round(abs(last_mm - before_mm), 6) > REPEAT_TOLERANCE_MM:
        raise RefusedError(
            say(
                "the dips {first:g} and {second:g} mm differ by more than 1 mm; dip this point again until "
                "two in a row agree (ГОСТ Р 8.787, 11.1.5)",
                first=before_mm,
                second=last_mm,
            )
        )
    return round_half_up((before_mm + last_mm) / 2, 0)


def cars_to_sample(cars: int) -> int:
    """Every fourth car of a group, and at least two: 10.4.5 and 11.3.3.3.

    >>> [cars_to_sample(cars) for cars in (1, 3, 11, 12)]
    [1, 2, 2, 3]
    """
    return min(cars, max(2, cars // 4))


def group_density_kg_m3(densities_kg_m3: Sequence[float], volumes_m3: Sequence[float]) -> float:
    """ρц = Σρᵢ·Vᵢ/ΣVᵢ over the cars that were sounded with a portable densitometer: (3) and (4).

    >>> group_density_kg_m3([930, 940], [60, 40])
    934.0
    """
    return fmean(densities_kg_m3, volumes_m3)


def volume_limit_pct(
    water_share: float, liquid_pct: float, thermal_pct: float, water_pct: float, processing_pct: float
) -> float:
    """δV = 1.1/(1 − φ)·√(a² + b² + φ²·c² + δN²), with φ = V₀в/V₀ж: (20), as Д.1.9.2 has it.

    >>> round(volume_limit_pct(0.006, 0.5, 0.03, 6.3, 0.05), 2)
    0.56
    """
    return limit_pct(liquid_pct, thermal_pct, water_share * water_pct, processing_pct) / (1 - water_share)


def sample_pct(water_share: float, density_pct: float, thermal_pct: float) -> float:
    """d = √(δρ² + β²·10⁴·ΔTρ²)/(1 − φ): (23).

    >>> round(sample_pct(0.006, 0.16, 0.0315), 3)
    0.164
    """
    return math.hypot(density_pct, thermal_pct) / (1 - water_share)


def mass_limit_pct(volume_limit_pct: float, density_pct: float) -> float:
    """δm = 1.1·√((δV/1.1)² + x²), where x is G·d in (21) and δρц in (25).

    >>> round(mass_limit_pct(0.56, 0.2), 2)
    0.6
    """
    return limit_pct(volume_limit_pct / 1.1, density_pct)


def tape_error_mm(level_mm: float) -> float:
    """ΔL = 0.3 + 0.15·(L − 1) for a class 2 tape, with L the metres begun: (40).

    >>> round(tape_error_mm(2904), 2)
    0.6
    """
    return 0.3 + 0.15 * (max(1, math.ceil(level_mm / 1000)) - 1)


def check_digit(first_seven: str) -> int:
    """The eighth digit of a car's number, by Luhn's rule.

    >>> check_digit("7435468")
    9
    """
    doubled = (int(digit) * (2 - place % 2) for place, digit in enumerate(first_seven))
    return -sum(sum(divmod(product, 10)) for product in doubled) % 10
