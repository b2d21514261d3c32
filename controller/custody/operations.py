"""A receipt or an issue: SIMON-3M method, clauses 8.8 to 8.10, 12.3.2 and 12.4.2; ГОСТ Р 8.595, 5.7.4."""

import math
from collections.abc import Set
from datetime import timedelta
from typing import Literal, Self, get_args

from calc import gost_8595, simon
from calc.combined_limits import Share
from calc.error_limits import limit_pct
from calc.losses.natural import Shortage, split_shortage
from calc.message import say
from calc.rounding import round_half_up
from controller.conflict import ConflictError
from controller.custody.bodies import Act, Body
from controller.custody.gauging import Gauging, allowed_error_pct
from controller.custody.wording import flags_text
from controller.gauging.flags import Flag

Kind = Literal["receipt", "issue"]
_ListedFlag = Literal[
    "wrong_direction",
    "over_limit",
    "below_range",
    "dead_cavity",
    "not_settled",
    "outside_method",
    "density_low",
    "check_due",
    "settings_changed",
    "manual",
    "odd_sample",
    "after_the_fact",
    "coarse_samples",
    "clock_doubtful",
    "left_open",
]
OperationFlag = _ListedFlag | Flag

LONGEST_OPERATION = timedelta(hours=24)
_FAR_FROM_WAYBILL_PCT = 5.0


class Waybill(Body):
    number: str | None = None
    counterparty: str | None = None
    mass_t: float | None = None


class Comparison(Body):
    """What was measured less what the waybill says, and whether the measurement's error covers that."""

    difference_t: float
    difference_pct: float
    explained: bool

    @property
    def is_far(self) -> bool:
        """No delivery differs so from its waybill: a typing mistake is likelier."""
        return not self.explained and abs(self.difference_pct) > _FAR_FROM_WAYBILL_PCT


class Opening(Act):
    """A transfer is an issue and a receipt, sealed in that order, each the other's `counterpart` tank."""

    kind: Kind
    before: Gauging
    waybill: Waybill
    flags: tuple[OperationFlag, ...]
    counterpart: str | None = None

    @classmethod
    def of(cls, kind: Kind, before: Gauging, waybill: Waybill, counterpart: str | None = None) -> Self:
        admit(before)
        flags = _ordered({*before.flags, *before.cautions})
        return cls(kind=kind, before=before, waybill=waybill, flags=flags, counterpart=counterpart)

    @property
    def direction(self) -> int:
        return 1 if self.kind == "receipt" else -1

    @property
    def after_the_fact(self) -> bool:
        return self.before.recollection is not None

    def is_overdue_at(self, state: Gauging) -> bool:
        doubtful = self.before.clock_doubtful or state.clock_doubtful
        return not (doubtful or self.after_the_fact) and state.time - self.before.time > LONGEST_OPERATION


