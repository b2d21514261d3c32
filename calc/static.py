"""The static method of ГОСТ Р 8.595 in a tank with a table: one state's mass and its error limit."""

import math
from dataclasses import dataclass

from calc import gost_8595
from calc.density import Group, density_15, density_at
from calc.error_limits import expansion_per_c, relative_pct, shape_factor
from calc.expansion import Rod, Wall
from calc.message import RefusedError, say
from calc.simon import ErrorBudget, Stock
from calc.table import CalibrationTable


@dataclass(frozen=True)
class StaticTank:
    """A tank and the error limits of its instruments.

    A `vertical` one has Kф = 1. The water's level has the error of the liquid's unless it is given its own.
    """

    table: CalibrationTable
    level_error_mm: float
    density_error_kg_m3: float
    temperature_error_c: float
    table_error_pct: float | None = None
    group: Group = "product"
    rod: Rod = "none"
    wall: Wall = "steel"
    vertical: bool = False
    water_level_error_mm: float | None = None


@dataclass(frozen=True)
class LevelErrors:
    """δK, Kф and δH at one level."""

    table_pct: float
    shape: float
    level_pct: float

    @property
    def terms_pct(self) -> tuple[float, float]:
        """δK and Kф·δH."""
        return self.table_pct, self.shape * self.level_pct


def measure(
    tank: StaticTank,
    level_mm: float,
    water_level_mm: float,
    density_kg_m3: float,
    temperature_c: float,
    density_temperature_c: float | None = None,
    *,
    simplified: bool = False,
) -> Stock:
    """Volume, mass and error limit by (9)–(12) and (20), or by (12а) if `simplified`. Nothing is rounded.

    `density_temperature_c` is where the density was measured, if that was not in the tank. The stock holds
    the density at the tank's temperature. Two stocks give a transfer through `calc.simon.transfer`, whose
    formula is also (24).

    Formula (20) knows no bottom water. The product is then the difference of two volumes, so their errors
    are combined as in ГОСТ Р 8.787, (20): √(a² + φ²·c²)/(1 − φ), where φ is the water's share of the liquid.

    >>> from calc.table import Row
    >>> tank = StaticTank(CalibrationTable([Row(0, 0), Row(2000, 20)], 0.2), 2, 0.5, 0.2)
    >>> dry, wet = measure(tank, 1000, 0, 800, 20), measure(tank, 1000, 500, 800, 20)
    >>> dry.mass_t, round(dry.mass_error_pct, 2), wet.mass_t, round(wet.mass_error_pct, 2)
    (8.0, 0.32, 4.0, 0.8)
    """
    measured_c = temperature_c if density_temperature_c is None else density_temperature_c
    in_tank_kg_m3 = _density_in_tank(tank.group, density_kg_m3, measured_c, temperature_c, simplified)
    liquid_m3 = tank.table.volume_m3(level_mm)
    water_m3 = tank.table.water_m3(water_level_mm, level_mm)
    volume_m3 = (liquid_m3 - water_m3) * gost_8595.capacity_factor(tank.wall, tank.rod, temperature_c)
    mass_t = gost_8595.mass_t(volume_m3, in_tank_kg_m3)
    budget = None
    if mass_t > 0 and level_mm > 0:
        expansion = expansion_per_c(tank.group, in_tank_kg_m3, temperature_c)
        ratio = gost_8595.temperature_ratio(expansion, temperature_c, measured_c)
        budget = ErrorBudget(
            *_volume_terms_pct(tank, level_mm, water_level_mm, water_m3 / liquid_m3),
            density_pct=ratio * relative_pct(tank.density_error_kg_m3, density_kg_m3),
            temperature_pct=math.hypot(ratio, 1) * gost_8595.thermal_pct(expansion, tank.temperature_error_c),
        )
    return Stock(
        level_mm, water_level_mm, in_tank_kg_m3, temperature_c, liquid_m3, water_m3, volume_m3, mass_t, budget
    )


def level_errors(
    table: CalibrationTable,
    stated_pct: float | None,
    level_mm: float,
    error_mm: float,
    vertical: bool = False,
) -> LevelErrors:
    """What the table and a level's error do to the volume under that level: (20) and (22)."""
    table_pct = table.error_pct(level_mm, stated_pct)
    if table_pct is None:
        raise RefusedError(say("the table states no error; add table_error_pct from the tank's certificate"))
    if not level_mm:
        raise RefusedError(
            say(
                "the table gives a volume at level 0, which no dip can measure; give the level of the residue"
            )
        )
    shape = 1.0 if vertical else shape_factor(table, level_mm)
    return LevelErrors(table_pct, shape, relative_pct(error_mm, level_mm))


def water_errors(tank: StaticTank, water_level_mm: float) -> LevelErrors:
    """The same at the water's level, where Kф is the table's own: a bottom is never a plain cylinder."""
    error_mm = tank.water_level_error_mm or tank.level_error_mm
    return level_errors(tank.table, tank.table_error_pct, water_level_mm, error_mm)


def _density_in_tank(
    group: Group, density_kg_m3: float, measured_c: float, tank_c: float, simplified: bool
) -> float:
    if measured_c == tank_c:
        return density_kg_m3
    at_15 = density_15(group, density_kg_m3, measured_c)
    if not simplified:
        return density_at(group, at_15, tank_c)
    expansion = gost_8595.mean_expansion_per_c(group, at_15, measured_c, tank_c)
    return density_kg_m3 * gost_8595.simplified_factor(expansion, measured_c - tank_c)


def _volume_terms_pct(
    tank: StaticTank, level_mm: float, water_level_mm: float, water_share: float
) -> tuple[float, float]:
    """The table's term and the level's, as parts of the product's volume."""
    liquid = level_errors(tank.table, tank.table_error_pct, level_mm, tank.level_error_mm, tank.vertical)
    water_pct = water_errors(tank, water_level_mm).terms_pct if water_share else (0.0, 0.0)
    table_pct, level_pct = (
        math.hypot(of_liquid, water_share * of_water) / (1 - water_share)
        for of_liquid, of_water in zip(liquid.terms_pct, water_pct, strict=True)
    )
    return table_pct, level_pct
