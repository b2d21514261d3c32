"""Density of oil and its products at another temperature and pressure, by Р 50.2.076-2010."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

from calc.message import RefusedError, say

Group = Literal["crude", "product", "lubricating"]

TEMPERATURE_RANGE_C = (-50.0, 150.0)
PRESSURE_RANGE_MPA = (0.0, 10.34)


class _Band(NamedTuple):
    """The constants of β₁₅ for a span of densities at 15 °C."""

    low_kg_m3: float
    high_kg_m3: float
    k0: float
    k1: float
    k2: float

    def expansion_15_per_c(self, density_15_kg_m3: float) -> float:
        return (self.k0 + self.k1 * density_15_kg_m3) / density_15_kg_m3**2 + self.k2

    def density_kg_m3(self, density_15_kg_m3: float, temperature_c: float, pressure_mpa: float) -> float:
        swell = self.expansion_15_per_c(density_15_kg_m3) * (temperature_c - 15)
        squeeze = compressibility_per_mpa(density_15_kg_m3, temperature_c) * pressure_mpa
        return density_15_kg_m3 * math.exp(-swell * (1 + 0.8 * swell)) / (1 - squeeze)


_BANDS: dict[Group, tuple[_Band, ...]] = {
    "crude": (_Band(611.2, 1163.8, 613.9723, 0, 0),),
    "product": (
        _Band(611.2, 770.9, 346.4228, 0.43884, 0),
        _Band(770.9, 788.0, 2690.7440, 0, -0.0033762),
        _Band(788.0, 838.7, 594.5418, 0, 0),
        _Band(838.7, 1163.9, 186.9696, 0.48618, 0),
    ),
    "lubricating": (_Band(801.3, 1163.9, 0, 0.6278, 0),),
}


def expansion_15_per_c(group: Group, density_15_kg_m3: float) -> float:
    """β₁₅ = (K0 + K1·ρ₁₅)/ρ₁₅² + K2.

    >>> round(expansion_15_per_c("product", 963.2), 6)
    0.000706
    """
    return _band(group, density_15_kg_m3).expansion_15_per_c(density_15_kg_m3)


def compressibility_per_mpa(density_15_kg_m3: float, temperature_c: float) -> float:
    """γ = 10⁻³·exp(−1.62080 + 0.00021592·t + (870960 + 4209.2·t)/ρ₁₅²).

    >>> round(compressibility_per_mpa(850, 20), 6)
    0.000745
    """
    exponent = -1.62080 + 0.00021592 * temperature_c + (870960 + 4209.2 * temperature_c) / density_15_kg_m3**2
    return 1e-3 * math.exp(exponent)


def density_at(group: Group, density_15_kg_m3: float, temperature_c: float, pressure_mpa: float = 0) -> float:
    """ρ(t, P) = ρ₁₅·exp(−β₁₅·Δt·(1 + 0.8·β₁₅·Δt))/(1 − γ·P), in kg/m³, with Δt = t − 15 and gauge P.

    >>> round(density_at("product", 957.2, 50.3), 1)
    933.0
    """
    _check_conditions(temperature_c, pressure_mpa)
    return _band(group, density_15_kg_m3).density_kg_m3(density_15_kg_m3, temperature_c, pressure_mpa)


@lru_cache(maxsize=512)
def density_15(group: Group, density_kg_m3: float, temperature_c: float, pressure_mpa: float = 0) -> float:
    """ρ₁₅, the root of `density_at`, by bisection: plain iteration does not converge everywhere.

    β₁₅ jumps between bands, so near an edge there may be two roots or none. The lower, or the edge, is taken.

    >>> round(density_15("crude", 823.7, 26.8), 1)
    832.4
    """
    _check_conditions(temperature_c, pressure_mpa)
    bands = _BANDS[group]

    def excess(band: _Band, guess_kg_m3: float) -> float:
        return band.density_kg_m3(guess_kg_m3, temperature_c, pressure_mpa) - density_kg_m3

    band = next((band for band in bands if excess(band, band.high_kg_m3) >= 0), None)
    if band is None or excess(bands[0], bands[0].low_kg_m3) > 0:
        raise _outside_group(group, density_kg_m3, temperature_c)
    low, high = band.low_kg_m3, band.high_kg_m3
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if excess(band, middle) < 0 else (low, middle)
    return low


def _band(group: Group, density_15_kg_m3: float) -> _Band:
    for band in reversed(_BANDS[group]):
        if band.low_kg_m3 <= density_15_kg_m3 <= band.high_kg_m3:
            return band
    raise _outside_group(group, density_15_kg_m3, 15)


def _outside_group(group: Group, density_kg_m3: float, temperature_c: float) -> RefusedError:
    return RefusedError(
        say(
            "{density:g} kg/m³ at {temperature:g} °C is outside the group “{group}” of Р 50.2.076 "
            "({low:g} to {high:g} kg/m³ at 15 °C); check the density, its unit and the group",
            density=density_kg_m3,
            temperature=temperature_c,
            group=group,
            low=_BANDS[group][0].low_kg_m3,
            high=_BANDS[group][-1].high_kg_m3,
        )
    )


def _check_conditions(temperature_c: float, pressure_mpa: float) -> None:
    for value, (low, high), unit in (
        (temperature_c, TEMPERATURE_RANGE_C, say("°C")),
        (pressure_mpa, PRESSURE_RANGE_MPA, say("MPa")),
    ):
        if not low <= value <= high:
            raise RefusedError(
                say(
                    "{value:g} {unit} is outside the density formula of Р 50.2.076 "
                    "({low:g} to {high:g} {unit}); check the value and its unit",
                    value=value,
                    unit=unit,
                    low=low,
                    high=high,
                )
            )
