"""Jobs on product metered in a pipeline."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from calc.density import Group
from calc.message import RefusedError, say
from config.jobs.common import (
    Amount,
    Density,
    ErrorLimit,
    IndirectJob,
    Job,
    LabSample,
    Pressure,
    Temperature,
    needs,
    one_of,
    together,
)

Counter = Annotated[float, Field(ge=0, le=1e12)]


class DynamicJob(IndirectJob, LabSample):
    """The density comes from a densitometer in the line or from a laboratory."""

    group: Group
    volume_m3: Amount
    volume_temperature_c: Temperature
    volume_pressure_mpa: Pressure = 0
    volume_error_pct: ErrorLimit
    density_kg_m3: Density | None = None
    density_temperature_c: Temperature | None = None
    density_pressure_mpa: Pressure | None = None
    simplified: bool = False

    @model_validator(mode="after")
    def _has_one_density(self) -> Self:
        one_of(self, "density_kg_m3", "lab_density_kg_m3")
        together(self, "density_kg_m3", "density_temperature_c")
        needs(self, "density_pressure_mpa", "density_kg_m3")
        return self


class MassMeterJob(Job):
    """The batch itself, or the meter's counter before and after it."""

    mass_t: Amount | None = None
    start_t: Counter | None = None
    end_t: Counter | None = None
    mass_error_pct: ErrorLimit

    @model_validator(mode="after")
    def _has_one_mass(self) -> Self:
        one_of(self, "mass_t", "start_t")
        together(self, "start_t", "end_t")
        if self.start_t is not None and self.end_t is not None and self.end_t <= self.start_t:
            raise RefusedError(say("end_t must be above start_t; if the counter was reset, give mass_t"))
        return self
