"""A receipt or an issue: SIMON-3M method, clauses 8.8 to 8.10, 12.3.2 and 12.4.2."""

from typing import Literal, Self, get_args

from calc import simon
from calc.combined_limits import Share
from calc.message import say
from calc.rounding import round_half_up
from controller.conflict import ConflictError
from controller.custody.gauging import Body, Gauging
from controller.custody.wording import flags_text
from controller.gauging.state import FLAG_QUALITY

Kind = Literal["receipt", "issue"]
OperationFlag = Literal[
    "wrong_direction",
    "over_limit",
    "below_range",
    "dead_cavity",
    "not_settled",
    "outside_method",
    "density_low",
    "check_due",
    "settings_changed",
]


class Waybill(Body):
    number: str | None = None
    counterparty: str | None = None
    mass_t: float | None = None


class Comparison(Body):
    """What was measured less what the waybill says, and whether the measurement's error covers that."""

    difference_t: float
    difference_pct: float
    explained: bool


class Opening(Body):
    kind: Kind
    before: Gauging
    waybill: Waybill
    flags: tuple[OperationFlag, ...]

    @classmethod
    def of(cls, kind: Kind, before: Gauging, waybill: Waybill) -> Self:
        admit(before, may_be_low=kind == "receipt")
        return cls(
            kind=kind, before=before, waybill=waybill, flags=_ordered({*before.flags, *before.cautions})
        )


class Closing(Opening):
    """The whole operation, so that it can be read without its opening, whose number is `operation`."""

    operation: int
    after: Gauging
    change_t: float
    mass_t: float
    mass_error_pct: float | None
    mass_error_t: float | None
    comparison: Comparison | None

    @classmethod
    def after_opening(cls, operation: int, opening: Opening, after: Gauging, waybill: Waybill) -> Self:
        """What `waybill` leaves out stays as it was at the opening."""
        kind, before = opening.kind, opening.before
        admit(after, may_be_low=kind == "issue")
        waybill = opening.waybill.model_copy(update=waybill.model_dump(exclude_none=True))
        transfer = simon.transfer(before.stock, after.stock)
        error_pct, (least_t, most_t) = transfer.mass_error_pct, simon.MASS_RANGE_T
        error_t = None if error_pct is None else round_half_up(Share(transfer.mass_t, error_pct).error, 3)
        as_stated_t = transfer.change_t if kind == "receipt" else -transfer.change_t
        applies = {
            "wrong_direction": as_stated_t < 0,
            "over_limit": (error_pct or 0) > simon.MASS_ERROR_LIMIT_PCT,
            "outside_method": not least_t <= transfer.mass_t <= most_t,
            "settings_changed": before.setup != after.setup,
        }
        flags = {*before.flags, *before.cautions, *after.flags, *after.cautions}
        return cls(
            operation=operation,
            kind=kind,
            before=before,
            after=after,
            waybill=waybill,
            flags=_ordered(flags | {flag for flag, found in applies.items() if found}),
            change_t=transfer.change_t,
            mass_t=transfer.mass_t,
            mass_error_pct=error_pct,
            mass_error_t=error_t,
            comparison=_compare(as_stated_t, error_t or 0, waybill.mass_t) if waybill.mass_t else None,
        )


def admit(gauging: Gauging, *, may_be_low: bool = False) -> simon.Stock:
    """Refuse a state that is not measured. An empty tank cannot be, and yet has to be filled and emptied."""
    excused = "below_range" if may_be_low else None
    if against := [flag for flag in gauging.flags if FLAG_QUALITY[flag] != "good" and flag != excused]:
        raise ConflictError(
            say(
                "Tank {tank} cannot be measured for a record now: {reasons}",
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


def _ordered(found: set[str]) -> tuple[OperationFlag, ...]:
    return tuple(flag for flag in get_args(OperationFlag) if flag in found)
