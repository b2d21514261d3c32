"""A tank's state as a record keeps it: the figures, and all that is needed to compute them again."""

import hashlib
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, PlainSerializer

from calc import simon
from calc.message import say
from config.site import Site
from config.tank import SiteTank
from controller.conflict import ConflictError
from controller.custody.software import Software, running_software
from controller.gauging.state import Flag, Inputs, Quality, TankState
from controller.protection.snapshot import Snapshot

Caution = Literal["not_settled", "dead_cavity"]
Instant = Annotated[datetime, PlainSerializer(datetime.isoformat, str, when_used="json")]
"""Written with its offset in figures, where pydantic would write "Z"."""


class Body(BaseModel):
    """What is sealed in a record. Records are kept for ever, so a new field needs a default."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Gauging(Body):
    """`revision` names the stored site file and tables. `setup` changes only with this tank's part."""

    tank: str
    product: str
    time: Instant
    quality: Quality
    flags: tuple[Flag, ...]
    cautions: tuple[Caution, ...]
    level_mm: float | None
    water_level_mm: float | None
    density_kg_m3: float | None
    temperature_c: float | None
    liquid_m3: float | None
    water_m3: float | None
    volume_m3: float | None
    mass_t: float | None
    mass_error_pct: float | None
    budget: simon.ErrorBudget | None
    standardised: simon.Standardised | None
    horn: bool
    pump_permit: bool
    still_s: int
    settling_time_s: float
    inputs: Inputs
    mount: simon.SensorMount
    revision: str
    setup: str
    software: Software

    @classmethod
    def take(cls, snapshot: Snapshot, tank: str, revision: str) -> Self:
        view = snapshot.tanks[tank]
        return cls(
            tank=tank,
            time=view.time,
            horn=view.horn,
            pump_permit=view.pump_permit,
            still_s=int(view.still_s),
            inputs=view.state.inputs,
            revision=revision,
            setup=_setup(snapshot.site, view.tank),
            software=running_software(),
            **figures(snapshot.site, tank, view.state, int(view.still_s)),
        )

    @property
    def state(self) -> TankState:
        values = (self.level_mm, self.water_level_mm, self.density_kg_m3, self.temperature_c)
        return TankState(self.inputs, self.flags, *values, stock=None if self.mass_t is None else self.stock)

    @property
    def stock(self) -> simon.Stock:
        """`ConflictError` for a state with no mass."""
        values = (
            self.level_mm,
            self.density_kg_m3,
            self.liquid_m3,
            self.water_m3,
            self.volume_m3,
            self.mass_t,
        )
        if len(known := [value for value in values if value is not None]) < len(values):
            raise ConflictError(say("The level is outside the calibration table, so the tank has no mass"))
        level_mm, density_kg_m3, liquid_m3, water_m3, volume_m3, mass_t = known
        return simon.Stock(
            level_mm=level_mm,
            water_level_mm=self.water_level_mm or 0,
            density_kg_m3=density_kg_m3,
            temperature_c=20 if self.temperature_c is None else self.temperature_c,
            liquid_m3=liquid_m3,
            water_m3=water_m3,
            volume_m3=volume_m3,
            mass_t=mass_t,
            budget=self.budget,
        )


def figures(site: Site, tank: str, state: TankState, still_s: int) -> dict[str, Any]:
    """The fields of a `Gauging` that follow from its readings and its revision."""
    settings, settling_time_s = site.tanks[tank].settings, site.settings.site.settling_time_s
    stock, level_mm, dead_cavity_mm = state.stock, state.level_mm, settings.dead_cavity_mm
    cautions = {
        "not_settled": level_mm is not None and still_s < settling_time_s,
        "dead_cavity": level_mm is not None and dead_cavity_mm is not None and level_mm < dead_cavity_mm,
    }
    return {
        "product": settings.product,
        "quality": state.quality,
        "flags": state.flags,
        "cautions": tuple(name for name, applies in cautions.items() if applies),
        "level_mm": level_mm,
        "water_level_mm": state.water_level_mm,
        "density_kg_m3": state.density_kg_m3,
        "temperature_c": state.temperature_c,
        "liquid_m3": stock and stock.liquid_m3,
        "water_m3": stock and stock.water_m3,
        "volume_m3": state.volume_m3,
        "mass_t": state.mass_t,
        "mass_error_pct": state.mass_error_pct,
        "budget": stock and stock.budget,
        "standardised": state.standardised,
        "settling_time_s": settling_time_s,
        "mount": site.tanks[tank].mount,
    }


def _setup(site: Site, tank: SiteTank) -> str:
    settings = tank.settings
    sensors = filter(None, (settings.pressure, settings.vapour_pressure, settings.density, settings.water))
    parts = [
        settings,
        *(part for name in sensors for part in (site.devices[name].settings, site.devices[name].profile)),
    ]
    text = "".join(part.model_dump_json(exclude_defaults=True) for part in parts) + repr(tank.gravity_m_s2)
    return hashlib.sha256(text.encode() + site.files[settings.table]).hexdigest()[:16]
