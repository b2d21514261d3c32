"""Jobs on a road tanker, and the scales that road and rail have in common."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from calc.density import Group
from calc.message import RefusedError, say
from calc.weighing import ACCURACY_CLASSES, ScaleKind
from config.document import Section
from config.jobs.common import (
    Amount,
    Density,
    ErrorLimit,
    IndirectJob,
    Job,
    Temperature,
    needs,
    together,
)
from config.jobs.tanks import Sampled

AirPressure = Annotated[float, Field(ge=400, le=850)]


class Compartment(Sampled):
    capacity_m3: Annotated[float, Field(ge=0.1, le=100)]
    above_mark_mm: Annotated[float, Field(ge=-1000, le=1000)] | None = None
    neck_diameter_mm: Annotated[float, Field(ge=100, le=2000)] | None = None

    @model_validator(mode="after")
    def _has_a_neck(self) -> Self:
        needs(self, "above_mark_mm", "neck_diameter_mm")
        return self


class RoadTankerJob(IndirectJob):
    group: Group
    capacity_error_pct: ErrorLimit
    simplified: bool = False
    compartments: Annotated[tuple[Compartment, ...], Field(min_length=1, max_length=20)]


class Scale(Section):
    """At rest it has a verification division; in motion, a class and a greatest load.

    `uncoupled` says whether cars in motion went over it one by one. Left out, they are taken as coupled.
    """

    kind: ScaleKind
    division_kg: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    accuracy_class: float | None = None
    max_load_t: Amount | None = None
    uncoupled: bool | None = None

    @model_validator(mode="after")
    def _has_the_keys_of_its_kind(self) -> Self:
        if self.kind == "static":
            needs(self, "kind", "division_kg")
            return self
        needs(self, "kind", "accuracy_class", "max_load_t")
        if self.accuracy_class not in ACCURACY_CLASSES:
            raise RefusedError(say("accuracy_class must be 0.2, 0.5, 1 or 2 (ГОСТ Р 8.787, table 4)"))
        return self


class Weighed(Section):
    loaded_t: Amount
    empty_t: Amount

    @model_validator(mode="after")
    def _is_heavier_loaded(self) -> Self:
        if self.loaded_t <= self.empty_t:
            raise RefusedError(say("loaded_t must be above empty_t; check whether they are swapped"))
        return self


class WeighingJob(Job, Weighed):
    """Air buoyancy is allowed for if the air and the density are given."""

    scale: Scale
    air_pressure_mmhg: AirPressure | None = None
    air_temperature_c: Temperature | None = None
    density_15_kg_m3: Density | None = None

    @model_validator(mode="after")
    def _has_all_for_buoyancy_or_none(self) -> Self:
        together(self, "air_pressure_mmhg", "air_temperature_c")
        together(self, "air_pressure_mmhg", "density_15_kg_m3")
        return self
