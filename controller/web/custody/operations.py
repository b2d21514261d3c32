"""Receipts and issues."""

from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import Field

from calc.message import say
from config.problems import BadInputError, Problem
from controller.conflict import ConflictError
from controller.custody.entries import TransferResult
from controller.custody.journal import find_operations
from controller.custody.metered import weighed_t
from controller.custody.operation_book import closing_now
from controller.custody.operations import Kind, Opening, Waybill
from controller.web.custody.answers import OperationRecord, Outcome
from controller.web.custody.models import BodyTime, Listing, Reason, RecordId, Search, TankFilter
from controller.web.custody.requests import Held, ManualState, ManualStates, WaybillFields
from controller.web.shell.dependencies import KnownTank, Operator, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer
from controller.web.trend.routes import with_zone

router = APIRouter(prefix="/api/v1", tags=["Operations"], responses=refusals(404, 503))


class NewOperation(WaybillFields):
    kind: Kind
    manual: ManualState | None = None
    opened_at: BodyTime | None = Field(default=None, description="With `closed_at`, both past.")
    closed_at: BodyTime | None = None


class Ending(WaybillFields):
    manual: ManualState | None = None
    held: Held = None


class WaybillCorrection(WaybillFields, Reason):
    pass


class Proposal(WaybillFields, ManualStates):
    pass


class HeldResult(Answer):
    held: str = Field(description="Good for five minutes, while the tank stays as it is.")
    outcomes: list[Outcome] = Field(description="One, or the issue and the receipt of a transfer.")
    transfer: TransferResult | None


class Preview(Answer):
    operation: int | None = Field(description="The tank's open operation, if it has one.", examples=[12])
    refusal: str | None = Field(description="Why that could not be closed now, or a new one opened.")
    outcome: Outcome | None = Field(description="Otherwise, what would be recorded.")
    settles_in_s: float = Field(description="How much longer the level must stay still.", examples=[0])
    level_has_moved: bool = Field(description="Beyond noise and waves, since the operation was opened.")


@router.get("/tanks/{id}/operation-preview")
def preview_operation(
    tank: KnownTank,
    service: RunningService,
    _: Translate,
    kind: Kind = "receipt",
    waybill_mass_t: Annotated[float | None, Query(ge=0.001, le=1e6)] = None,
) -> Preview:
    """What closing the tank's open operation would record now, or with none, what opening one would."""
    custody = service.custody
    ledger, now = custody.ledger(), custody.glance(tank.id)
    running = ledger.open_operation(tank.id)
    known: dict[str, Any] = {
        "operation": running and running.id,
        "settles_in_s": max(now.settling_time_s - now.still_s, 0),
        "level_has_moved": bool(running and now.still_s <= (now.time - running.opened_at).total_seconds()),
    }
    try:
        if running:
            waiting_t = weighed_t(custody.totalizers.waiting_l(tank.id), now.density_kg_m3 or 0)
            body: Opening = closing_now(ledger, running, now, waiting_t).completed_by(
                Waybill(mass_t=waybill_mass_t)
            )
        else:
            body = Opening.of(kind, now, Waybill())
    except ConflictError as error:
        return Preview(**known, refusal=_(error.message), outcome=None)
    return Preview(**known, refusal=None, outcome=Outcome.of_body(body, _))


@router.post("/tanks/{id}/operations", responses=refusals(409))
def open_operation(
    user: Operator, tank: KnownTank, asked: NewOperation, service: RunningService, _: Translate
) -> OperationRecord:
    """Operator. Seal the state before, or with both times, a whole operation from the stored samples.

    409 if it would overlap another, or the tank cannot be measured.
    """
    book, site = service.custody.operations, service.site
    if not (asked.opened_at or asked.closed_at):
        dip = asked.manual.dip(site, tank.id) if asked.manual else None
        return OperationRecord.of(book.open(tank.id, asked.kind, asked.waybill, user.name, dip), _)
    if not (asked.opened_at and asked.closed_at):
        missing = "closed_at" if asked.opened_at else "opened_at"
        raise BadInputError(
            Problem("", missing, say("is needed too, for an operation sealed after the fact"))
        )
    if asked.manual:
        raise BadInputError(
            Problem("", "manual", say("cannot go with opened_at, which takes the stored samples"))
        )
    times = with_zone(asked.opened_at, site), with_zone(asked.closed_at, site)
    return OperationRecord.of(
        book.seal_after_the_fact(tank.id, asked.kind, asked.waybill, *times, user.name), _
    )


@router.get("/operations")
def list_operations(
    service: RunningService,
    listing: Listing,
    _: Translate,
    tank: TankFilter = None,
    kind: Kind | None = None,
    search: Search = "",
) -> list[OperationRecord]:
    """Newest first, by when they were opened."""
    operations = find_operations(service.custody.ledger(), search, kind, tank=tank, **listing.conditions)
    return [OperationRecord.of(operation, _) for operation in islice(operations, listing.limit)]


@router.get("/operations/{id}")
def read_operation(number: RecordId, service: RunningService, _: Translate) -> OperationRecord:
    """Open, closed or voided."""
    return OperationRecord.of(service.custody.ledger().operation(number), _)


@router.post("/operations/{id}/hold", responses=refusals(409))
def hold_result(
    _user: Operator, number: RecordId, service: RunningService, _: Translate, asked: Proposal | None = None
) -> HeldResult:
    """Operator. What closing would seal now, for a person to agree to. Nothing is sealed yet."""
    asked = asked or Proposal()
    held, closings = service.custody.operations.hold(number, asked.dips(service.site))
    return HeldResult(
        held=held,
        outcomes=[Outcome.of_body(closing.completed_by(asked.waybill), _) for closing in closings],
        transfer=TransferResult.of(*closings) if closings[1:] else None,
    )


@router.post("/operations/{id}/close", responses=refusals(409))
def close_operation(
    user: Operator, number: RecordId, service: RunningService, _: Translate, asked: Ending | None = None
) -> OperationRecord:
    """Operator. Seal the state after. A body is optional, and adds to the waybill or corrects it."""
    asked, custody = asked or Ending(), service.custody
    dip = asked.manual.dip(service.site, custody.ledger().operation(number).tank) if asked.manual else None
    return OperationRecord.of(custody.operations.close(number, asked.waybill, user.name, dip, asked.held), _)


@router.post("/operations/{id}/correct", responses=refusals(409))
def correct_operation(
    user: Operator, number: RecordId, given: WaybillCorrection, service: RunningService, _: Translate
) -> OperationRecord:
    """Operator. Seal a correction of the waybill. The earlier records stay, and are listed in `history`."""
    book = service.custody.operations
    return OperationRecord.of(book.correct(number, given.applied_to, given.reason, user.name), _)


@router.post("/operations/{id}/void", responses=refusals(409))
def void_operation(
    user: Operator, number: RecordId, given: Reason, service: RunningService, _: Translate
) -> OperationRecord:
    """Operator. It stays on record, and what it moved becomes unexplained."""
    service.custody.void(number, [Opening], given.reason, user.name)
    return read_operation(number, service, _)
