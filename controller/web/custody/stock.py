"""Inventories, balances, unrecorded movements and the export of samples."""

from datetime import timedelta
from itertools import chain, islice
from typing import Self
from urllib.parse import quote

from fastapi import APIRouter
from fastapi.responses import StreamingResponse
from pydantic import Field

from calc.message import RefusedError, say
from controller.custody.after_the_fact import span_of
from controller.custody.balance import Balance, draw_balance
from controller.custody.entries import Entry
from controller.custody.forms.samples import samples_csv
from controller.custody.inventories import Inventory, ProductStock
from controller.custody.ledger import NoSuchRecordError
from controller.custody.movements import Movement, read_movements
from controller.custody.operations import Kind
from controller.custody.periods import period_of
from controller.web.custody.answers import OperationRecord
from controller.web.custody.models import (
    Listing,
    Period,
    Reason,
    RecordId,
    SealedState,
    TankFilter,
    Voiding,
)
from controller.web.custody.requests import ManualStates, WaybillFields
from controller.web.shell.dependencies import KnownTank, Operator, RunningService, Translate
from controller.web.shell.document_response import CSV_TYPE, attachment
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Time

router = APIRouter(prefix="/api/v1", tags=["Stock"], responses=refusals(404, 503))

_DAY = timedelta(days=1)
LONGEST_EXPORT = 367 * _DAY


class InventoryRecord(Answer):
    id: int = Field(examples=[14])
    act_number: int = Field(examples=[2])
    time: Time
    who: str | None = Field(description="`null` at the end of a shift.", examples=["Ivanov"])
    shift_end: Time | None
    tanks: list[SealedState]
    products: list[ProductStock]
    open_operations: tuple[int, ...] = Field(description="The ids of those that were still open.")
    void: Voiding | None
    seal: str

    @classmethod
    def of(cls, entry: Entry[Inventory]) -> Self:
        return cls(
            id=entry.id,
            act_number=entry.act_number,
            open_operations=entry.body.open_operations,
            time=entry.record.time,
            who=entry.record.who,
            shift_end=entry.body.shift_end,
            tanks=list(map(SealedState.of_gauging, entry.body.tanks)),
            products=entry.body.products,
            void=Voiding.of(entry.void),
            seal=entry.record.hash,
        )


@router.post("/inventories")
def take_inventory(
    user: Operator, service: RunningService, asked: ManualStates | None = None
) -> InventoryRecord:
    """Operator. Seal every tank's state. One that is not measured keeps its quality and its nulls."""
    return InventoryRecord.of(
        service.custody.take_inventory(user.name, asked.dips(service.site) if asked else {})
    )


@router.get("/inventories")
def list_inventories(service: RunningService, listing: Listing) -> list[InventoryRecord]:
    """Newest first."""
    entries = service.custody.ledger().entries(Inventory, **listing.conditions)
    return list(map(InventoryRecord.of, islice(entries, listing.limit)))


@router.get("/inventories/{id}")
def read_inventory(number: RecordId, service: RunningService) -> InventoryRecord:
    """With its totals by product."""
    return InventoryRecord.of(service.custody.ledger().entry(number, Inventory))


@router.post("/inventories/{id}/void", responses=refusals(409))
def void_inventory(
    user: Operator, number: RecordId, given: Reason, service: RunningService
) -> InventoryRecord:
    """Operator. It stays on record, and counts in no shift that is still open."""
    return InventoryRecord.of(service.custody.void(number, [Inventory], given.reason, user.name))


@router.get("/balance")
def read_balance(service: RunningService, period: Period) -> Balance:
    """Opening + receipts − issues against closing, by tank and by product. By default, this shift so far."""
    snapshot = service.protection.snapshot()
    ledger = service.custody.ledger()
    return draw_balance(period_of(ledger, service.site, snapshot.time, period.start, period.end), snapshot)


@router.get("/movements")
def list_movements(service: RunningService, listing: Listing, tank: TankFilter = None) -> list[Movement]:
    """Product that came or went while no operation was open, newest first."""
    return read_movements(service.recorder, tank=tank, limit=listing.limit, **listing.conditions)


@router.post("/movements/{id}/operation", responses=refusals(409))
def book_movement(
    user: Operator,
    number: RecordId,
    service: RunningService,
    _: Translate,
    given: WaybillFields | None = None,
) -> OperationRecord:
    """Operator. Seal it after the fact as the receipt or the issue that it was. A waybill is optional."""
    custody, waybill = service.custody, (given or WaybillFields()).waybill
    found = read_movements(service.recorder, after=number - 1, before=number + 1)
    if not found or found[0].tank not in service.site.tanks:
        raise NoSuchRecordError(number)
    movement = found[0]
    kind: Kind = "receipt" if movement.change_t > 0 else "issue"
    span = span_of(custody.ledger(), movement, service.clock.now())
    return OperationRecord.of(
        custody.operations.seal_after_the_fact(movement.tank, kind, waybill, *span, user.name), _
    )


@router.get(
    "/tanks/{id}/samples.csv",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/csv": {}}}},
)
def export_samples(
    tank: KnownTank, service: RunningService, period: Period, _: Translate
) -> StreamingResponse:
    """Every sample within the last 35 days, else quarter-hour means. Up to a year; by default, a day."""
    end = period.end or service.clock.now()
    start = period.start or end - _DAY
    if end - start > LONGEST_EXPORT:
        raise RefusedError(say("An export covers a year at most; take a shorter period"))
    points = service.recorder.export(tank.id, start, end)
    # Read before the answer begins, so that a failed database is a refusal and not an empty file.
    first = list(islice(points, 1))
    return StreamingResponse(
        samples_csv(service.site, chain(first, points), _.language),
        headers=attachment(f"tank-{quote(tank.id)}-{start:%Y%m%d}-{end:%Y%m%d}.csv"),
        media_type=CSV_TYPE,
    )
