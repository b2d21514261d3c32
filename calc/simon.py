"""The SIMON-3M method: level, volume and mass in a tank, a transfer, and their error limits."""

import math
from contextlib import suppress
from dataclasses import astuple, dataclass

from calc.combined_limits import Share, transfer_limit_pct
from calc.density import Group, density_15, density_at
from calc.error_limits import PROCESSING_ERROR_PCT, expansion_per_c, limit_pct, relative_pct, shape_factor
from calc.expansion import STEEL_PER_C, thermal_factor
from calc.message import Message, RefusedError, say
from calc.rounding import round_half_up
from calc.table import CalibrationTable

# Table 1.
TABLE_ERROR_PCT = 0.25
LEVEL_ERROR_MM = 1.0
TEMPERATURE_ERROR_C = 0.2

CAPACITY_RANGE_M3 = (7.2, 220.0)
"""Clauses 1.1 and 4.1 name nominal sizes of 8 to 200 m³; a table's top row may be a tenth either side."""

# Clauses 5.2 and 9.1.
MASS_ERROR_LIMIT_PCT = 0.65
MASS_RANGE_T = (0.7, 200.0)
LEVEL_RANGE_MM = (150.0, 5000.0)
WATER_RANGE_MM = (15.0, 45.0)
DENSITY_RANGE_KG_M3 = (630.0, 1010.0)
TEMPERATURE_RANGE_C = (-40.0, 50.0)


@dataclass(frozen=True)
class SensorMount:
    """The constants of formula (1): Kдд, Hуст and g."""

    slope: float
    offset_mm: float
    gravity_m_s2: float


@dataclass(frozen=True)
class Vessel:
    """What the method needs to know of a tank. `viscous` is a product of over 100 cSt."""

    table: CalibrationTable
    table_error_pct: float | None = None
    group: Group = "product"
    viscous: bool = False


@dataclass(frozen=True)
class ErrorBudget:
    """The terms of formula (5), in per cent: δK, Kф·δH, δρ and B = √2·β·10²·ΔT."""

    table_pct: float
    level_pct: float
    density_pct: float
    temperature_pct: float

    @property
    def limit_pct(self) -> float:
        """δm = 1.1·√(δK² + (Kф·δH)² + δρ² + B² + δN²): formula (5)."""
        return limit_pct(self.own_pct, PROCESSING_ERROR_PCT)

    @property
    def own_pct(self) -> float:
        """√(A² + B²), the share of one state in formula (9), with A and B by (10)–(12)."""
        return math.hypot(*astuple(self))


@dataclass(frozen=True)
class Stock:
    """The product in a tank at one moment. With no product there is no relative error, and no budget."""

    level_mm: float
    water_level_mm: float
    density_kg_m3: float
    temperature_c: float
    liquid_m3: float
    water_m3: float
    volume_m3: float
    mass_t: float
    budget: ErrorBudget | None

    @property
    def mass_error_pct(self) -> float | None:
        return self.budget.limit_pct if self.budget else None


@dataclass(frozen=True)
class Transfer:
    """A receipt (`change_t` above zero) or an issue. If nothing moved there is no relative error."""

    change_t: float
    mass_error_pct: float | None

    @property
    def mass_t(self) -> float:
        return abs(self.change_t)


@dataclass(frozen=True)
class Standardised:
    """The same mass of product at 15 and 20 °C."""

    density_15_kg_m3: float
    density_20_kg_m3: float
    volume_15_m3: float
    volume_20_m3: float


def level_mm(pressure_mbar: float, density_kg_m3: float, mount: SensorMount) -> float:
    """Liquid level from hydrostatic pressure, to 0.1 mm: formula (1).

    H = P·Kдд·10⁵/(ρ·g) + Hуст

    >>> level_mm(174.0, 824.5, SensorMount(slope=1.0, offset_mm=60, gravity_m_s2=9.8155))
    2210.0
    """
    return round_half_up(column_mm(pressure_mbar, density_kg_m3, mount) + mount.offset_mm, 1)


def column_mm(pressure_mbar: float, density_kg_m3: float, mount: SensorMount) -> float:
    """The height of liquid above the sensor: the first term of formula (1)."""
    return pressure_mbar * mount.slope * 1e5 / (density_kg_m3 * mount.gravity_m_s2)


def wall_factor(temperature_c: float) -> float:
    """1 + 2·α·(T − 20), the growth of a steel tank's cross-section: formula (2).

    >>> round(wall_factor(-32), 4)
    0.9987
    """
    return thermal_factor(2 * STEEL_PER_C, temperature_c)


def volume_m3(table_m3: float, temperature_c: float) -> float:
    """V = (V₀(H) − V₀(Hв))·(1 + 2·α·(T − 20)), to 3 decimals: formula (2), given the first bracket.

    >>> volume_m3(16.482 - 0.404, 15.2)
    16.076
    """
    return round_half_up(table_m3 * wall_factor(temperature_c), 3)


def mass_t(volume_m3: float, density_kg_m3: float) -> float:
    """m = V·ρ·10⁻³, to 3 decimals: formula (3).

    >>> mass_t(16.076, 826.5)
    13.287
    """
    return round_half_up(volume_m3 * density_kg_m3 / 1000, 3)


def counted_water_mm(water_level_mm: float) -> float:
    """Water under the sensor's 15 mm (clause 9.1) counts as none."""
    return water_level_mm if water_level_mm >= WATER_RANGE_MM[0] else 0.0


def density_error_kg_m3(temperature_c: float, viscous: bool) -> float:
    """Δρ: table 1."""
    return 1.0 if temperature_c < -20 or viscous else 0.5


