"""Will it fit? The state that a tank would be in after a planned receipt or issue."""

from dataclasses import dataclass
from typing import Literal

from calc import simon
from calc.message import RefusedError
from calc.rounding import round_half_up
from config.tank import SiteTank
from controller.gauging.methods import method_of
from controller.gauging.state import TankState, acts_at_mm

Verdict = Literal["fits", "above_warn", "above_trip", "not_enough"]


@dataclass(frozen=True)
class Forecast:
    """`level_mm` and `transfer` are `None` where the result would lie outside the table."""

    verdict: Verdict
    level_mm: float | None = None
    transfer: simon.Transfer | None = None


def forecast(tank: SiteTank, state: TankState, stock: simon.Stock, change_m3: float) -> Forecast:
    """For a signed volume of product with the density and temperature that the tank has now."""
    if change_m3 < -stock.volume_m3:
        return Forecast("not_enough")
    try:
        liquid_m3 = stock.liquid_m3 + change_m3 / simon.wall_factor(stock.temperature_c)
        level_mm = round_half_up(tank.table.level_mm(liquid_m3), 1)
        after = method_of(tank).measure(
            tank, state.inputs, level_mm, stock.water_level_mm, stock.density_kg_m3, stock.temperature_c
        )
    except RefusedError:
        return Forecast("above_trip" if change_m3 > 0 else "not_enough")
    verdict: Verdict = "fits"
    if change_m3 > 0 and level_mm >= acts_at_mm(tank, state, tank.settings.warn_level_mm):
        trips = level_mm >= acts_at_mm(tank, state, tank.settings.trip_level_mm)
        verdict = "above_trip" if trips else "above_warn"
    return Forecast(verdict, level_mm, simon.transfer(stock, after))


def volume_of(mass_t: float, stock: simon.Stock) -> float:
    """In m³, of so many tonnes of the tank's product."""
    return mass_t * 1000 / stock.density_kg_m3
