"""What a caller sends to open, close or correct an operation."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import Field, model_validator

from calc.message import RefusedError, say
from config.jobs.common import Density, Hydrometer, Level, Temperature, needs
from config.problems import BadInputError, Problem
from config.site import Site
from config.tank import MAX_TANKS
from controller.custody.dips import Dip
from controller.custody.operations import Waybill
from controller.web.custody.models import OptionalWords
from controller.web.shell.models import Body

_STRICT = Field(strict=True)
_WAYBILL_KEYS = {"waybill_number": "number", "counterparty": "counterparty", "waybill_mass_t": "mass_t"}


class WaybillFields(Body):
    waybill_number: OptionalWords = Field(default=None, examples=["ТТН 000123"])
    counterparty: OptionalWords = Field(default=None, examples=["ООО «Топливо»"])
    waybill_mass_t: float | None = Field(default=None, ge=0.001, le=1e6, strict=True, examples=[47.6])

    @property
    def waybill(self) -> Waybill:
        return Waybill(number=self.waybill_number, counterparty=self.counterparty, mass_t=self.waybill_mass_t)

    def applied_to(self, waybill: Waybill) -> Waybill:
        """A field that is left out stays, and a `null` clears it."""
        given = self.model_fields_set & _WAYBILL_KEYS.keys()
        return waybill.model_copy(update={_WAYBILL_KEYS[key]: getattr(self, key) for key in given})


class ManualState(Body):
    """A tape dip and a sample, in place of the gauge."""

    level_mm: Annotated[Level, _STRICT] = Field(examples=[2210])
    temperature_c: Annotated[Temperature, _STRICT] = Field(description="In the tank.", examples=[15.2])
    water_level_mm: Annotated[Level, _STRICT] | None = None
    density_kg_m3: Annotated[Density, _STRICT] | None = Field(
        default=None, description="At `lab_temperature_c`, or with none, at the tank's.", examples=[824.5]
    )
    lab_density_kg_m3: Annotated[Density, _STRICT] | None = Field(
        default=None, description="As in a job. It takes the place of `density_kg_m3`."
    )
    lab_temperature_c: Annotated[Temperature, _STRICT] | None = None
    hydrometer: Hydrometer | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.density_kg_m3 is None and self.lab_density_kg_m3 is None:
            raise RefusedError(say("needs one of: {keys}; add it", keys="density_kg_m3, lab_density_kg_m3"))
        needs(self, "lab_density_kg_m3", "lab_temperature_c")
        return self

    def dip(self, site: Site, tank: str, field: str = "manual") -> Dip:
        """`field` is its place in the request."""
        table, water_mm = site.tanks[tank].table if tank in site.tanks else None, self.water_level_mm or 0
        if table and not table.covers(self.level_mm):
            why = say("is outside the table, {low:g} to {high:g} mm", low=table.bottom_mm, high=table.top_mm)
            raise BadInputError(Problem("", f"{field}.level_mm", why))
        if water_mm > self.level_mm:
            raise BadInputError(
                Problem("", f"{field}.water_level_mm", say("is above the level of the liquid"))
            )
        return Dip(
            level_mm=self.level_mm,
            water_level_mm=water_mm,
            temperature_c=self.temperature_c,
            density_kg_m3=self.lab_density_kg_m3 or self.density_kg_m3 or 0,
            lab_temperature_c=self.lab_temperature_c,
            hydrometer=self.hydrometer,
        )


class ManualStates(Body):
    manual: Mapping[str, ManualState] = Field(
        default={}, description="By the id of each tank that is measured by hand.", max_length=MAX_TANKS
    )

    def dips(self, site: Site) -> dict[str, Dip]:
        for tank in self.manual.keys() - site.tanks.keys():
            raise BadInputError(Problem("", "manual", say("There is no tank “{name}”", name=tank[:40])))
        return {tank: state.dip(site, tank, f"manual.{tank}") for tank, state in self.manual.items()}


Held = Annotated[
    str | None,
    Field(max_length=64, description="From `/operations/{id}/hold`: seal exactly what that showed."),
]
