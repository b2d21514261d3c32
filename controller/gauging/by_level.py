"""The static method of ГОСТ Р 8.595: a level gauge, thermometers, and a densitometer or a laboratory."""

from dataclasses import replace
from math import hypot

from calc import gost_8595, simon, static
from calc.message import Message, say
from calc.rounding import round_half_up
from config.tank import SiteTank
from controller.gauging.flags import Flag
from controller.gauging.inputs import Inputs
from controller.gauging.method import Contents, carried


class ByLevel:
    title = say("Static method of ГОСТ Р 8.595")
    sensor = "level"
    lost = Flag.LEVEL_LOST
    needs_density = False
    zero_drift = 50.0

    def level_mm(self, tank: SiteTank, signal: float, density_kg_m3: float) -> float:
        return round_half_up(max(signal, 0), 1)

    def mm_per_unit(self, tank: SiteTank, density_kg_m3: float) -> float:
        return 1.0

    def contents(self, tank: SiteTank, inputs: Inputs) -> Contents:
        flags, density_kg_m3 = set(inputs.flags), None
        water_mm = inputs.water_level_mm and max(inputs.water_level_mm, 0)
        if sample := sample_of(inputs):
            density_kg_m3 = carried(tank.settings.group, *sample, inputs.temperature_c)
        if density_kg_m3 is None and Flag.STARTING not in flags:
            flags.add(Flag.DENSITY_LOST)
        if inputs.level_mm is not None:
            level_mm = self.level_mm(tank, inputs.level_mm, 0)
            return Contents(flags, level_mm, water_mm, density_kg_m3, inputs.temperature_c)
        return Contents(
            flags,
            None,
            None if Flag.WATER_LOST in flags else water_mm,
            None if Flag.DENSITY_LOST in flags else density_kg_m3,
            None if Flag.TEMPERATURE_LOST in flags else inputs.temperature_c,
        )

    def measure(
        self,
        tank: SiteTank,
        inputs: Inputs,
        level_mm: float,
        water_level_mm: float,
        density_kg_m3: float,
        temperature_c: float,
    ) -> simon.Stock:
        settings, sample = tank.settings, sample_of(inputs)
        if not (sample and carried(settings.group, *sample, temperature_c) == density_kg_m3):
            sample = density_kg_m3, temperature_c
        stated_pct = settings.table_error_pct
        if tank.table.error_pct(level_mm, stated_pct) is None:
            stated_pct = simon.TABLE_ERROR_PCT
        errors = self.errors(tank, density_kg_m3, temperature_c)
        vessel = static.StaticTank(tank.table, *errors, stated_pct, settings.group)
        stock = static.measure(vessel, level_mm, water_level_mm, sample[0], temperature_c, sample[1])
        return replace(
            stock, volume_m3=round_half_up(stock.volume_m3, 3), mass_t=round_half_up(stock.mass_t, 3)
        )

    def allowed_pct(self, stock: simon.Stock) -> float:
        return gost_8595.static_limit_pct(stock.mass_t)

    def departures(self, tank: SiteTank, stock: simon.Stock) -> list[Message]:
        allowed_pct, error_pct = self.allowed_pct(stock), stock.mass_error_pct or 0
        message = say(
            "the error limit, {error:.2f} %, is over the {allowed:g} % of ГОСТ Р 8.595, 5.1.1",
            error=error_pct,
            allowed=allowed_pct,
        )
        return [message] if error_pct > allowed_pct else []

    def misfits(self, tank: SiteTank) -> list[Message]:
        return []

    def acts_at_mm(
        self, tank: SiteTank, inputs: Inputs, density_kg_m3: float | None, threshold_mm: float
    ) -> float:
        return threshold_mm

    def errors(
        self, tank: SiteTank, density_kg_m3: float, temperature_c: float
    ) -> tuple[float, float, float]:
        settings, modules = tank.settings, tank.module_errors
        return (
            hypot(settings.level_error_mm, modules.get("level", 0)),
            hypot(settings.density_error_kg_m3, modules.get("density", 0)),
            hypot(settings.temperature_error_c, modules.get("temperature", 0)),
        )


def sample_of(inputs: Inputs) -> tuple[float, float] | None:
    """The density, and the temperature at which it was measured."""
    if inputs.lab:
        return inputs.lab.density_kg_m3, inputs.lab.temperature_c
    measured_c = (
        inputs.temperature_c if inputs.density_temperature_c is None else inputs.density_temperature_c
    )
    return None if inputs.density_kg_m3 is None or measured_c is None else (inputs.density_kg_m3, measured_c)
