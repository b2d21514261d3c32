"""The state of a tank as a pure function of its readings, so that a record can be recomputed years later."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf

from calc import simon
from calc.message import RefusedError
from config.tank import SiteTank
from controller.gauging.flags import Flag, Quality, in_order, quality_of
from controller.gauging.inputs import Inputs
from controller.gauging.method import Contents
from controller.gauging.methods import method_of

_TABLE_TEMPERATURE_C = 20.0


@dataclass(frozen=True)
class Room:
    """What still fits under a threshold: none once the level is past it."""

    volume_m3: float
    mass_t: float | None


@dataclass(frozen=True)
class TankState:
    """An unknown value is `None`. `stock` has the steps of the calculation and the error budget.

    A tank with a level and no density has no stock, and its volume is in `unweighed_m3`.
    """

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
    unweighed_m3: float | None = None

    @property
    def quality(self) -> Quality:
        return quality_of(self.flags)

    @property
    def volume_m3(self) -> float | None:
        return self.stock.volume_m3 if self.stock else self.unweighed_m3

    @property
    def mass_t(self) -> float | None:
        return self.stock.mass_t if self.stock else None

    @property
    def mass_error_pct(self) -> float | None:
        return self.stock.mass_error_pct if self.stock else None


def gauge(tank: SiteTank, inputs: Inputs) -> TankState:
    return _state(tank, inputs, method_of(tank).contents(tank, inputs))


def state_at(
    tank: SiteTank,
    level_mm: float,
    water_level_mm: float | None,
    density_kg_m3: float,
    temperature_c: float | None,
    flags: Iterable[str],
) -> TankState:
    """The state for a level that is known already, such as a stored sample's."""
    found = set(Flag).intersection(flags)
    inputs = Inputs(None, 0, density_kg_m3, temperature_c, water_level_mm, in_order(found), level_mm=level_mm)
    return _state(tank, inputs, Contents(found, level_mm, water_level_mm, density_kg_m3, temperature_c))


def acts_at_mm(tank: SiteTank, state: TankState, threshold_mm: float) -> float:
    """The displayed level at which a threshold acts: lower, when protection goes by a lighter density."""
    return method_of(tank).acts_at_mm(tank, state.inputs, state.density_kg_m3, threshold_mm)


def _state(tank: SiteTank, inputs: Inputs, contents: Contents) -> TankState:
    flags, level_mm, water_mm, density_kg_m3, temperature_c = contents
    if level_mm is not None:
        applies = {
            Flag.BELOW_RANGE: level_mm < tank.table.bottom_mm,
            Flag.ABOVE_RANGE: level_mm > tank.table.top_mm,
            Flag.DENSITY_LOW: level_mm >= simon.LEVEL_RANGE_MM[0]
            and (density_kg_m3 or inf) < tank.settings.min_density_kg_m3,
        }
        flags = flags | {flag for flag, found in applies.items() if found}
    state = TankState(inputs, in_order(flags), level_mm, water_mm, density_kg_m3, temperature_c)
    return (
        _with_stock(tank, state, level_mm) if level_mm is not None and tank.table.covers(level_mm) else state
    )


def _with_stock(tank: SiteTank, state: TankState, level_mm: float) -> TankState:
    method, settings, flags = method_of(tank), tank.settings, set(state.flags)
    temperature_c = _TABLE_TEMPERATURE_C if state.temperature_c is None else state.temperature_c
    water_mm = min(state.water_level_mm or 0, level_mm)
    if 0 < water_mm < tank.table.bottom_mm:
        flags.add(Flag.WATER_BELOW_TABLE)
        water_mm = 0
    # A volume needs no density, so any will do to find it.
    density_kg_m3 = state.density_kg_m3 or settings.min_density_kg_m3
    stock = method.measure(tank, state.inputs, level_mm, water_mm, density_kg_m3, temperature_c)
    state = replace(
        state,
        percent_full=tank.percent_full(level_mm),
        room_to_warn=_room(tank, state, stock, settings.warn_level_mm),
        room_to_trip=_room(tank, state, stock, settings.trip_level_mm),
    )
    if state.density_kg_m3 is None:
        return replace(state, flags=in_order(flags), unweighed_m3=stock.volume_m3)
    if method.departures(tank, stock):
        flags.add(Flag.OUTSIDE_METHOD)
    standardised = None
    if state.temperature_c is not None:
        with suppress(RefusedError):
            standardised = simon.standardise(stock, settings.group)
    return replace(state, flags=in_order(flags), stock=stock, standardised=standardised)


def _room(tank: SiteTank, state: TankState, stock: simon.Stock, threshold_mm: float) -> Room | None:
    if Flag.LEVEL_DOUBTFUL in state.flags:
        return None
    table_m3 = max(tank.table.volume_m3(acts_at_mm(tank, state, threshold_mm)) - stock.liquid_m3, 0)
    volume_m3 = simon.volume_m3(table_m3, stock.temperature_c)
    return Room(volume_m3, state.density_kg_m3 and simon.mass_t(volume_m3, state.density_kg_m3))
