"""Custody records as they are read back. None is ever changed: a closing or a voiding is a record too."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from calc.message import RefusedError, say
from config.site import Site
from controller.custody.checks import (
    PERIOD_MONTHS,
    BaseHeightCheck,
    CheckKind,
    Reminder,
    TableCheck,
    TapeCheck,
    months_after,
    status_on,
)
from controller.custody.gauging import Body
from controller.custody.inventories import Inventory
from controller.custody.operations import Closing, Opening
from controller.records.archive import Archive
from controller.records.chain import Record
from controller.records.database import StorageError

Check = TapeCheck | BaseHeightCheck | TableCheck

KINDS: Mapping[type[Body], str] = {
    Opening: "operation_opened",
    Closing: "operation_closed",
    Inventory: "inventory",
    TapeCheck: "tape_check",
    BaseHeightCheck: "base_height_check",
    TableCheck: "table_check",
}
BODIES = {kind: body for body, kind in KINDS.items()}
CHECKS: Mapping[CheckKind, type[Check]] = {
    "tape": TapeCheck,
    "base_height": BaseHeightCheck,
    "table": TableCheck,
}
VOIDED = "record_voided"
FIRST_RUN = "checks_started"

_PAGE_SIZES = (2, 50)

B = TypeVar("B", bound=Body, covariant=True)


class NoSuchRecordError(RefusedError):
    def __init__(self, number: int) -> None:
        super().__init__(say("There is no such record as No. {number}", number=number))


@dataclass(frozen=True)
class Entry(Generic[B]):
    """`void` is the record that voided this one, with the `reason` in its body."""

    record: Record
    body: B
    void: Record | None = None

    @property
    def id(self) -> int:
        return self.record.sequence


@dataclass(frozen=True)
class Operation:
    opening: Entry[Opening]
    closing: Entry[Closing] | None = None

    @property
    def id(self) -> int:
        return self.opening.id

    @property
    def latest(self) -> Opening:
        """For the waybill and the flags, which the closing brings up to date."""
        return (self.closing or self.opening).body

    @property
    def is_open(self) -> bool:
        return not (self.closing or self.opening.void)


def body_of(record: Record) -> Body:
    try:
        return BODIES[record.kind].model_validate(record.body)
    except ValidationError:
        raise StorageError(
            say("record {sequence} cannot be read; run simon3m verify", sequence=record.sequence)
        ) from None


class Ledger:
    """Good for one request: it remembers what was voided. Conditions are those of `Archive.records`."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive

    def entry(self, number: int, *bodies: type[B]) -> Entry[B]:
        for entry in self.entries(*bodies, after=number - 1, before=number + 1):
            return entry
        raise NoSuchRecordError(number)

    def entries(self, *bodies: type[B], newest_first: bool = True, **conditions: Any) -> Iterator[Entry[B]]:
        """Read as they are asked for, so that taking the first of years of them costs little."""
        kinds, (limit, later_limit) = [KINDS[body] for body in bodies], _PAGE_SIZES
        while page := self.archive.records(kinds=kinds, newest_first=newest_first, limit=limit, **conditions):
            for record in page:
                body: Any = body_of(record)
                voidable = body.operation if isinstance(body, Closing) else record.sequence
                yield Entry(record, body, self._voids.get(voidable))
            if len(page) < limit:
                return
            conditions["before" if newest_first else "after"], limit = page[-1].sequence, later_limit

    def standing(self, *bodies: type[B], **conditions: Any) -> Iterator[Entry[B]]:
        """Those that are not voided."""
        return (entry for entry in self.entries(*bodies, **conditions) if not entry.void)

    def operation(self, number: int) -> Operation:
        return self._whole(self.entry(number, Opening))

    def operations(self, **conditions: Any) -> Iterator[Operation]:
        return map(self._whole, self.entries(Opening, **conditions))

    def open_operation(self, tank: str) -> Operation | None:
        latest = next(self.operations(tank=tank), None)
        return latest if latest and latest.is_open else None

    def reminders(self, site: Site, now: datetime, tanks: Iterable[str]) -> list[Reminder]:
        today = now.astimezone(site.time_zone).date()
        return [self._reminder(site, today, tank, kind) for tank in tanks for kind in CHECKS]

    @cached_property
    def first_runs(self) -> Mapping[str, datetime]:
        """When the service first ran with each tank."""
        records = self.archive.records(kinds=[FIRST_RUN], newest_first=True)
        return {tank: record.time for record in records for tank in record.body.get("tanks", ())}

    @cached_property
    def _voids(self) -> Mapping[object, Record]:
        return {record.body.get("record"): record for record in self.archive.each_record(kinds=[VOIDED])}

    def _whole(self, opening: Entry[Opening]) -> Operation:
        return Operation(opening, next(self.entries(Closing, where={"operation": opening.id}), None))

    def _reminder(self, site: Site, today: date, tank: str, kind: CheckKind) -> Reminder:
        last = next(self.standing(CHECKS[kind], tank=tank), None)
        if kind == "table":
            due = site.tanks[tank].settings.table_expires
        elif last and not last.body.passed:
            return Reminder(tank, kind, "failed", None, last.id)
        else:
            since = last.record.time if last else self.first_runs.get(tank)
            day = since.astimezone(site.time_zone).date() if since else today
            due = months_after(day, PERIOD_MONTHS[kind])
        return Reminder(tank, kind, status_on(today, kind, due), due, last.id if last else None)
