"""Receipts and issues."""

from itertools import islice
from typing import Annotated, Literal, Self

from fastapi import APIRouter, Query
from pydantic import Field

from controller.conflict import ConflictError
from controller.custody.ledger import Operation
from controller.custody.operations import Closing, Comparison, Kind, Opening, OperationFlag, Waybill
from controller.custody.wording import remarks
from controller.i18n import Translator
from controller.web.custody.models import (
    Listing,
    OptionalWords,
    Reason,
    RecordId,
    SealedState,
    TankFilter,
    Voiding,
)
from controller.web.shell.dependencies import KnownTank, Operator, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Body, Time, rounded

router = APIRouter(prefix="/api/v1", tags=["Operations"], responses=refusals(404, 503))


class WaybillFields(Body):
    waybill_number: OptionalWords = Field(default=None, examples=["ТТН 000123"])
    counterparty: OptionalWords = Field(default=None, examples=["ООО «Топливо»"])
    waybill_mass_t: float | None = Field(default=None, ge=0.001, le=1e6, strict=True, examples=[47.6])

    @property
    def waybill(self) -> Waybill:
        return Waybill(number=self.waybill_number, counterparty=self.counterparty, mass_t=self.waybill_mass_t)


class NewOperation(WaybillFields):
    kind: Kind


class Outcome(Answer):
    """What moved. Until an operation is closed, its figures are `null`."""

    mass_t: float | None = Field(description="M, tonnes, whichever way it went.", examples=[47.566])
    change_t: float | None = Field(description="After less before, tonnes.", examples=[47.566])
    mass_error_pct: float | None = Field(
        description="δM, ± per cent; `null` if nothing moved.", examples=[0.23]
    )
    mass_error_t: float | None = Field(description="The same, in tonnes.", examples=[0.109])
    waybill_comparison: Comparison | None
    flags: tuple[OperationFlag, ...]
    remarks: list[str] = Field(description="The flags, for a person.")

    @classmethod
    def of_body(cls, body: Opening, _: Translator, **more: object) -> Self:
        closing = body if isinstance(body, Closing) else None
        gaugings = [body.before, closing.after] if closing else [body.before]
        return cls(
            mass_t=closing.mass_t if closing else None,
            change_t=closing.change_t if closing else None,
            mass_error_pct=rounded(closing.mass_error_pct, 4) if closing else None,
            mass_error_t=closing.mass_error_t if closing else None,
            waybill_comparison=closing.comparison if closing else None,
            flags=body.flags,
            remarks=list(map(_, remarks(body.flags, gaugings))),
            **more,
        )


class OperationRecord(Outcome):
    id: int = Field(description="The number of the record that opened it.", examples=[12])
    tank: str = Field(examples=["1"])
    kind: Kind
    status: Literal["open", "closed", "voided"]
    opened_at: Time
    opened_by: str | None = Field(examples=["Ivanov"])
    closed_at: Time | None
    closed_by: str | None = Field(examples=["Ivanov"])
    before: SealedState
    after: SealedState | None
    waybill_number: str | None
    counterparty: str | None
    waybill_mass_t: float | None
    void: Voiding | None
    seal: str = Field(description="The hash of its closing record, or until then, of its opening one.")

    @classmethod
    def of(cls, operation: Operation, _: Translator) -> Self:
        opening, closing, latest = operation.opening, operation.closing, operation.latest
        return cls.of_body(
            latest,
            _,
            id=operation.id,
            tank=latest.before.tank,
            kind=latest.kind,
            status="voided" if opening.void else "closed" if closing else "open",
            opened_at=opening.record.time,
            opened_by=opening.record.who,
            closed_at=closing and closing.record.time,
            closed_by=closing and closing.record.who,
            before=SealedState.of_gauging(latest.before),
            after=closing and SealedState.of_gauging(closing.body.after),
            waybill_number=latest.waybill.number,
            counterparty=latest.waybill.counterparty,
            waybill_mass_t=latest.waybill.mass_t,
            void=Voiding.of(opening.void),
            seal=(closing or opening).record.hash,
        )


class Preview(Answer):
    operation: int | None = Field(description="The tank's open operation, if it has one.", examples=[12])
    refusal: str | None = Field(description="Why that could not be closed now, or a new one opened.")
    outcome: Outcome | None = Field(description="Otherwise, what would be recorded.")


@router.get("/tanks/{id}/operation-preview")
def preview_operation(
    tank: KnownTank,
    service: RunningService,
    _: Translate,
    kind: Kind = "receipt",
    waybill_mass_t: Annotated[float | None, Query(ge=0.001, le=1e6)] = None,
) -> Preview:
    """What closing the tank's open operation would record now, or with none, what opening one would."""
    running = service.custody.ledger().open_operation(tank.id)
    number, now = running.id if running else None, service.custody.glance(tank.id)
    try:
        if running:
            body: Opening = Closing.after_opening(
                running.id, running.latest, now, Waybill(mass_t=waybill_mass_t)
            )
        else:
            body = Opening.of(kind, now, Waybill())
    except ConflictError as error:
        return Preview(operation=number, refusal=_(error.message), outcome=None)
    return Preview(operation=number, refusal=None, outcome=Outcome.of_body(body, _))


@router.post("/tanks/{id}/operations", responses=refusals(409))
def open_operation(
    user: Operator, tank: KnownTank, asked: NewOperation, service: RunningService, _: Translate
) -> OperationRecord:
    """Operator. Seal the state before. 409 if the tank has an open operation, or cannot be measured."""
    return OperationRecord.of(
        service.custody.open_operation(tank.id, asked.kind, asked.waybill, user.name), _
    )


@router.get("/operations")
def list_operations(
    service: RunningService, listing: Listing, _: Translate, tank: TankFilter = None
) -> list[OperationRecord]:
    """Newest first, by when they were opened."""
    operations = service.custody.ledger().operations(tank=tank, **listing.conditions)
    return [OperationRecord.of(operation, _) for operation in islice(operations, listing.limit)]


@router.get("/operations/{id}")
def read_operation(number: RecordId, service: RunningService, _: Translate) -> OperationRecord:
    """Open, closed or voided."""
    return OperationRecord.of(service.custody.ledger().operation(number), _)


@router.post("/operations/{id}/close", responses=refusals(409))
def close_operation(
    user: Operator,
    number: RecordId,
    service: RunningService,
    _: Translate,
    fields: WaybillFields | None = None,
) -> OperationRecord:
    """Operator. Seal the state after. A body is optional, and adds to the waybill or corrects it."""
    waybill = fields.waybill if fields else Waybill()
    return OperationRecord.of(service.custody.close_operation(number, waybill, user.name), _)


@router.post("/operations/{id}/void", responses=refusals(409))
def void_operation(
    user: Operator, number: RecordId, given: Reason, service: RunningService, _: Translate
) -> OperationRecord:
    """Operator. It stays on record, and counts in no balance."""
    service.custody.void(number, [Opening], given.reason, user.name)
    return read_operation(number, service, _)
