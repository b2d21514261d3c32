"""Jobs on a tank with a calibration table. One state is a stock; two are before and after a transfer."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from calc.density import Group
from calc.error_limits import PROCESSING_ERROR_PCT
from calc.expansion import Rod, Wall
from calc.gost_8595 import Edition
from config.document import Section
from config.jobs.common import (
    Density,
    ErrorLimit,
    FileName,
    Gravity,
    IndirectJob,
    Job,
    Label,
    LabSample,
    Level,
    ProcessingError,
    Temperature,
    needs,
    one_of,
)

ONE_OR_TWO = Field(min_length=1, max_length=2)


class TableJob(Job):
    """These keys serve where a calibration table does not state its own error or units."""

    table_error_pct: ErrorLimit | None = None
    table_level_unit: Label | None = None
    table_volume_unit: Label | None = None


class TankJob(TableJob):
    table: FileName


class SimonState(Section):
    level_mm: Level | None = None
    pressure_mbar: Annotated[float, Field(ge=0, le=5000)] | None = None
    vapour_pressure_mbar: Annotated[float, Field(ge=-1000, le=5000)] | None = None
    water_level_mm: Level = 0
    density_kg_m3: Density
    temperature_c: Temperature

    @model_validator(mode="after")
    def _has_one_level(self) -> Self:
        one_of(self, "level_mm", "pressure_mbar")
        needs(self, "vapour_pressure_mbar", "pressure_mbar")
        return self


class SimonJob(TankJob):
    group: Group = "product"
    viscous: bool = False
    pressure_slope: Annotated[float, Field(ge=0.5, le=2)] = 1
    mount_offset_mm: Annotated[float, Field(ge=-5000, le=5000)] | None = None
    gravity_m_s2: Gravity | None = None
    states: Annotated[tuple[SimonState, ...], ONE_OR_TWO]


class Sampled(LabSample):
    """Product whose density was measured in a laboratory, or where it stands and at its own temperature."""

    temperature_c: Temperature
    density_kg_m3: Density | None = None

    @model_validator(mode="after")
    def _has_one_density(self) -> Self:
        one_of(self, "lab_density_kg_m3", "density_kg_m3")
        return self


class StaticState(Sampled):
    level_mm: Level
    water_level_mm: Level = 0


class GeneralTankJob(TankJob):
    """A tank under ГОСТ Р 8.595. A `vertical` one has Kф = 1."""

    level_error_mm: ErrorLimit
    wall: Wall = "steel"
    vertical: bool = False
    edition: Edition = 2004


class StaticJob(GeneralTankJob, IndirectJob):
    group: Group
    rod: Rod
    water_level_error_mm: ErrorLimit | None = None
    simplified: bool = False
    states: Annotated[tuple[StaticState, ...], ONE_OR_TWO]


class HydrostaticState(Section):
    pressure_pa: Annotated[float, Field(ge=0, le=500_000)]
    level_mm: Level
    temperature_c: Temperature


class HydrostaticJob(GeneralTankJob):
    gravity_m_s2: Gravity
    pressure_error_pct: ErrorLimit
    processing_error_pct: ProcessingError = PROCESSING_ERROR_PCT
    states: Annotated[tuple[HydrostaticState, ...], ONE_OR_TWO]
