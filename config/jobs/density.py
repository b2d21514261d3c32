"""The `density` job."""

from typing import Self

from pydantic import model_validator

from calc.density import Group
from calc.message import RefusedError, say
from config.jobs.common import Density, Hydrometer, Job, Pressure, Temperature, needs


class DensityJob(Job):
    group: Group
    density_kg_m3: Density
    temperature_c: Temperature
    pressure_mpa: Pressure = 0
    hydrometer: Hydrometer | None = None
    to_temperature_c: Temperature | None = None
    to_pressure_mpa: Pressure | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        needs(self, "to_pressure_mpa", "to_temperature_c")
        if self.hydrometer and self.pressure_mpa:
            raise RefusedError(say("a hydrometer floats in an open cylinder; remove it or pressure_mpa"))
        return self
