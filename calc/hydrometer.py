"""From the reading of a glass hydrometer to the sample's density."""

from typing import Literal

from calc.expansion import thermal_factor

Graduation = Literal[15, 20]


def glass_factor(graduated_c: Graduation, temperature_c: float) -> float:
    """K = 1 − 25·10⁻⁶·(t − 20), or 1 − 23·10⁻⁶·Δt − 2·10⁻⁸·Δt² with Δt = t − 15: Р 50.2.076-2010.

    >>> round(glass_factor(20, 60), 6), round(glass_factor(15, 65), 6)
    (0.999, 0.9988)
    """
    if graduated_c == 20:
        return thermal_factor(-25e-6, temperature_c)
    rise_c = temperature_c - 15
    return 1 - 23e-6 * rise_c - 2e-8 * rise_c**2


def density_kg_m3(
    reading_kg_m3: float, temperature_c: float, graduated_c: Graduation, meniscus_kg_m3: float
) -> float:
    """ρ = (reading + meniscus)·K, at the sample's temperature: ГОСТ Р 8.787, 11.3.2.7 and table 7.

    >>> round(density_kg_m3(939.3, 60, 20, meniscus_kg_m3=0.7), 2)
    939.06
    """
    return (reading_kg_m3 + meniscus_kg_m3) * glass_factor(graduated_c, temperature_c)
