"""The state of a tank as a pure function of its readings, so that a record can be recomputed years later."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from calc import simon
from calc.message import RefusedError
from config.tank import SiteTank
from controller.gauging.flags import QUALITIES, Flag, Quality, in_order, quality_of

__all__ = [
    "FLAG_QUALITY",
    "QUALITIES",
    "Flag",
    "Inputs",
    "Quality",
    "Room",
    "TankState",
    "acts_at_mm",
    "gauge",
    "head_level_mm",
]

FLAG_QUALITY = {flag: flag.quality for flag in Flag}

_TABLE_TEMPERATURE_C = 20.0


@dataclass(frozen=True)
class StillWindow:
    """The readings of a still tank that were averaged. `spread_mm` is their standard deviation."""

    length_s: float
    count: int
    spread_mm: float


@dataclass(frozen=True)
class LabDensity:
    """A sample's density at the temperature at which it was measured, and who entered it when."""

    density_kg_m3: float
    temperature_c: float
    who: str
    time: datetime


@dataclass(frozen=True)
class Inputs:
    """The last valid readings, the registers that each came from, and the flags that their history earns."""

    pressure_mbar: float | None = None
    vapour_mbar: float = 0.0
    density_kg_m3: float | None = None
    temperature_c: float | None = None
    water_level_mm: float | None = None
    flags: tuple[Flag, ...] = ()
    registers: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    level_mm: float | None = None
    window: StillWindow | None = None
    lab: LabDensity | None = None


@dataclass(frozen=True)
class Room:
    """What still fits under a threshold: none once the level is past it."""

    volume_m3: float
    mass_t: float


@dataclass(frozen=True)
class TankState:
    """An unknown value is `None`. `stock` has the steps of the calculation and the error budget."""

    inputs: Inputs
    flags: tuple[Flag, ...]
    level_mm: float | None = None
    water_level_mm: float | None = None
    density_kg_m3: float | None = None
    temperature_c: float | None = None
    stock: simon.Stock | None = None
    standardised: simon.Standardised | None = None
    percent_full: float | None = None
    room_to_warn: Room | None = None
    room_to_trip: Room | None = None

    @property
    def quality(self) -> Quality:
        return quality_of(self.flags)

    @property
    def volume_m3(self) -> float | None:
        return self.stock.volume_m3 if self.stock else None

    @property
    def mass_t(self) -> float | None:
        return self.stock.mass_t if self.stock else None

    @property
    def mass_error_pct(self) -> float | None:
        return self.stock.mass_error_pct if self.stock else None


def head_level_mm(tank: SiteTank, head_mbar: float, density_kg_m3: float) -> float:
    """The level for the liquid's own pressure. An uncovered sensor reads Hуст, which means "at most"."""
    return simon.level_mm(max(head_mbar, 0), density_kg_m3, tank.mount)


def acts_at_mm(tank: SiteTank, state: TankState, threshold_mm: float) -> float:
    """The displayed level at which a threshold acts: lower, when protection goes by the least density."""
    settings, offset_mm = tank.settings, tank.mount.offset_mm
    if not state.density_kg_m3 or not (settings.protect_by_min_density or Flag.DENSITY_LOST in state.flags):
        return threshold_mm
    ratio = min(settings.min_density_kg_m3 / state.density_kg_m3, 1)
    return max(offset_mm + (threshold_mm - offset_mm) * ratio, tank.table.bottom_mm)


def gauge(tank: SiteTank, inputs: Inputs) -> TankState:
    flags = set(inputs.flags)
    water_mm = None if inputs.water_level_mm is None else simon.counted_water_mm(inputs.water_level_mm)
    if water_mm and water_mm > tank.mount.offset_mm:
        flags.add(Flag.WATER_DEEP)
    if inputs.pressure_mbar is None:
        live = Inputs() if Flag.DENSITY_LOST in flags else inputs
        live_water_mm = None if Flag.WATER_LOST in flags else water_mm
        return TankState(inputs, in_order(flags), None, live_water_mm, live.density_kg_m3, live.temperature_c)

    density_kg_m3 = inputs.density_kg_m3 or tank.settings.min_density_kg_m3
    level_mm = head_level_mm(tank, inputs.pressure_mbar - inputs.vapour_mbar, density_kg_m3)
    flags = _with_range_flags(tank, flags, level_mm, density_kg_m3)
    state = TankState(inputs, in_order(flags), level_mm, water_mm, density_kg_m3, inputs.temperature_c)
    return _with_stock(tank, state, level_mm, density_kg_m3) if tank.table.covers(level_mm) else state


def state_at(
    tank: SiteTank,
    level_mm: float,
    water_level_mm: float | None,
    density_kg_m3: float,
    temperature_c: float | None,
    flags: Iterable[str],
) -> TankState:
    """The state for a level that is known already, such as a stored sample's."""
    found = in_order(set(Flag).intersection(flags))
    inputs = Inputs(None, 0, density_kg_m3, temperature_c, water_level_mm, found, level_mm=level_mm)
    state = TankState(inputs, found, level_mm, water_level_mm, density_kg_m3, temperature_c)
    return _with_stock(tank, state, level_mm, density_kg_m3) if tank.table.covers(level_mm) else state


def _with_range_flags(tank: SiteTank, flags: set[Flag], level_mm: float, density_kg_m3: float) -> set[Flag]:
    if level_mm < simon.LEVEL_RANGE_MM[0]:
        # Down here the densitometer is expected to be dry.
        return flags - {Flag.DENSITY_LOST} | {Flag.BELOW_RANGE}
    applies: dict[Flag, bool] = {
        Flag.BELOW_RANGE: level_mm < tank.table.bottom_mm,
        Flag.ABOVE_RANGE: level_mm > tank.table.top_mm,
        Flag.DENSITY_LOW: density_kg_m3 < tank.settings.min_density_kg_m3,
    }
    return flags | {flag for flag, found in applies.items() if found}


def _with_stock(tank: SiteTank, state: TankState, level_mm: float, density_kg_m3: float) -> TankState:
    flags = set(state.flags)
    temperature_c = _TABLE_TEMPERATURE_C if state.temperature_c is None else state.temperature_c
    water_mm = min(state.water_level_mm or 0, level_mm)
    if 0 < water_mm < tank.table.bottom_mm:
        flags.add(Flag.WATER_BELOW_TABLE)
        water_mm = 0
    stock = simon.measure(tank.vessel, level_mm, water_mm, density_kg_m3, temperature_c)
    if simon.departures(stock, tank.settings.group):
        flags.add(Flag.OUTSIDE_METHOD)
    standardised = None
    if state.temperature_c is not None:
        with suppress(RefusedError):
            standardised = simon.standardise(stock, tank.settings.group)
    return replace(
        state,
        flags=in_order(flags),
        stock=stock,
        standardised=standardised,
        percent_full=tank.percent_full(level_mm),
        room_to_warn=_room(tank, stock, acts_at_mm(tank, state, tank.settings.warn_level_mm)),
        room_to_trip=_room(tank, stock, acts_at_mm(tank, state, tank.settings.trip_level_mm)),
    )


def _room(tank: SiteTank, stock: simon.Stock, threshold_mm: float) -> Room:
    volume_m3 = simon.volume_m3(
        max(tank.table.volume_m3(threshold_mm) - stock.liquid_m3, 0), stock.temperature_c
    )
    return Room(volume_m3, simon.mass_t(volume_m3, stock.density_kg_m3))
