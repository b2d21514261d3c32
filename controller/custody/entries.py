"""A sealed record with its body read, and the operations and transfers that several records make up."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Generic, TypeVar

from calc.rounding import round_half_up
from controller.custody.bodies import Act, Body
from controller.custody.operations import Closing, Correction, Opening, Pause
from controller.records.chain import Record

B = TypeVar("B", bound=Body, covariant=True)


@dataclass(frozen=True)
class Entry(Generic[B]):
    """`void` is the record that voided this one, with the `reason` in its body."""

    record: Record
    body: B
    void: Record | None = None

    @property
    def id(self) -> int:
        return self.record.sequence

    @property
    def act_number(self) -> int:
        return (self.body.act_number if isinstance(self.body, Act) else None) or self.id


@dataclass(frozen=True)
class Operation:
    opening: Entry[Opening]
    closing: Entry[Closing] | None = None
    corrections: tuple[Entry[Correction], ...] = ()
    pauses: tuple[Entry[Pause], ...] = ()

    @property
    def id(self) -> int:
        return self.opening.id

    @property
    def act_number(self) -> int:
        return self.opening.act_number

    @property
    def tank(self) -> str:
        return self.opening.body.before.tank

    @property
    def opened_at(self) -> datetime:
        opening = self.opening
        return opening.body.before.time if opening.body.after_the_fact else opening.record.time

    @property
    def closed_at(self) -> datetime | None:
        closing = self.closing
        if closing is None:
            return None
        return closing.body.after.time if closing.body.after_the_fact else closing.record.time

    @property
    def versions(self) -> list[Entry[Opening | Correction]]:
        """The records that have given the waybill, from the last one before any correction."""
        entries: list[Entry[Opening | Correction]] = [*self.corrections, *filter(None, [self.closing])]
        entries.sort(key=lambda entry: entry.id)
        return entries if entries[:1] == [self.closing] else [self.opening, *entries]

    @property
    def is_open(self) -> bool:
        return not (self.closing or self.opening.void)

    @property
    def transfer(self) -> int | None:
        """The transfer that this is one side of."""
        opening = self.opening.body
        return None if opening.counterpart is None else self.id - (opening.kind == "receipt")

    @property
    def left_open(self) -> Entry[Pause] | None:
        """The record of its being found forgotten."""
        return next((pause for pause in self.pauses if pause.body.left_open), None)

    @cached_property
    def latest(self) -> Opening:
        """With the waybill, the metered flows and the flags brought up to date."""
        sealed = self.closing or self.opening
        if not self.corrections or self.corrections[-1].id < sealed.id:
            return sealed.body
        correction = self.corrections[-1].body
        if self.closing:
            return self.closing.body.revised(correction.waybill, correction.metered_t or 0)
        return sealed.body.model_copy(update={"waybill": correction.waybill})

    @property
    def result(self) -> Closing | None:
        return self.latest if isinstance(self.latest, Closing) else None


@dataclass(frozen=True)
class TransferResult:
    """`out_t` left one tank and `in_t` reached the other, both net of metered flows."""

    out_t: float
    in_t: float
    difference_t: float
    difference_limit_t: float
    explained: bool

    @classmethod
    def of(cls, issue: Closing, receipt: Closing) -> "TransferResult":
        """The two tanks are measured independently, so their limits add as squares."""
        difference_t = round_half_up(receipt.net_t + issue.net_t, 3)
        limit_t = round_half_up(math.hypot(issue.net_error_t, receipt.net_error_t), 3)
        return cls(0 - issue.net_t, receipt.net_t, difference_t, limit_t, abs(difference_t) <= limit_t)


@dataclass(frozen=True)
class Transfer:
    issue: Operation
    receipt: Operation

    @property
    def id(self) -> int:
        return self.issue.id

    @property
    def result(self) -> TransferResult | None:
        issue, receipt = self.issue.result, self.receipt.result
        return TransferResult.of(issue, receipt) if issue and receipt else None
