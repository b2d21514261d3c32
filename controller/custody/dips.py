"""A tank measured by hand, with a tape and a sample, by the static method of ГОСТ Р 8.595."""

from contextlib import suppress
from dataclasses import replace

from calc import hydrometer, simon, static
from calc.message import RefusedError
from calc.rounding import round_half_up
from config.books import BookSettings
from config.jobs.common import Hydrometer
from config.tank import SiteTank
from controller.custody.bodies import Body
from controller.gauging.flags import Flag
from controller.gauging.inputs import Inputs
from controller.gauging.state import TankState


class Dip(Body):
    """`density_kg_m3` was found at `lab_temperature_c`, or with none, at the tank's own temperature."""

    level_mm: float
    water_level_mm: float = 0
    temperature_c: float
    density_kg_m3: float
    lab_temperature_c: float | None = None
    hydrometer: Hydrometer | None = None


def dipped_state(tank: SiteTank, instruments: BookSettings, dip: Dip, gauge_inputs: Inputs) -> TankState:
    """What the gauge read stays with the state, as evidence only. `RefusedError` for an impossible dip."""
    settings, density_kg_m3 = tank.settings, dip.density_kg_m3
    if glass := dip.hydrometer:
        sample_c = dip.temperature_c if dip.lab_temperature_c is None else dip.lab_temperature_c
        density_kg_m3 = hydrometer.density_kg_m3(
            density_kg_m3, sample_c, glass.graduated_c, glass.meniscus_kg_m3
        )
    vessel = static.StaticTank(
        tank.table,
        level_error_mm=instruments.tape_error_mm,
        density_error_kg_m3=instruments.hydrometer_error_kg_m3,
        temperature_error_c=instruments.thermometer_error_c,
        table_error_pct=tank.table.error_pct(dip.level_mm, settings.table_error_pct) or simon.TABLE_ERROR_PCT,
        group=settings.group,
        rod="steel",
    )
    stock = static.measure(
        vessel, dip.level_mm, dip.water_level_mm, density_kg_m3, dip.temperature_c, dip.lab_temperature_c
    )
    stock = replace(stock, volume_m3=round_half_up(stock.volume_m3, 3), mass_t=round_half_up(stock.mass_t, 3))
    standardised = None
    with suppress(RefusedError):
        standardised = simon.standardise(stock, settings.group)
    flags = tuple(flag for flag in gauge_inputs.flags if flag is Flag.CHECK_DUE)
    values = (dip.level_mm, dip.water_level_mm, stock.density_kg_m3, dip.temperature_c)
    return TankState(gauge_inputs, flags, *values, stock=stock, standardised=standardised)
