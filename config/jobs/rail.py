"""Jobs on rail cars of fuel oil."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from calc.expansion import Rod
from calc.gost_8787 import LEVEL_CHECK_READINGS, repeated_level_mm
from calc.message import RefusedError, say
from config.document import Section
from config.jobs.common import (
    Amount,
    Density,
    ErrorLimit,
    FileName,
    Hydrometer,
    IndirectJob,
    Job,
    Label,
    LabSample,
    Level,
    Reading,
    Temperature,
    at_most_one_of,
    needs,
    one_of,
)
from config.jobs.fuel_oil import FuelOilJob
from config.jobs.tanks import TableJob
from config.jobs.vehicles import AirPressure, Scale, Weighed

MAX_CARS = 500
SOME_CARS = Field(min_length=1, max_length=MAX_CARS)
_MOST_REPEATS = 20
_CYRILLIC_AS_LATIN = str.maketrans("авекмнорстх–—", "abekmhopctx--")


def type_key(car_type: str) -> str:
    """A type is the same whichever keyboard it was typed on.

    >>> type_key("25 А") == type_key("25a")
    True
    """
    return "".join(car_type.casefold().split()).translate(_CYRILLIC_AS_LATIN)


def _last_of_repeats(value: object, check: ValidatorFunctionWrapHandler) -> object:
    if not isinstance(value, list):
        return check(value)
    if not 2 <= len(value) <= _MOST_REPEATS:
        raise RefusedError(say("must be one figure, or a list of 2 to {most} readings", most=_MOST_REPEATS))
    return repeated_level_mm([check(reading) for reading in value])


def _as_one_text(value: object) -> object:
    return ", ".join(map(str, value)) if isinstance(value, list) else value


Dip = Annotated[Level, WrapValidator(_last_of_repeats)]
"""A level at one point of the hatch: one figure, or the readings in the order in which they were taken."""


class TrainJob(FuelOilJob):
    """What the journals name of a batch: the tanks that filled it (10.2) and its passport (10.4.6)."""

    source_tanks: Annotated[str, Field(max_length=200), BeforeValidator(_as_one_text)] | None = None
    passport: Annotated[str, Field(max_length=200)] | None = None


class Car(Section):
    number: Label = ""
    type: Label = ""


class GaugedCar(Car, LabSample):
    """`sampled` marks a car that gave to the pooled sample. `density_kg_m3` is a portable densitometer's."""

    table: FileName | None = None
    level_mm: Dip
    opposite_level_mm: Dip | None = None
    water_level_mm: Dip = 0
    opposite_water_level_mm: Dip | None = None
    temperature_c: Temperature
    density_kg_m3: Density | None = None
    sampled: bool = False

    @model_validator(mode="after")
    def _has_one_density_at_most(self) -> Self:
        at_most_one_of(self, "lab_density_kg_m3", "density_kg_m3")
        return self


class RailGaugingJob(TableJob, IndirectJob, TrainJob, LabSample):
    """A car takes its own table, else that of its type in `tables`, else `table`.

    The job's own laboratory density is that of the pooled sample.
    """

    table: FileName | None = None
    tables: dict[Label, FileName] = Field(default_factory=dict, max_length=MAX_CARS)
    rod: Rod
    level_error_mm: ErrorLimit
    cars_file: FileName | None = None
    cars: Annotated[tuple[GaugedCar, ...], SOME_CARS]

    def table_of_type(self, car_type: str) -> str | None:
        alike = (name for listed, name in self.tables.items() if type_key(listed) == type_key(car_type))
        return self.tables.get(car_type) or next(alike, None)

    def table_of(self, car: GaugedCar) -> str | None:
        return car.table or self.table_of_type(car.type) or self.table


class WeighedCar(Car, Weighed):
    """A car that went over the scale by itself."""


class Train(Weighed):
    """Weighed as a whole in motion, with the limits that the scale's certificate gives for it."""

    loaded_error_t: Amount
    empty_error_t: Amount
    cars: Annotated[tuple[Car, ...], Field(max_length=MAX_CARS)] = ()


class RailWeighingJob(TrainJob, LabSample):
    air_pressure_mmhg: AirPressure
    air_temperature_c: Temperature
    density_15_kg_m3: Density | None = None
    hydrometer: Hydrometer | None = None
    scale: Scale | None = None
    cars_file: FileName | None = None
    cars: Annotated[tuple[WeighedCar, ...], SOME_CARS] | None = None
    train: Train | None = None

    @model_validator(mode="after")
    def _has_one_of_each(self) -> Self:
        one_of(self, "density_15_kg_m3", "lab_density_kg_m3")
        one_of(self, "cars", "train")
        needs(self, "cars", "scale")
        return self


class RailLevelCheckJob(Job):
    number: Label = ""
    level_mm: Level
    tape_readings_mm: Annotated[tuple[Reading, ...], Field(max_length=100)]

    @model_validator(mode="after")
    def _has_enough_readings(self) -> Self:
        if len(self.tape_readings_mm) < LEVEL_CHECK_READINGS:
            raise RefusedError(say("tape_readings_mm needs at least ten readings (ГОСТ Р 8.787, 14.1.3)"))
        return self
