"""The tape check, the base height and the table's expiry; and the software's identity."""

from datetime import date
from itertools import islice
from typing import Annotated, Self

from fastapi import APIRouter
from pydantic import Field

from controller.custody.checks import BaseHeightCheck, CheckKind, Commission, Reminder, TableCheck, TapeCheck
from controller.custody.entries import Entry
from controller.custody.ledger import CHECKS, Check
from controller.custody.reminders import reminders_of
from controller.custody.software import Software
from controller.web.custody.models import (
    Listing,
    OptionalWords,
    Reason,
    RecordId,
    SealedState,
    TankFilter,
    Voiding,
    Words,
)
from controller.web.shell.dependencies import Engineer, KnownTank, Operator, RunningService
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Body, Time

router = APIRouter(prefix="/api/v1", tags=["Checks"], responses=refusals(404, 503))

Millimetres = Annotated[float, Field(ge=1, le=30_000, strict=True, examples=[2210])]


class TapeDip(Body):
    tape_level_mm: Millimetres


class BaseHeights(Body):
    first_mm: Millimetres
    second_mm: Millimetres
    certified_mm: Millimetres | None = Field(
        default=None, description="Where the site file does not give it."
    )
    order: OptionalWords = Field(default=None, description="That appointed the commission.")
    chair: OptionalWords = None
    members: tuple[Words, ...] = Field(default=(), max_length=12)
    tank_type: OptionalWords = Field(default=None, examples=["РГС-100"])
    air_temperature_c: float | None = Field(default=None, ge=-70, le=70, strict=True)


class CheckRecord(Answer):
    """The figures of the other kinds of check are `null`."""

    id: int = Field(examples=[15])
    act_number: int = Field(examples=[2])
    tank: str | None = Field(examples=["1"])
    kind: CheckKind
    time: Time
    who: str | None = Field(examples=["Ivanov"])
    passed: bool
    state: SealedState | None
    tape_level_mm: float | None = None
    difference_mm: float | None = Field(default=None, description="The system's level less the tape's.")
    tolerance_mm: float | None = None
    heights_mm: tuple[float, float] | None = None
    mean_mm: float | None = None
    certified_mm: float | None = None
    change_pct: float | None = Field(default=None, description="Of the base height; ±0.1 is allowed.")
    commission: Commission | None = None
    expires: date | None = Field(default=None, description="The table's last valid day.")
    void: Voiding | None
    seal: str

    @classmethod
    def of(cls, entry: Entry[Check]) -> Self:
        check, record = entry.body, entry.record
        return cls(
            **{name: value for name, value in check if name not in ("gauging", "signer", "act_number")},
            act_number=entry.act_number,
            id=entry.id,
            tank=record.tank,
            kind=check.kind,
            time=record.time,
            who=record.who,
            state=None if isinstance(check, TableCheck) else SealedState.of_gauging(check.gauging),
            void=Voiding.of(entry.void),
            seal=record.hash,
        )


@router.post("/tanks/{id}/tape-checks", responses=refusals(409))
def check_tape(user: Operator, tank: KnownTank, dip: TapeDip, service: RunningService) -> CheckRecord:
    """Operator. Compare a tape dip with the level now; 409 if the level is not measured."""
    return CheckRecord.of(service.custody.check_tape(tank.id, dip.tape_level_mm, user.name))


@router.post("/tanks/{id}/base-height-checks")
def check_base_height(
    user: Engineer, tank: KnownTank, found: BaseHeights, service: RunningService
) -> CheckRecord:
    """Engineer. The yearly measurement of ГОСТ 8.346, 9.1.14: two readings within 2 mm of each other."""
    commission, heights_mm = Commission.model_validate(dict(found)), (found.first_mm, found.second_mm)
    return CheckRecord.of(
        service.custody.check_base_height(tank.id, heights_mm, found.certified_mm, commission, user.name)
    )


@router.get("/checks")
def list_checks(service: RunningService, listing: Listing, tank: TankFilter = None) -> list[CheckRecord]:
    """Newest first."""
    entries = service.custody.ledger().entries(*CHECKS.values(), tank=tank, **listing.conditions)
    return list(map(CheckRecord.of, islice(entries, listing.limit)))


@router.post("/checks/{id}/void", responses=refusals(409))
def void_check(user: Engineer, number: RecordId, given: Reason, service: RunningService) -> CheckRecord:
    """Engineer. A tape or base-height check; the one before it counts again."""
    bodies: list[type[Check]] = [TapeCheck, BaseHeightCheck]
    return CheckRecord.of(service.custody.void(number, bodies, given.reason, user.name))


@router.get("/reminders")
def list_reminders(service: RunningService) -> list[Reminder]:
    """For each tank, how each of its three checks stands."""
    site = service.site
    return reminders_of(service.custody.ledger(), site, service.clock.now(), site.tanks)


@router.get("/software")
async def read_software(service: RunningService) -> Software:
    """As it is sealed into every record."""
    return service.custody.software
