"""The SIMON-3M method: the level from the liquid's pressure and its density."""

from dataclasses import replace
from math import hypot

from calc import simon
from calc.message import Message, say
from config.tank import SiteTank
from controller.gauging.flags import Flag
from controller.gauging.inputs import Inputs
from controller.gauging.method import Contents, carried


class ByPressure:
    title = say("SIMON-3M method")
    sensor = "pressure"
    lost = Flag.PRESSURE_LOST
    needs_density = True
    zero_drift = 3.0

    def level_mm(self, tank: SiteTank, signal: float, density_kg_m3: float) -> float:
        """An uncovered sensor reads Hуст, which means "at most"."""
        return simon.level_mm(max(signal, 0), density_kg_m3, tank.mount)

    def mm_per_unit(self, tank: SiteTank, density_kg_m3: float) -> float:
        return simon.column_mm(1, density_kg_m3, tank.mount)

    def contents(self, tank: SiteTank, inputs: Inputs) -> Contents:
        flags, settings, lab = set(inputs.flags), tank.settings, inputs.lab
        water_mm = None if inputs.water_level_mm is None else simon.counted_water_mm(inputs.water_level_mm)
        if water_mm and water_mm > tank.mount.offset_mm:
            flags.add(Flag.WATER_DEEP)
        if inputs.pressure_mbar is None:
            live = Inputs() if Flag.DENSITY_LOST in flags else inputs
            live_water_mm = None if Flag.WATER_LOST in flags else water_mm
            return Contents(flags, None, live_water_mm, live.density_kg_m3, live.temperature_c)
        sampled_kg_m3 = lab and carried(
            settings.group, lab.density_kg_m3, lab.temperature_c, inputs.temperature_c
        )
        density_kg_m3 = sampled_kg_m3 or inputs.density_kg_m3 or settings.min_density_kg_m3
        level_mm = self.level_mm(tank, inputs.pressure_mbar - inputs.vapour_mbar, density_kg_m3)
        if level_mm < simon.LEVEL_RANGE_MM[0] or Flag.BELOW_RANGE in flags:
            # Down here the densitometer is expected to be dry.
            flags = flags - {Flag.DENSITY_LOST} | {Flag.BELOW_RANGE}
        return Contents(flags, level_mm, water_mm, density_kg_m3, inputs.temperature_c)

    def measure(
        self,
        tank: SiteTank,
        inputs: Inputs,
        level_mm: float,
        water_level_mm: float,
        density_kg_m3: float,
        temperature_c: float,
    ) -> simon.Stock:
        stock = simon.measure(tank.vessel, level_mm, water_level_mm, density_kg_m3, temperature_c)
        if not (budget := stock.budget) or not any(tank.module_errors.values()):
            return stock
        error_mm, error_kg_m3, error_c = self.errors(tank, density_kg_m3, temperature_c)
        own_kg_m3 = simon.density_error_kg_m3(temperature_c, tank.settings.viscous)
        budget = replace(
            budget,
            level_pct=budget.level_pct * error_mm / simon.LEVEL_ERROR_MM,
            density_pct=budget.density_pct * error_kg_m3 / own_kg_m3,
            temperature_pct=budget.temperature_pct * error_c / simon.TEMPERATURE_ERROR_C,
        )
        return replace(stock, budget=budget)

    def errors(
        self, tank: SiteTank, density_kg_m3: float, temperature_c: float
    ) -> tuple[float, float, float]:
        """Table 1's, each with that of its input module."""
        modules = tank.module_errors
        head_mbar = hypot(modules.get("pressure", 0), modules.get("vapour_pressure", 0))
        own_kg_m3 = simon.density_error_kg_m3(temperature_c, tank.settings.viscous)
        return (
            hypot(simon.LEVEL_ERROR_MM, head_mbar * self.mm_per_unit(tank, density_kg_m3)),
            hypot(own_kg_m3, modules.get("density", 0)),
            hypot(simon.TEMPERATURE_ERROR_C, modules.get("temperature", 0)),
        )

    def allowed_pct(self, stock: simon.Stock) -> float:
        return simon.MASS_ERROR_LIMIT_PCT

    def departures(self, tank: SiteTank, stock: simon.Stock) -> list[Message]:
        return simon.departures(stock, tank.settings.group)

    def misfits(self, tank: SiteTank) -> list[Message]:
        return simon.scope_departures(tank.vessel)

    def acts_at_mm(
        self, tank: SiteTank, inputs: Inputs, density_kg_m3: float | None, threshold_mm: float
    ) -> float:
        settings, offset_mm = tank.settings, tank.mount.offset_mm
        is_dry = Flag.BELOW_RANGE in inputs.flags
        if settings.protect_by_min_density or (Flag.DENSITY_LOST in inputs.flags and not is_dry):
            protective_kg_m3: float | None = settings.min_density_kg_m3
        else:
            protective_kg_m3 = inputs.held_density_kg_m3
        if not (density_kg_m3 and protective_kg_m3):
            return threshold_mm
        ratio = min(protective_kg_m3 / density_kg_m3, 1)
        return max(offset_mm + (threshold_mm - offset_mm) * ratio, tank.table.bottom_mm)
