"""What the protocols of both methods share: repeated readings, and the tank's particulars."""

import datetime
from collections.abc import Iterator
from statistics import fmean
from typing import Annotated

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from calc.message import Message, RefusedError, say
from config.document import Section

Mistakes = Iterator[tuple[str, Message]]
"""Keys, each with what is wrong with it."""

_MOST_READINGS = 20


class Mean(float):
    """A size that remembers its readings, for the printed protocol."""

    readings: tuple[float, ...] = ()


def readings_of(size: float | None) -> tuple[float, ...]:
    """One for a finished figure, and none for a size that is not given."""
    if size is None:
        return ()
    return size.readings if isinstance(size, Mean) else (size,)


def repeated(clause: str, within_mm: float = float("inf")) -> WrapValidator:
    """A size is one finished figure, or a list of readings that agree as the clause asks: then their mean."""

    def mean(value: object, check: ValidatorFunctionWrapHandler) -> object:
        if not isinstance(value, list):
            return check(value)
        if not 2 <= len(value) <= _MOST_READINGS:
            raise RefusedError(
                say("must be one figure, or a list of 2 to {most} readings", most=_MOST_READINGS)
            )
        readings = [check(reading) for reading in value]
        spread_mm = round(max(readings) - min(readings), 6)
        if spread_mm > within_mm:
            raise RefusedError(
                say(
                    "the readings differ by {spread:g} mm, and ГОСТ 8.346, {clause}, allows {limit:g} mm; "
                    "measure again",
                    spread=spread_mm,
                    clause=clause,
                    limit=within_mm,
                )
            )
        size = Mean(fmean(readings))
        size.readings = tuple(readings)
        return size

    return WrapValidator(mean)


Diameter = Annotated[float, Field(ge=500, le=10_000)]
Height = Annotated[float, Field(ge=0, le=10_000)]
Distance = Annotated[float, Field(ge=0, le=100_000)]
ShellLength = Annotated[float, Field(ge=500, le=100_000)]
BaseHeight = Annotated[float, Field(ge=500, le=20_000), repeated("9.1.14.1", 2)]
NeckDepth = Annotated[float, Field(ge=0, le=400), repeated("9.1.12.1", 3)]
Gas = Annotated[float, Field(ge=0, le=1e6)]
Name = Annotated[str, Field(max_length=200)]


class Particulars(Section):
    """The title page's blanks, and what decides which method may be used."""

    organisation: Name = ""
    type: Name = ""
    number: Name = ""
    purpose: Name = ""
    nominal_m3: Annotated[float, Field(gt=0, le=1000)] | None = None
    underground: bool = False


class Verification(Section):
    """The blanks of forms Б.1 and Г.1."""

    number: Name = ""
    date: datetime.date | None = None
    grounds: Name = ""
    place: Name = ""
    instruments: Annotated[str, Field(max_length=2000)] = ""


def needed_for(reason: Message) -> Message:
    return say("is missing, and is needed {reason}; add it", reason=reason)


def either(section: Section, *keys: str) -> None:
    """Refuse a section that has not exactly one of these ways to say a thing."""
    if len(section.model_fields_set.intersection(keys)) != 1:
        raise RefusedError(say("needs exactly one of these keys: {keys}", keys=", ".join(keys)))


def goes_with(section: Section, leader: str, *, needs: tuple[str, ...], allows: tuple[str, ...] = ()) -> None:
    """Refuse keys that are missing beside the leading one, and keys that would be ignored without it."""
    given = section.model_fields_set
    if leader in given and (missing := [key for key in needs if key not in given]):
        raise RefusedError(say("{key} needs {others} too; add it", key=leader, others=", ".join(missing)))
    if leader not in given and (idle := [key for key in needs + allows if key in given]):
        raise RefusedError(
            say("{others} is used only with {key}; add one or remove the other", key=leader, others=idle[0])
        )
