"""ГОСТ Р 8.595: mass in tanks, road tankers and pipelines. The fuel oil standards build on it."""

import math
from typing import Literal

from calc.density import Group, expansion_15_per_c
from calc.expansion import LINEAR_PER_C, Rod, Wall, thermal_factor
from calc.message import RefusedError, say

Edition = Literal[2002, 2004]

# Clause 5.1.1.
DYNAMIC_LIMIT_PCT = 0.25
_LARGE_MASS_T: dict[Edition, float] = {2002: 100, 2004: 120}

SIMPLIFIED_SPAN_C = 15


def static_limit_pct(mass_t: float, edition: Edition = 2004) -> float:
    """The greatest error allowed to the static and hydrostatic methods: 5.1.1.

    >>> static_limit_pct(110, 2002), static_limit_pct(110, 2004)
    (0.5, 0.65)
    """
    return 0.50 if mass_t >= _LARGE_MASS_T[edition] else 0.65


def capacity_factor(wall: Wall, rod: Rod, temperature_c: float) -> float:
    """1 + (2·αст + αs)·(T − 20): in (12) and (12а), and with no rod in (14).

    >>> round(capacity_factor("steel", "aluminium", -10), 5)
    0.99856
    """
    return thermal_factor(2 * LINEAR_PER_C[wall] + LINEAR_PER_C[rod], temperature_c)


def neck_volume_m3(above_mark_mm: float, neck_diameter_mm: float) -> float:
    """π·d²·h/4, what a road tanker's round neck holds above its mark, or lacks below it: 4.5 б).

    >>> round(neck_volume_m3(-20, 800), 4)
    -0.0101
    """
    return math.pi / 4 * neck_diameter_mm**2 * above_mark_mm / 1e9


def standard_volume_m3(volume_m3: float, density_kg_m3: float, standard_density_kg_m3: float) -> float:
    """V₀ = V·CTL·CPL, the factors being the ratio of the densities: (4), (4а) and (12); 8.786, (29).

    >>> standard_volume_m3(100, 792, 800)
    99.0
    """
    return volume_m3 * density_kg_m3 / standard_density_kg_m3


def mass_t(volume_m3: float, density_kg_m3: float) -> float:
    """m = V·ρ·10⁻³, both under the same conditions: (1), (5), (9); 8.786, (31)–(36); 8.787, (11)–(16).

    >>> round(mass_t(72.564, 937.6), 3)
    68.036
    """
    return volume_m3 * density_kg_m3 / 1000


def mean_expansion_per_c(group: Group, density_15_kg_m3: float, first_c: float, second_c: float) -> float:
    """β = β₁₅ + 1.6·β₁₅²·(t − 15), the slope of the density formula midway between two temperatures.

    >>> round(mean_expansion_per_c("crude", 850, 30, 40), 6)
    0.000873
    """
    at_15 = expansion_15_per_c(group, density_15_kg_m3)
    return at_15 + 1.6 * at_15**2 * ((first_c + second_c) / 2 - 15)


def simplified_factor(expansion_per_c: float, cooling_c: float, compression: float = 0) -> float:
    """1 + β·(Tρ − Tv) + γ·(Pv − Pρ), given Tρ − Tv and the last term: (8), (8а) and (12а).

    >>> round(simplified_factor(0.0008, 10, 0.00075 * 2), 4)
    1.0095
    """
    if round(abs(cooling_c), 6) > SIMPLIFIED_SPAN_C:
        raise RefusedError(
            say(
                "density and volume were measured {span:g} °C apart, and the simplified formula holds within "
                "15 °C (ГОСТ Р 8.595, 5.7.1.5 and 5.7.2.5); turn “simplified” off",
                span=abs(cooling_c),
            )
        )
    return 1 + expansion_per_c * cooling_c + compression


def mean_area_m2(volume_m3: float, level_mm: float) -> float:
    """Sср = V/H, with V at the wall's temperature: (14).

    >>> mean_area_m2(20, 2000)
    10.0
    """
    return volume_m3 / level_mm * 1000


def hydrostatic_mass_t(pressure_pa: float, area_m2: float, gravity_m_s2: float) -> float:
    """m = P·Sср/g: (13).

    >>> round(hydrostatic_mass_t(19620, 10, 9.81), 3)
    20.0
    """
    return pressure_pa * area_m2 / gravity_m_s2 / 1000


def hydrostatic_own_pct(pressure_pct: float, table_pct: float, shape: float, level_pct: float) -> float:
    """C = √(δP² + δK² + (Kф − 1)²·δH²): in (23) and (25).

    >>> round(hydrostatic_own_pct(0.1, 0.2, 1.5, 0.4), 2)
    0.3
    """
    return math.hypot(pressure_pct, table_pct, (shape - 1) * level_pct)


def temperature_ratio(expansion_per_c: float, volume_c: float, density_c: float) -> float:
    """G = (1 + 2·β·Tv)/(1 + 2·β·Tρ): (17); 8.787, (22).

    >>> round(temperature_ratio(0.00063, 52.3, 40.2), 4)
    1.0145
    """
    return (1 + 2 * expansion_per_c * volume_c) / (1 + 2 * expansion_per_c * density_c)


def thermal_pct(expansion_per_c: float, temperature_error_c: float) -> float:
    """β·10²·ΔT, what a thermometer's error does to a volume or a density.

    >>> round(thermal_pct(0.00063, 0.5), 2)
    0.03
    """
    return expansion_per_c * 100 * temperature_error_c


def reduction_pct(ratio: float, density_pct: float, thermal_pct: float) -> float:
    """√(G²·(δρ² + β²·10⁴·ΔTρ²) + β²·10⁴·ΔTv²), the part common to (16), (20), (21) and (24).

    >>> round(reduction_pct(1, 0.01, 0.02), 2)
    0.03
    """
    return math.hypot(ratio * density_pct, ratio * thermal_pct, thermal_pct)


def simplified_thermal_pct(expansion_per_c: float, cooling_c: float, temperature_error_c: float) -> float:
    """δTvρ = β·100/(1 + β·(Tρ − Tv))·√(ΔTρ² + ΔTv²): (19).

    >>> round(simplified_thermal_pct(0.0008, 10, 0.2), 4)
    0.0224
    """
    both_pct = math.sqrt(2) * thermal_pct(expansion_per_c, temperature_error_c)
    return both_pct / simplified_factor(expansion_per_c, cooling_c)