def measure(
    vessel: Vessel, level_mm: float, water_level_mm: float, density_kg_m3: float, temperature_c: float
) -> Stock:
    """Volume, mass and error limit from one set of readings: formulas (2), (3) and (5)–(8)."""
    level_mm = round_half_up(level_mm, 1)
    water_level_mm = counted_water_mm(water_level_mm)
    liquid_m3 = vessel.table.volume_m3(level_mm)
    water_m3 = vessel.table.water_m3(water_level_mm, level_mm)
    volume = volume_m3(liquid_m3 - water_m3, temperature_c)
    mass = mass_t(volume, density_kg_m3)
    budget = _budget(vessel, level_mm, density_kg_m3, temperature_c) if mass > 0 and level_mm > 0 else None
    return Stock(
        level_mm, water_level_mm, density_kg_m3, temperature_c, liquid_m3, water_m3, volume, mass, budget
    )


def transfer(before: Stock, after: Stock) -> Transfer:
    """M = |mᵢ − mᵢ₊₁| and δM = 1.1·√(Σ(m/M)²·(A² + B²) + δN²): formulas (4) and (9)."""
    change_t = round_half_up(after.mass_t - before.mass_t, 3)
    if not change_t:
        return Transfer(0.0, None)
    shares = (Share(stock.mass_t, stock.budget.own_pct) for stock in (before, after) if stock.budget)
    return Transfer(change_t, transfer_limit_pct(abs(change_t), shares, PROCESSING_ERROR_PCT))


def standardise(stock: Stock, group: Group) -> Standardised:
    """Density and volume at 15 and 20 °C, by Р 50.2.076-2010 and V·ρ = const."""
    at_15 = density_15(group, stock.density_kg_m3, stock.temperature_c)
    at_20 = density_at(group, at_15, 20)
    mass_kg = stock.volume_m3 * stock.density_kg_m3
    return Standardised(
        round_half_up(at_15, 2),
        round_half_up(at_20, 2),
        round_half_up(mass_kg / at_15, 3),
        round_half_up(mass_kg / at_20, 3),
    )


def departures(stock: Stock, group: Group) -> list[Message]:
    """Each way in which a result lies outside clauses 5.2 and 9.1. It still stands, flagged."""
    density_20_kg_m3 = stock.density_kg_m3
    with suppress(RefusedError):
        density_20_kg_m3 = standardise(stock, group).density_20_kg_m3
    ranges = (
        (say("level, mm"), stock.level_mm, LEVEL_RANGE_MM, "9.1"),
        (say("water level, mm"), stock.water_level_mm, (0, WATER_RANGE_MM[1]), "9.1"),
        (say("temperature, °C"), stock.temperature_c, TEMPERATURE_RANGE_C, "9.1"),
        (say("density at 20 °C, kg/m³"), density_20_kg_m3, DENSITY_RANGE_KG_M3, "9.1"),
        (say("mass, t"), stock.mass_t, MASS_RANGE_T, "5.2"),
        (say("error limit, %"), stock.mass_error_pct or 0, (0, MASS_ERROR_LIMIT_PCT), "5.2"),
    )
    return [
        say(
            "{quantity}: {value:g} is outside {low:g} to {high:g} (SIMON-3M method, {clause})",
            quantity=quantity,
            value=round(value, 3),
            low=low,
            high=high,
            clause=clause,
        )
        for quantity, value, (low, high), clause in ranges
        if not low <= value <= high
    ]


def scope_departures(vessel: Vessel) -> list[Message]:
    """Each way in which the tank itself lies outside clauses 1.1 and 4.1. Its results still stand, flagged.

    The table's error is that of the full tank: table 1 lets a geometric table have a larger one low down.
    An excerpt that ends below the tank's axis tells neither that error nor how large the tank is.

    >>> from calc.table import Row
    >>> len(scope_departures(Vessel(CalibrationTable([Row(0, 0), Row(12000, 1000)]), table_error_pct=0.5)))
    2
    """
    table = vessel.table
    least_m3, most_m3 = CAPACITY_RANGE_M3
    error_pct = table.error_pct(table.top_mm, vessel.table_error_pct)
    if _ends_below_axis(table):
        least_m3, error_pct = 0, vessel.table_error_pct or table.stated_error_pct
    found = []
    if not least_m3 <= table.full_m3 <= most_m3:
        found.append(
            say(
                "the tank holds {capacity:g} m³, and the method is attested for tanks of 8 to 200 m³ "
                "(SIMON-3M method, 1.1)",
                capacity=round(table.full_m3, 3),
            )
        )
    if error_pct and error_pct > TABLE_ERROR_PCT:
        found.append(
            say(
                "the table's error is ±{error:g} %, and the method needs one within ±0.25 % "
                "(SIMON-3M method, 4.1)",
                error=error_pct,
            )
        )
    return found


def _ends_below_axis(table: CalibrationTable) -> bool:
    """At its axis a lying cylinder is 4/π times as wide as on average below it, and lower down more."""
    return table.capacity_m3_mm(table.top_mm) * table.top_mm > 1.25 * table.full_m3


def _budget(vessel: Vessel, level_mm: float, density_kg_m3: float, temperature_c: float) -> ErrorBudget:
    expansion = expansion_per_c(vessel.group, density_kg_m3, temperature_c)
    return ErrorBudget(
        table_pct=vessel.table.error_pct(level_mm, vessel.table_error_pct) or TABLE_ERROR_PCT,
        level_pct=shape_factor(vessel.table, level_mm) * relative_pct(LEVEL_ERROR_MM, level_mm),
        density_pct=relative_pct(density_error_kg_m3(temperature_c, vessel.viscous), density_kg_m3),
        temperature_pct=math.sqrt(2) * expansion * 100 * TEMPERATURE_ERROR_C,
    )
