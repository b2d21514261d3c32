"""The `fuel-oil-tank` job, and what it shares with fuel oil in rail cars."""

from typing import Annotated, Generic, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from calc.expansion import Rod
from calc.fuel_oil import Grade
from calc.message import RefusedError, say
from config.document import Section
from config.jobs.common import (
    Density,
    ErrorLimit,
    IndirectJob,
    Job,
    LabSample,
    Level,
    Reading,
    Temperature,
    needs,
    one_of,
    together,
)
from config.jobs.tanks import ONE_OR_TWO, TankJob

Fraction = Annotated[float, Field(ge=0, lt=50)]
Pair = Annotated[tuple[Reading, ...], Field(min_length=2, max_length=2)]
Readings = Annotated[tuple[Reading, ...], Field(max_length=4)]
Value = TypeVar("Value", bound=float)


class Ballast(Section):
    """Mass fractions, each with the r and R of its test method."""

    water_pct: Fraction
    water_repeatability_pct: Fraction
    water_reproducibility_pct: Fraction
    solids_pct: Fraction
    solids_repeatability_pct: Fraction
    solids_reproducibility_pct: Fraction
    tests: Annotated[int, Field(ge=1, le=100)] = 2

    @model_validator(mode="after")
    def _repeats_better_than_it_reproduces(self) -> Self:
        if (
            self.water_repeatability_pct > self.water_reproducibility_pct
            or self.solids_repeatability_pct > self.solids_reproducibility_pct
        ):
            raise RefusedError(say("a repeatability is above its reproducibility; check for a swap"))
        return self


class FuelOilJob(Job):
    """The conditions are optional; each one that is given is checked."""

    grade: Grade | None = None
    ballast: Ballast | None = None
    air_temperature_c: Temperature | None = None
    lab_pressure_kpa: Annotated[float, Field(gt=0, le=200)] | None = None
    lab_humidity_pct: Annotated[float, Field(ge=0, le=100)] | None = None

    @field_validator("grade", mode="before")
    @classmethod
    def _as_the_trade_writes_it(cls, grade: object) -> object:
        return str(grade).replace("Ф", "F") if isinstance(grade, str | int) else grade


class Samples(Section, Generic[Value]):
    """Spot samples: from the middle, and from one other level or both."""

    lower: Value | None = None
    middle: Value
    upper: Value | None = None

    @property
    def others(self) -> list[Value]:
        return [value for value in (self.lower, self.upper) if value is not None]

    @model_validator(mode="after")
    def _has_another(self) -> Self:
        if not self.others:
            raise RefusedError(say("needs lower or upper beside middle; add it"))
        return self


class FuelOilState(LabSample):
    level_mm: Level | None = None
    dips_mm: Readings | None = None
    ullages_mm: Readings | None = None
    upper_readings_mm: Readings | None = None
    lower_readings_mm: Readings | None = None
    gauge_ullage_mm: Level | None = None
    temperature_c: Temperature | None = None
    temperatures_c: Samples[Temperature] | None = None
    density_kg_m3: Density | None = None
    densities_kg_m3: Samples[Density] | None = None
    settling_h: Annotated[float, Field(ge=0, le=100_000)] | None = None

    @model_validator(mode="after")
    def _has_one_of_each(self) -> Self:
        one_of(self, "level_mm", "dips_mm", "upper_readings_mm", "ullages_mm", "gauge_ullage_mm")
        one_of(self, "temperature_c", "temperatures_c")
        one_of(self, "lab_density_kg_m3", "density_kg_m3", "densities_kg_m3")
        together(self, "upper_readings_mm", "lower_readings_mm")
        if len(self.upper_readings_mm or ()) != len(self.lower_readings_mm or ()):
            raise RefusedError(say("give as many lower_readings_mm as upper_readings_mm"))
        return self


class Levelling(Section):
    """The staff's readings on the tank's reference point (b₁) and on the gauge's (b₂)."""

    tank_mm: Pair
    gauge_mm: Pair


class FuelOilTankJob(TankJob, IndirectJob, FuelOilJob):
    rod: Rod
    level_error_mm: ErrorLimit
    base_height_mm: Annotated[float, Field(ge=500, le=50_000)] | None = None
    base_height_readings_mm: Pair | None = None
    levelling: Levelling | None = None
    states: Annotated[tuple[FuelOilState, ...], ONE_OR_TWO]

    @model_validator(mode="after")
    def _has_a_certificate_to_compare_with(self) -> Self:
        needs(self, "base_height_readings_mm", "base_height_mm")
        return self
