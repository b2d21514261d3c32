"""A tank's state as a record keeps it: the figures, and all that is needed to compute them again."""

import hashlib
from typing import Any, Literal, NamedTuple, Self

from calc import gost_8595, simon
from calc.message import say
from config.natural_loss import LossNorm, norm_for
from config.site import Site
from config.tank import SiteTank
from controller.conflict import ConflictError
from controller.custody.bodies import Body, Instant
from controller.custody.dips import Dip, dipped_state
from controller.custody.recollection import Recollection
from controller.custody.software import Software, running_software
from controller.gauging.flags import Flag, Quality
from controller.gauging.inputs import Inputs
from controller.gauging.state import TankState, gauge
from controller.protection.snapshot import Snapshot

Caution = Literal[
    "not_settled",
    "dead_cavity",
    "manual",
    "odd_sample",
    "after_the_fact",
    "coarse_samples",
    "clock_doubtful",
]
Method = Literal["simon", "static"]


class Gauging(Body):
    """The figures follow from a `dip`, or else a `recollection`, or else the gauge's `inputs`.

    Those of a still tank are the means over its still window, whose length and spread they hold too.

    `revision` names the stored site file and tables. `setup` changes only with this tank's part.
    """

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
    mount: simon.SensorMount | None
    revision: str
    setup: str
    software: Software
    method: Method = "simon"
    dip: Dip | None = None
    recollection: Recollection | None = None
    clock_doubtful: bool = False
    loss_norm: LossNorm | None = None

    @classmethod
    def take(
        cls,
        snapshot: Snapshot,
        tank: str,
        revision: str,
        *,
        dip: Dip | None = None,
        clock_doubtful: bool = False,
    ) -> Self:
        view = snapshot.tanks[tank]
        return cls._of(
            snapshot.site,
            tank=tank,
            time=snapshot.time if dip else view.time,
            horn=view.horn,
            pump_permit=view.pump_permit,
            still_s=int(view.still_s),
            inputs=view.state.inputs,
            dip=dip,
            revision=revision,
            clock_doubtful=clock_doubtful,
        )

    @classmethod
    def recall(cls, site: Site, tank: str, revision: str, found: Recollection, clock_doubtful: bool) -> Self:
        """The outputs of that moment were not stored, and are given as off."""
        return cls._of(
            site,
            tank=tank,
            time=found.time,
            horn=False,
            pump_permit=False,
            still_s=found.count * found.period_s,
            inputs=Inputs(),
            recollection=found,
            revision=revision,
            clock_doubtful=clock_doubtful,
        )

    @classmethod
    def _of(cls, site: Site, **evidence: Any) -> Self:
        evidence |= {"setup": _setup(site, site.tanks[evidence["tank"]]), "software": running_software()}
        return cls(**evidence, **_figures(site, cls.model_construct(**evidence)))

    def recomputed(self, site: Site) -> Self:
        return self.model_copy(update=_figures(site, self))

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

    @property
    def is_of_release_1(self) -> bool:
        """That release had one method, and did not name it."""
        return "method" not in self.model_fields_set

    @property
    def own_error_t(self) -> float:
        """This state's share of formula (9), in tonnes."""
        return (self.mass_t or 0) * self.budget.own_pct / 100 if self.budget else 0.0


class Mark(NamedTuple):
    """A state that has a mass, and its place in the chain."""

    sequence: int
    gauging: Gauging


def allowed_error_pct(before: Gauging, after: Gauging) -> float:
    """What the method allows an operation between these two states."""
    if before.method == after.method == "simon":
        return simon.MASS_ERROR_LIMIT_PCT
    return gost_8595.static_limit_pct(simon.transfer(before.stock, after.stock).mass_t)


def _figures(site: Site, evidence: Gauging) -> dict[str, Any]:
    """The fields that follow from a state's evidence and its revision."""
    tank, settling_time_s = site.tanks[evidence.tank], site.settings.site.settling_time_s
    dip, found, settings = evidence.dip, evidence.recollection, tank.settings
    if dip:
        state = dipped_state(tank, site.settings.books, dip, evidence.inputs)
        settled = True
    elif found:
        state = found.state(tank)
        settled = found.at_rest or not settling_time_s
    else:
        state = gauge(tank, evidence.inputs)
        settled = evidence.still_s >= settling_time_s
    stock, level_mm, dead_cavity_mm = state.stock, state.level_mm, settings.dead_cavity_mm
    cautions: dict[Caution, bool] = {
        "not_settled": level_mm is not None and not settled,
        "dead_cavity": level_mm is not None and dead_cavity_mm is not None and level_mm < dead_cavity_mm,
        "manual": dip is not None,
        "odd_sample": dip is not None
        and not settings.min_density_kg_m3 <= (state.density_kg_m3 or 0) <= settings.max_density_kg_m3,
        "after_the_fact": found is not None,
        "coarse_samples": found is not None and found.is_coarse,
        "clock_doubtful": evidence.clock_doubtful,
    }
    method = "static" if dip else settings.method
    day = evidence.time.astimezone(site.time_zone).date()
    return {
        "product": settings.product,
        "method": method,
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
        "mount": tank.mount if method == "simon" else None,
        "loss_norm": norm_for(site.settings.natural_loss, settings.product, day),
    }


def _setup(site: Site, tank: SiteTank) -> str:
    settings = tank.settings
    sensors = "".join(site.devices[name].fingerprint for name in tank.sensors)
    text = (
        settings.model_dump_json(exclude_defaults=True, exclude={"name", "table_number", "table_date"})
        + sensors
        + repr(tank.gravity_m_s2)
    )
    return hashlib.sha256(text.encode() + site.files[settings.table]).hexdigest()[:16]
