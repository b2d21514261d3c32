"""The volumetric method: doses of liquid to the tank's capacity at 20 °C, by ГОСТ 8.346, annex Ж."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from calc.geometry.cylinder import Array

STEEL_EXPANSION_PER_C = 37.5e-6
WATER_EXPANSION_PER_C = 200e-6
WATER_COMPRESSIBILITY_PER_MPA = 49e-5
_WATER_DENSITY_KG_M3 = 1000
_GRAVITY_M_S2 = 9.81
_CAN_TOLERANCE_C = 10
# A difference of exactly 0.5 °C between two readings must not count as more for its binary digits.
_SLACK = 1e-9


@dataclass(frozen=True)
class Liquid:
    """Water, or a light product with its density ρ₀ at the temperature of the first sample."""

    product_density_kg_m3: float | None = None
    compressibility_per_mpa: float = WATER_COMPRESSIBILITY_PER_MPA

    @property
    def tolerance_c(self) -> float:
        """The difference of temperatures that needs no correction: 5.3.5.2, Ж.3 and Ж.4.3."""
        return 2 if self.product_density_kg_m3 is None else 0.5

    @property
    def tolerance_mpa(self) -> float:
        return 0.5 if self.product_density_kg_m3 is None else 0.3

    def in_tank(self, tank_c: Array) -> tuple[Array, Array]:
        """ρⱼ and βⱼ after each dose: (Ж.6) and (Ж.4).

        ρⱼ = ρⱼ₋₁·(1 − βⱼ₋₁·(Tⱼ − Tⱼ₋₁)); βⱼ = 1.825/ρⱼ − 0.001315

        >>> density, expansion = Liquid(840).in_tank(np.array([10.0, 12.0]))
        >>> density.round(2), expansion.round(6)
        (array([840.  , 838.56]), array([0.000858, 0.000861]))
        """
        if self.product_density_kg_m3 is None:
            return np.full_like(tank_c, _WATER_DENSITY_KG_M3), np.full_like(tank_c, WATER_EXPANSION_PER_C)
        densities = [self.product_density_kg_m3]
        for warming_c in np.diff(tank_c):
            densities.append(densities[-1] * (1 - (1.825 / densities[-1] - 0.001315) * warming_c))
        return np.array(densities), 1.825 / np.array(densities) - 0.001315


class Doses(NamedTuple):
    """Form Г.5, a column a field. `pressure_mpa` is the meter's, and `None` for cans."""

    level_mm: Array
    volume_dm3: Array
    dose_c: Array
    tank_c: Array
    pressure_mpa: Array | None = None


def mean_can_temperature_c(fillings: Sequence[tuple[int, float]]) -> float:
    """Tм = Σn·T/Σn over the sizes of can, each with its count and temperature: (Ж.2).

    >>> mean_can_temperature_c([(3, 12.0), (1, 16.0)])
    13.0
    """
    return sum(count * temperature for count, temperature in fillings) / sum(count for count, _ in fillings)


def metered_dm3(readings: Sequence[float], pulses_per_dm3: float = 1, dosing_shift_dm3: float = 0) -> Array:
    """The doses between a meter's readings: (Ж.13), (Ж.14) and Ж.2.1 в).

    ΔV = (Nⱼ − Nⱼ₋₁)/K·(1 + 0.005·C)

    >>> metered_dm3([1000, 1500, 2300], pulses_per_dm3=10)
    array([50., 80.])
    """
    return np.diff(np.array(readings, dtype=float)) / pulses_per_dm3 * (1 + 0.005 * dosing_shift_dm3)


def tank_temperatures_c(samples_c: Sequence[float | None]) -> Array:
    """Even steps from one sample to the next, (Ж.7) to (Ж.10). Doses before the first take its value (Ж.1.3).

    >>> tank_temperatures_c([None, 10, None, None, 13])
    array([10., 10., 11., 12., 13.])
    """
    sampled = {index: sample for index, sample in enumerate(samples_c) if sample is not None}
    return np.interp(np.arange(len(samples_c)), list(sampled), list(sampled.values()))