class Closing(Opening):
    """The whole operation, so that it can be read without its opening, whose number is `operation`.

    `metered_t` is the signed sum of the metered flows in its span.
    """

    operation: int
    after: Gauging
    change_t: float
    mass_t: float
    mass_error_pct: float | None
    mass_error_t: float | None
    comparison: Comparison | None
    metered_t: float = 0

    @classmethod
    def after_opening(
        cls,
        operation: int,
        opening: Opening,
        after: Gauging,
        metered_t: float = 0,
        *,
        left_open: bool = False,
    ) -> Self:
        before = opening.before
        transfer = simon.transfer(before.stock, admit(after))
        error_pct, (least_t, most_t) = transfer.mass_error_pct, simon.MASS_RANGE_T
        error_t = None if error_pct is None else round_half_up(Share(transfer.mass_t, error_pct).error, 3)
        by_simon = before.method == after.method == "simon"
        applies = {
            "over_limit": (error_pct or 0) > allowed_error_pct(before, after),
            "outside_method": by_simon and not least_t <= transfer.mass_t <= most_t,
            "settings_changed": before.setup != after.setup,
            "left_open": left_open,
        }
        flags = {*before.flags, *before.cautions, *after.flags, *after.cautions}
        closing = cls(
            operation=operation,
            act_number=opening.act_number,
            kind=opening.kind,
            counterpart=opening.counterpart,
            before=before,
            after=after,
            waybill=opening.waybill,
            flags=_ordered(flags | {flag for flag, found in applies.items() if found}),
            change_t=transfer.change_t,
            mass_t=transfer.mass_t,
            mass_error_pct=error_pct,
            mass_error_t=error_t,
            comparison=None,
            metered_t=metered_t,
        )
        return closing._judged()

    def revised(self, waybill: Waybill, metered_t: float) -> Self:
        return self.model_copy(update={"waybill": waybill, "metered_t": metered_t})._judged()

    def completed_by(self, waybill: Waybill) -> Self:
        """What `waybill` leaves out stays as it was."""
        return self.revised(
            self.waybill.model_copy(update=waybill.model_dump(exclude_none=True)), self.metered_t
        )

    @property
    def net_t(self) -> float:
        """What the operation itself moved: the gauged change less the metered flows."""
        return round_half_up(self.change_t - self.metered_t, 3)

    @property
    def net_error_t(self) -> float:
        """The meters are taken to be within the 0.25 % of ГОСТ Р 8.595, 5.1.1."""
        if not self.metered_t:
            return self.mass_error_t or 0
        gauged_t = self.mass_error_t or limit_pct(self.before.own_error_t, self.after.own_error_t)
        return round_half_up(math.hypot(gauged_t, meter_error_t(self.metered_t)), 3)

    @property
    def shortage(self) -> Shortage | None:
        """Of a receipt that is short of its waybill, where the site has a norm of natural loss for it."""
        norm, waybill_t, comparison = self.after.loss_norm, self.waybill.mass_t, self.comparison
        if not (norm and waybill_t and comparison and comparison.difference_t < 0 and self.kind == "receipt"):
            return None
        return split_shortage(-comparison.difference_t, self.net_error_t, norm.in_transit_t(waybill_t))

    def _judged(self) -> Self:
        as_stated_t, waybill_t = self.direction * self.net_t, self.waybill.mass_t
        flags: set[str] = {flag for flag in self.flags if flag != "wrong_direction"}
        if as_stated_t < -(self.net_error_t if self.metered_t else 0):
            flags.add("wrong_direction")
        comparison = _compare(as_stated_t, self.net_error_t, waybill_t) if waybill_t else None
        return self.model_copy(update={"flags": _ordered(flags), "comparison": comparison})


class Correction(Act):
    """An operation's waybill and metered flows from here on. With no `reason`, flows were reported late."""

    operation: int
    reason: str | None
    waybill: Waybill
    metered_t: float | None
    comparison: Comparison | None

    @classmethod
    def of(cls, operation: int, revised: Opening, reason: str | None) -> Self:
        closing = revised if isinstance(revised, Closing) else None
        return cls(
            operation=operation,
            act_number=revised.act_number,
            reason=reason,
            waybill=revised.waybill,
            metered_t=closing.metered_t if closing else None,
            comparison=closing.comparison if closing else None,
        )


class Pause(Body):
    """The tank at rest under an open operation, so that a later loss is not netted against the operation."""

    operation: int
    state: Gauging
    left_open: bool


def meter_error_t(metered_t: float) -> float:
    return abs(metered_t) * gost_8595.DYNAMIC_LIMIT_PCT / 100


def admit(gauging: Gauging) -> simon.Stock:
    """Refuse a state that has no mass, or that the gauge does not believe. An estimate is taken, flagged."""
    refused = ("bad",) if gauging.mass_t is not None else ("bad", "estimated")
    if against := [flag for flag in gauging.flags if flag.quality in refused]:
        raise ConflictError(
            say(
                "Tank {tank} cannot be measured for a record now: {reasons}. Measure it by hand",
                tank=gauging.tank,
                reasons=flags_text(against),
            )
        )
    return gauging.stock


def _compare(measured_t: float, error_t: float, waybill_t: float) -> Comparison:
    difference_t = round_half_up(measured_t - waybill_t, 3)
    return Comparison(
        difference_t=difference_t,
        difference_pct=round_half_up(difference_t / waybill_t * 100, 3),
        explained=abs(difference_t) <= error_t,
    )


def _ordered(found: Set[str]) -> tuple[OperationFlag, ...]:
    return tuple(flag for flag in dict.fromkeys([*get_args(_ListedFlag), *Flag]) if flag in found)
