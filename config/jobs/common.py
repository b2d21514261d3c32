"""The kinds of value, and the groups of keys, that several methods share."""

from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from calc.error_limits import PROCESSING_ERROR_PCT
from calc.hydrometer import Graduation
from calc.message import RefusedError, say
from config.document import Section

Level = Annotated[float, Field(ge=0, le=50_000)]
Reading = Annotated[Level, Field(strict=True)]
Temperature = Annotated[float, Field(ge=-50, le=150)]
Density = Annotated[float, Field(ge=500, le=1300)]
Pressure = Annotated[float, Field(ge=0, le=10.34)]
Gravity = Annotated[float, Field(ge=9.7, le=9.9)]
Amount = Annotated[float, Field(ge=0.001, le=1e9)]
ErrorLimit = Annotated[float, Field(gt=0, le=50)]
ProcessingError = Annotated[float, Field(ge=0, le=5)]
FileName = Annotated[str, Field(min_length=1, max_length=1000)]
Label = Annotated[str, Field(max_length=40)]


def one_of(section: BaseModel, *keys: str) -> None:
    """Refuse a section that has none of these keys, or several."""
    if not at_most_one_of(section, *keys):
        raise RefusedError(say("needs one of: {keys}; add it", keys=", ".join(keys)))


def at_most_one_of(section: BaseModel, *keys: str) -> bool:
    """Whether one of these keys is given; two are refused."""
    given = [key for key in keys if getattr(section, key) is not None]
    if len(given) > 1:
        raise RefusedError(say("has both {first} and {second}; keep one", first=given[0], second=given[1]))
    return bool(given)


def needs(section: BaseModel, key: str, *others: str) -> None:
    """Refuse a key that is given without the others."""
    for other in others:
        if getattr(section, key) is not None and getattr(section, other) is None:
            raise RefusedError(say("{key} needs {other} beside it; add it", key=key, other=other))


def together(section: BaseModel, first: str, second: str) -> None:
    needs(section, first, second)
    needs(section, second, first)


class Job(Section):
    """One calculation. Each method adds its own keys."""

    method: str


class Hydrometer(Section):
    """Says that laboratory densities are raw readings of a glass hydrometer."""

    graduated_c: Graduation
    meniscus_kg_m3: Annotated[float, Field(ge=0, le=5)] = 0


class LabSample(Section):
    """A density measured in a laboratory, where there is one, and the sample's temperature at the time."""

    lab_density_kg_m3: Density | None = None
    lab_temperature_c: Temperature | None = None

    @model_validator(mode="after")
    def _has_both_or_neither(self) -> Self:
        together(self, "lab_density_kg_m3", "lab_temperature_c")
        return self


class IndirectJob(Job):
    """A mass from a volume and a density, with the limits of the instruments behind the density."""

    density_error_kg_m3: ErrorLimit
    temperature_error_c: ErrorLimit
    processing_error_pct: ProcessingError = PROCESSING_ERROR_PCT
    hydrometer: Hydrometer | None = None