def poured_m3(doses: Doses, liquid: Liquid, can_expansion_per_c: float = 0) -> Array:
    """ΔVp, each dose as it stands in the tank: (Ж.1) and (Ж.3) for cans, (Ж.15) for a meter.

    ΔVp = ΔV·(1 + βм·(Tм − 20))·(1 + β·(Tp − Tм))·(1 + γ·(p − ρ·g·H/2))

    A dose that meets every condition of Ж.3 is taken as measured.

    >>> doses = Doses(*np.array([[20.0, 40.0], [100.0, 100.0], [19.0, 15.0], [20.0, 20.0]]))
    >>> poured_m3(doses, Liquid())
    array([0.1   , 0.1001])
    """
    density_kg_m3, expansion_per_c = liquid.in_tank(doses.tank_c)
    warming_c = doses.tank_c - doses.dose_c
    factor = 1 + expansion_per_c * warming_c
    needed = np.abs(warming_c) > liquid.tolerance_c + _SLACK
    if doses.pressure_mpa is None:
        factor *= 1 + can_expansion_per_c * (doses.dose_c - 20)
        needed |= np.abs(doses.dose_c - 20) > _CAN_TOLERANCE_C + _SLACK
    else:
        relief_mpa = doses.pressure_mpa - 1e-6 / 2 * density_kg_m3 * _GRAVITY_M_S2 * doses.level_mm / 1000
        factor *= 1 + liquid.compressibility_per_mpa * relief_mpa
        needed |= np.abs(relief_mpa) > liquid.tolerance_mpa
    return doses.volume_dm3 / 1000 * np.where(needed, factor, 1)


def is_steady(tank_c: Array, liquid: Liquid) -> bool:
    """Whether the tank stayed so even, and so near 20 °C, that Ж.4.3 drops the corrections of (Ж.17)."""
    return bool(max(np.ptp(tank_c), np.abs(tank_c - 20).max()) <= liquid.tolerance_c + _SLACK)


def capacities_m3(
    doses_m3: Array, tank_c: Array, liquid: Liquid, tank_expansion_per_c: float = STEEL_EXPANSION_PER_C
) -> Array:
    """Vₖ, the capacity at 20 °C up to the level of each dose: (Ж.17).

    Vₖ = Σ ΔVpⱼ·(1 + βⱼ·(Tₖ − Tⱼ))·(1 + βp·(20 − Tₖ))

    >>> capacities_m3(np.array([1.0, 1.0]), np.array([10.0, 20.0]), Liquid())
    array([1.000375, 2.002   ])
    """
    if is_steady(tank_c, liquid):
        return np.cumsum(doses_m3)
    swell_m3_c = doses_m3 * liquid.in_tank(tank_c)[1]
    held_m3 = np.cumsum(doses_m3 - swell_m3_c * tank_c) + tank_c * np.cumsum(swell_m3_c)
    return held_m3 * (1 + tank_expansion_per_c * (20 - tank_c))


def outlet_height_mm(
    plumb_base_height_mm: float, flange_offset_mm: float, pipe_length_mm: float, gasket_mm: float
) -> float:
    """hм.п = F + Hб − hрт + δпр, the foot of a buried tank's draw pipe over the bottom: (8а) and (8б).

    >>> outlet_height_mm(3600, flange_offset_mm=-250, pipe_length_mm=3203, gasket_mm=3)
    150
    """
    return flange_offset_mm + plumb_base_height_mm - pipe_length_mm + gasket_mm


def dead_level_mm(
    height_mm: float, outlet_from_raised_end_mm: float, dip_from_raised_end_mm: float, tilt: float
) -> float:
    """Hм.п = hм.п + (l₃ − lрт)·η: Ж.5.1, which holds on either side of the dip point.

    >>> dead_level_mm(150, outlet_from_raised_end_mm=7000, dip_from_raised_end_mm=3000, tilt=0.01)
    110.0
    """
    return height_mm + (dip_from_raised_end_mm - outlet_from_raised_end_mm) * tilt
