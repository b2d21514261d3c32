"""A tank's figures in a console's terms: litres, kilograms, and a volume that includes the water."""

from contextlib import suppress
from typing import NamedTuple, Protocol

from calc.density import density_15
from calc.message import RefusedError
from calc.simon import wall_factor
from config.tank import SiteTank
from controller.gauging.flags import Flag

TC_REFERENCE_C = 15.0


class Measured(Protocol):
    """A live state, a sealed one, or a sample."""

    @property
    def flags(self) -> tuple[Flag, ...]: ...
    @property
    def level_mm(self) -> float | None: ...
    @property
    def water_level_mm(self) -> float | None: ...
    @property
    def density_kg_m3(self) -> float | None: ...
    @property
    def temperature_c(self) -> float | None: ...
    @property
    def volume_m3(self) -> float | None: ...
    @property
    def mass_t(self) -> float | None: ...


class Figures(NamedTuple):
    """`None` is unknown. So is a lost sensor's last value, as the protocol cannot mark an estimate."""

    volume: float | None = None
    tc_volume: float | None = None
    ullage: float | None = None
    height: float | None = None
    water: float | None = None
    temperature: float | None = None
    water_volume: float | None = None
    mass: float | None = None
    density: float | None = None

    def pick(self, names: tuple[str, ...]) -> list[float | None]:
        return [getattr(self, name) for name in names]


def figures_of(tank: SiteTank, state: Measured) -> Figures:
    """A tank with no water sensor has no water, as in the records."""
    flags = set(state.flags)
    by_densitometer = tank.settings.method == "simon"
    density_lost = Flag.DENSITY_LOST in flags or (by_densitometer and Flag.BELOW_RANGE in flags)
    density = None if density_lost else state.density_kg_m3
    temperature_lost = Flag.TEMPERATURE_LOST in flags or (by_densitometer and Flag.DENSITY_LOST in flags)
    temperature = None if temperature_lost else state.temperature_c
    water = None if Flag.WATER_LOST in flags else state.water_level_mm if tank.settings.water else 0.0
    figures = Figures(height=state.level_mm, water=water, temperature=temperature, density=density)
    if state.level_mm is None or state.volume_m3 is None:
        return figures

    water_mm = min(state.water_level_mm or 0, state.level_mm)
    water_l = 1000 * tank.table.volume_m3(water_mm) if water_mm and tank.table.covers(water_mm) else 0.0
    water_l *= 1 if state.temperature_c is None else wall_factor(state.temperature_c)
    product_l = 1000 * state.volume_m3
    tc_volume = None
    # An estimate of the density will do here: 10 kg/m³ changes the result by about 0.003 % a degree.
    if (estimate := state.density_kg_m3) and temperature is not None:
        with suppress(RefusedError):
            tc_volume = (
                product_l * estimate / density_15(tank.settings.group, estimate, temperature) + water_l
            )
    return figures._replace(
        volume=product_l + water_l,
        tc_volume=tc_volume,
        ullage=max(full_volume_l(tank) - product_l - water_l, 0),
        water_volume=None if water is None else water_l,
        mass=None if state.mass_t is None or density is None or water is None else 1000 * state.mass_t,
    )


def full_volume_l(tank: SiteTank) -> float:
    return 1000 * tank.table.full_m3
