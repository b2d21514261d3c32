"""An operation as the API gives it."""

from typing import Any, Literal, Self

from pydantic import Field

from calc.losses.natural import Shortage
from controller.custody.entries import Entry, Operation
from controller.custody.ledger import states_of
from controller.custody.operations import Closing, Comparison, Kind, Opening, OperationFlag
from controller.custody.wording import remarks
from controller.i18n import Translator
from controller.web.custody.models import SealedState, Voiding
from controller.web.shell.models import Answer, Time, rounded

Status = Literal["open", "closed", "voided"]


def status_of(operation: Operation) -> Status:
    return "voided" if operation.opening.void else "closed" if operation.closing else "open"


class Outcome(Answer):
    """What moved. Until an operation is closed, its figures are `null`."""

    mass_t: float | None = Field(description="M, tonnes, whichever way it went.", examples=[47.566])
    change_t: float | None = Field(description="After less before, tonnes.", examples=[47.566])
    mass_error_pct: float | None = Field(
        description="δM, ± per cent; `null` if nothing moved.", examples=[0.23]
    )
    mass_error_t: float | None = Field(description="The same, in tonnes.", examples=[0.109])
    metered_t: float | None = Field(
        description="The signed sum of the metered flows in its span.", examples=[0]
    )
    net_t: float | None = Field(description="`change_t` less `metered_t`.", examples=[47.566])
    net_error_t: float | None = Field(description="With the meters' error.", examples=[0.109])
    waybill_comparison: Comparison | None = Field(description="Of the net.")
    waybill_is_far: bool = Field(description="Over 5 % from the net: likelier a typing mistake than a loss.")
    shortage: Shortage | None = Field(description="Where the site has a norm of natural loss.")
    flags: tuple[OperationFlag, ...]
    remarks: list[str] = Field(description="The flags, for a person.")

    @classmethod
    def of_body(cls, body: Opening, _: Translator, **more: Any) -> Self:
        closing = body if isinstance(body, Closing) else None
        figures = ("mass_t", "change_t", "mass_error_t", "metered_t", "net_t", "net_error_t", "shortage")
        comparison = closing.comparison if closing else None
        return cls(
            **{name: getattr(closing, name, None) for name in figures},
            mass_error_pct=rounded(closing.mass_error_pct, 4) if closing else None,
            waybill_comparison=comparison,
            waybill_is_far=comparison is not None and comparison.is_far,
            flags=body.flags,
            remarks=list(map(_, remarks(body.flags, states_of(body)))),
            **more,
        )


class Version(Answer):
    """The waybill and the metered flows as one record left them."""

    id: int
    event: Literal["opened", "closed", "corrected"]
    time: Time
    who: str | None
    reason: str | None = Field(description="Of a correction; `null` if metered flows were reported late.")
    waybill_number: str | None
    counterparty: str | None
    waybill_mass_t: float | None
    metered_t: float | None
    seal: str

    @classmethod
    def of(cls, entry: Entry[Any]) -> Self:
        body, record = entry.body, entry.record
        return cls(
            id=entry.id,
            event="closed"
            if isinstance(body, Closing)
            else "opened"
            if isinstance(body, Opening)
            else "corrected",
            time=record.time,
            who=record.who,
            reason=getattr(body, "reason", None),
            waybill_number=body.waybill.number,
            counterparty=body.waybill.counterparty,
            waybill_mass_t=body.waybill.mass_t,
            metered_t=getattr(body, "metered_t", None),
            seal=record.hash,
        )


class OperationRecord(Outcome):
    id: int = Field(description="The number of the record that opened it.", examples=[12])
    act_number: int = Field(description="Without gaps, in the order of opening.", examples=[3])
    tank: str = Field(examples=["1"])
    kind: Kind
    transfer: int | None = Field(description="The transfer that it is one side of.")
    status: Status
    opened_at: Time
    opened_by: str | None = Field(examples=["Ivanov"])
    closed_at: Time | None
    closed_by: str | None = Field(examples=["Ivanov"])
    before: SealedState
    after: SealedState | None
    waybill_number: str | None
    counterparty: str | None
    waybill_mass_t: float | None
    history: list[Version] = Field(description="Oldest first; empty if it was never corrected.")
    void: Voiding | None
    seal: str = Field(description="The hash of its closing record, or until then, of its opening one.")

    @classmethod
    def of(cls, operation: Operation, _: Translator) -> Self:
        opening, closing, latest = operation.opening, operation.closing, operation.latest
        return cls.of_body(
            latest,
            _,
            id=operation.id,
            act_number=operation.act_number,
            tank=operation.tank,
            kind=latest.kind,
            transfer=operation.transfer,
            status=status_of(operation),
            opened_at=operation.opened_at,
            opened_by=opening.record.who,
            closed_at=operation.closed_at,
            closed_by=closing and closing.record.who,
            before=SealedState.of_gauging(latest.before),
            after=closing and SealedState.of_gauging(closing.body.after),
            waybill_number=latest.waybill.number,
            counterparty=latest.waybill.counterparty,
            waybill_mass_t=latest.waybill.mass_t,
            history=list(map(Version.of, operation.versions)) if operation.corrections else [],
            void=Voiding.of(opening.void),
            seal=(closing or opening).record.hash,
        )
