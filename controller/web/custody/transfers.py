"""Transfers from one tank of the site into another."""

from dataclasses import fields
from itertools import islice
from typing import Self

from fastapi import APIRouter
from pydantic import Field

from calc.message import say
from config.problems import BadInputError, Problem
from controller.custody.entries import Transfer, TransferResult
from controller.custody.operations import Opening, OperationFlag
from controller.i18n import Translator
from controller.web.custody.answers import OperationRecord, Status, status_of
from controller.web.custody.models import Listing, Reason, RecordId
from controller.web.custody.requests import Held, ManualStates
from controller.web.shell.dependencies import Operator, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer

router = APIRouter(prefix="/api/v1", tags=["Operations"], responses=refusals(404, 503))


class NewTransfer(ManualStates):
    source: str = Field(alias="from", examples=["1"])
    target: str = Field(alias="to", examples=["2"])


class TransferEnding(ManualStates):
    held: Held = None


class TransferRecord(Answer):
    """Until it is closed, its figures are `null`."""

    id: int = Field(examples=[12])
    act_number: int = Field(examples=[3])
    source: str = Field(serialization_alias="from", examples=["1"])
    target: str = Field(serialization_alias="to", examples=["2"])
    status: Status
    out_t: float | None = Field(description="What left the first tank.", examples=[8.4])
    in_t: float | None = Field(description="What reached the second.", examples=[8.39])
    difference_t: float | None = Field(description="In less out.", examples=[-0.01])
    difference_limit_t: float | None = Field(description="Of the two error limits together.", examples=[0.07])
    explained: bool | None
    flags: tuple[OperationFlag, ...] = Field(description="Of both sides.")
    issue: OperationRecord
    receipt: OperationRecord

    @classmethod
    def of(cls, transfer: Transfer, _: Translator) -> Self:
        issue, receipt, result = transfer.issue, transfer.receipt, transfer.result
        return cls(
            **{figure.name: getattr(result, figure.name, None) for figure in fields(TransferResult)},
            id=transfer.id,
            act_number=issue.act_number,
            source=issue.tank,
            target=receipt.tank,
            status=status_of(issue),
            flags=tuple(dict.fromkeys([*issue.latest.flags, *receipt.latest.flags])),
            issue=OperationRecord.of(issue, _),
            receipt=OperationRecord.of(receipt, _),
        )


@router.post("/transfers", responses=refusals(409))
def open_transfer(
    user: Operator, asked: NewTransfer, service: RunningService, _: Translate
) -> TransferRecord:
    """Operator. Seal both tanks' states. 409 if either has an open operation, or cannot be measured."""
    for field, tank in (("from", asked.source), ("to", asked.target)):
        if tank not in service.site.tanks:
            raise BadInputError(Problem("", field, say("There is no tank “{name}”", name=tank[:40])))
    if asked.source == asked.target:
        raise BadInputError(Problem("", "to", say("must be another tank than the one that is emptied")))
    book, dips = service.custody.operations, asked.dips(service.site)
    return TransferRecord.of(book.open_transfer(asked.source, asked.target, user.name, dips), _)


@router.get("/transfers")
def list_transfers(service: RunningService, listing: Listing, _: Translate) -> list[TransferRecord]:
    """Newest first."""
    ledger = service.custody.ledger()
    openings = ledger.entries(Opening, **listing.conditions)
    numbers = (entry.id for entry in openings if entry.body.counterpart and entry.body.kind == "issue")
    return [TransferRecord.of(ledger.transfer(number), _) for number in islice(numbers, listing.limit)]


@router.get("/transfers/{id}")
def read_transfer(number: RecordId, service: RunningService, _: Translate) -> TransferRecord:
    """Open, closed or voided."""
    return TransferRecord.of(service.custody.ledger().transfer(number), _)


@router.post("/transfers/{id}/close", responses=refusals(409))
def close_transfer(
    user: Operator,
    number: RecordId,
    service: RunningService,
    _: Translate,
    asked: TransferEnding | None = None,
) -> TransferRecord:
    """Operator. Seal both states after. A body is optional."""
    asked, book = asked or TransferEnding(), service.custody.operations
    return TransferRecord.of(book.close_transfer(number, user.name, asked.dips(service.site), asked.held), _)


@router.post("/transfers/{id}/void", responses=refusals(409))
def void_transfer(
    user: Operator, number: RecordId, given: Reason, service: RunningService, _: Translate
) -> TransferRecord:
    """Operator. Both sides stay on record, and what they moved becomes unexplained."""
    transfer = service.custody.ledger().transfer(number)
    service.custody.void(transfer.id, [Opening], given.reason, user.name)
    return read_transfer(number, service, _)
