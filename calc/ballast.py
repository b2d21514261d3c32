"""Net mass of fuel oil, less its water and solids: ГОСТ Р 8.786, section 10; ГОСТ Р 8.787, 11.6 and 12."""

import math

from calc.error_limits import limit_pct


def net_mass_t(gross_t: float, ballast_pct: float) -> float:
    """mн = m·(1 − (Wв + Wмп)/100): 8.786, (44) and (45); 8.787, (18) and (19).

    >>> round(net_mass_t(68.036, 1.0 + 1.0), 3)
    66.675
    """
    return gross_t * (1 - ballast_pct / 100)


def fraction_error_pct(reproducibility_pct: float, repeatability_pct: float, tests: int) -> float:
    """ΔW = √(R² − r²·(1 − 1/n))/√2: 8.786, (48); 8.787, (31).

    >>> round(fraction_error_pct(0.2, 0.1, tests=2), 2)
    0.13
    """
    return math.sqrt((reproducibility_pct**2 - repeatability_pct**2 * (1 - 1 / tests)) / 2)


def net_limit_pct(gross_pct: float, ballast_pct: float, water_pct: float, solids_pct: float) -> float:
    """δmн = 1.1·√(δ² + (ΔWв² + ΔWмп²)/(1 − W/100)²), given ΔWв and ΔWмп.

    δ is δm/1.1 for a gauged mass (8.786, (46) and (47); 8.787, (29) and (30)), and δm itself for a weighed
    one, whose limit has no 1.1 in it (8.787, (38) and (39)).

    >>> round(net_limit_pct(0.6 / 1.1, 2.0, 0.13, 0.01), 2)
    0.62
    """
    return limit_pct(gross_pct, math.hypot(water_pct, solids_pct) / (1 - ballast_pct / 100))
