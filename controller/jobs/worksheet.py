"""A calculation written out as on paper: parts made of steps, each with its clause."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self, TypeVar

from calc.message import Message, RefusedError, say
from config.document import key_path
from config.problems import BadInputError, Problem
from controller.jobs.quantities import QUANTITIES

Place = Literal["", "states", "compartments", "cars", "transfer", "total", "comparison"]
"""Where a part's figures stand in the result. The empty place is its top level."""

LISTS: tuple[Place, ...] = ("states", "compartments", "cars")

Value = TypeVar("Value", bound=float | None)


@dataclass(frozen=True)
class Step:
    """`key` names one of `QUANTITIES`. A relative error of nothing is `None`."""

    key: str
    value: float | None
    clause: str


@dataclass
class Part:
    """One state of a tank, one car, or the sum of them. `labels` holds what is not a number."""

    place: Place
    title: Message
    labels: dict[str, str | bool | None] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    meets_limit: bool | None = None

    def value(self, key: str) -> float | None:
        return next((step.value for step in self.steps if step.key == key), None)


@dataclass
class Worksheet:
    """All that is shown, saved and printed of one job."""

    method: str
    standard: Message
    parts: list[Part] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def at(self, place: Place) -> list[Part]:
        return [part for part in self.parts if part.place == place]

    @property
    def outcome(self) -> Part:
        """The part that answers the job's question."""
        return next(part for part in reversed(self.parts) if part.place != "comparison")

    @property
    def meets_limit(self) -> bool | None:
        """A transfer is judged by itself, whatever the little left in the tank; a train, car by car too."""
        verdicts = {part.meets_limit for part in self.at("transfer") or self.parts} - {None}
        return all(verdicts) if verdicts else None


class Working:
    """Writes one part. A step takes its clause from the method's table unless it names another.

    A refusal inside `with` is reported at this part's key of the job.
    """

    def __init__(self, sheet: Worksheet, part: Part, clauses: Mapping[str, str], where: str) -> None:
        self.part = part
        self._sheet = sheet
        self._clauses = clauses
        self._where = where

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, RefusedError):
            raise BadInputError(Problem("", self._where, error.message)) from None

    def step(self, key: str, value: Value, clause: str = "", *, otherwise: str = "") -> Value:
        if value is not None and not math.isfinite(value):
            raise RefusedError(say("the readings are too small to work with; check them and their units"))
        self.part.steps.append(Step(key, value, clause or self._clauses.get(key, otherwise)))
        return value

    def judge(self, key: str, error: float | None, allowed: float) -> None:
        """Write the standard's limit under `key`, and whether this part and all before it keep to it."""
        self.step(key, allowed)
        if error is not None:
            self.part.meets_limit = round(abs(error), 9) <= allowed and self.part.meets_limit is not False

    def warn(self, message: Message) -> None:
        if self.part.place in LISTS:
            message = say("{part}: {message}", part=self.part.title, message=message)
        self._sheet.warnings.append(message)

    def flag_outside(self, key: str, value: float | None, low: float, high: float, clause: str) -> None:
        """Warn of a value that is given and is outside what the clause allows."""
        if value is None or low <= round(value, 9) <= high:
            return
        limit = say("over {limit:g}", limit=high) if value > high else say("under {limit:g}", limit=low)
        self.warn(
            say(
                "{quantity}: {value:g} is {limit} ({standard}, {clause})",
                quantity=QUANTITIES[key].title,
                value=round(value, 3),
                limit=limit,
                standard=self._sheet.standard,
                clause=clause,
            )
        )


class Writer:
    """Starts the parts of one worksheet."""

    def __init__(self, method: str, standard: Message, clauses: Mapping[str, str]) -> None:
        self.sheet = Worksheet(method, standard)
        self._clauses = clauses

    def part(self, place: Place, title: Message, **labels: str | bool | None) -> Working:
        where = key_path((place, len(self.sheet.at(place)))) if place in LISTS else ""
        self.sheet.parts.append(Part(place, title, labels))
        return Working(self.sheet, self.sheet.parts[-1], self._clauses, where)
