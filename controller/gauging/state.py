"""The state of a tank as a pure function of its readings, so that a record can be recomputed years later."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from calc import simon
from calc.message import RefusedError
from config.tank import SiteTank

Quality = Literal["good", "estimated", "bad"]
Flag = Literal[
    "starting",
    "pressure_lost",
    "above_range",
    "below_range",
    "density_lost",
    "density_low",
    "water_lost",
    "water_deep",
    "water_below_table",
    "outside_method",
    "check_due",
]

QUALITIES: tuple[Quality, ...] = ("good", "estimated", "bad")
FLAG_QUALITY: dict[Flag, Quality] = {
    "starting": "bad",
    "pressure_lost": "bad",
    "above_range": "bad",
    "below_range": "estimated",
    "density_lost": "estimated",
    "density_low": "good",
    "water_lost": "estimated",
    "water_deep": "estimated",
    "water_below_table": "estimated",
    "outside_method": "good",
    "check_due": "good",
}

_TABLE_TEMPERATURE_C = 20.0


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
        return max((FLAG_QUALITY[flag] for flag in self.flags), key=QUALITIES.index, default="good")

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
    if not state.density_kg_m3 or not (settings.protect_by_min_density or "density_lost" in state.flags):
        return threshold_mm
    ratio = min(settings.min_density_kg_m3 / state.density_kg_m3, 1)
    return max(offset_mm + (threshold_mm - offset_mm) * ratio, tank.table.bottom_mm)


def gauge(tank: SiteTank, inputs: Inputs) -> TankState:
    flags = set(inputs.flags)
    water_mm = None if inputs.water_level_mm is None else simon.counted_water_mm(inputs.water_level_mm)
    if water_mm and water_mm > tank.mount.offset_mm:
        flags.add("water_deep")
    if inputs.pressure_mbar is None:
        live = Inputs() if "density_lost" in flags else inputs
        live_water_mm = None if "water_lost" in flags else water_mm
        return TankState(inputs, _ordered(flags), None, live_water_mm, live.density_kg_m3, live.temperature_c)

    density_kg_m3 = inputs.density_kg_m3 or tank.settings.min_density_kg_m3
    level_mm = head_level_mm(tank, inputs.pressure_mbar - inputs.vapour_mbar, density_kg_m3)
    flags = _with_range_flags(tank, flags, level_mm, density_kg_m3)
    state = TankState(inputs, _ordered(flags), level_mm, water_mm, density_kg_m3, inputs.temperature_c)
    return _with_stock(tank, state, level_mm, density_kg_m3) if tank.table.covers(level_mm) else state


def _with_range_flags(tank: SiteTank, flags: set[Flag], level_mm: float, density_kg_m3: float) -> set[Flag]:
    if level_mm < simon.LEVEL_RANGE_MM[0]:
        # Down here the densitometer is expected to be dry.
        return flags - {"density_lost"} | {"below_range"}
    applies: dict[Flag, bool] = {
        "below_range": level_mm < tank.table.bottom_mm,
        "above_range": level_mm > tank.table.top_mm,
        "density_low": density_kg_m3 < tank.settings.min_density_kg_m3,
    }
    return flags | {flag for flag, found in applies.items() if found}


def _with_stock(tank: SiteTank, state: TankState, level_mm: float, density_kg_m3: float) -> TankState:
    flags = set(state.flags)
    temperature_c = _TABLE_TEMPERATURE_C if state.temperature_c is None else state.temperature_c
    water_mm = min(state.water_level_mm or 0, level_mm)
    if 0 < water_mm < tank.table.bottom_mm:
        flags.add("water_below_table")
        water_mm = 0
    stock = simon.measure(tank.vessel, level_mm, water_mm, density_kg_m3, temperature_c)
    if simon.departures(stock, tank.settings.group):
        flags.add("outside_method")
    standardised = None
    if state.temperature_c is not None:
        with suppress(RefusedError):
            standardised = simon.standardise(stock, tank.settings.group)
    return replace(
        state,
        flags=_ordered(flags),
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


def _ordered(flags: set[Flag]) -> tuple[Flag, ...]:
    return tuple(flag for flag in FLAG_QUALITY if flag in flags)
