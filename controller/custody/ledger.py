"""Custody records as they are read back. None is ever changed: a closing or a voiding is a record too."""

import heapq
from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cached_property
from itertools import islice, tee
from typing import Any, TypeVar

from pydantic import ValidationError

from calc.message import RefusedError, say
from controller.custody.bodies import Body
from controller.custody.checks import (
    BaseHeightCheck,
    CheckKind,
    TableCheck,
    TapeCheck,
)
from controller.custody.entries import Entry, Operation, Transfer
from controller.custody.gauging import Gauging, Mark
from controller.custody.inventories import Inventory
from controller.custody.metered import Metered
from controller.custody.operations import Closing, Correction, Opening, Pause
from controller.records.archive import Archive, body_field
from controller.records.chain import Record
from controller.records.database import StorageError
from controller.records.flows import METERED
from controller.records.timeline import Timeline

Check = TapeCheck | BaseHeightCheck | TableCheck

KINDS: Mapping[type[Body], str] = {
    Opening: "operation_opened",
    Closing: "operation_closed",
    Correction: "operation_corrected",
    Pause: "operation_paused",
    Metered: METERED,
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
IN_ITS_SHIFT = "in_its_shift"
"""Marks a voiding that leaves closed shifts as they are. Those of release 1.0.0 reach back into them."""

FIRST_RUN = "checks_started"

_PAGE_SIZES = (2, 50)
_INVENTORIES_SEARCHED = 60
_VOIDS_AT_ONCE = 4096
_NEWEST = 2**63 - 2

B = TypeVar("B", bound=Body, covariant=True)


class NoSuchRecordError(RefusedError):
    def __init__(self, number: int) -> None:
        super().__init__(say("There is no such record as No. {number}", number=number))


def body_of(record: Record) -> Body:
    try:
        return BODIES[record.kind].model_validate(record.body)
    except ValidationError:
        raise StorageError(
            say("record {sequence} cannot be read; run simon3m verify", sequence=record.sequence)
        ) from None


def states_of(body: Body) -> tuple[Gauging, ...]:
    values = body.tanks if isinstance(body, Inventory) else dict(body).values()
    return tuple(value for value in values if isinstance(value, Gauging))


def mark_of(entry: Entry[Body]) -> Mark:
    return Mark(entry.id, states_of(entry.body)[-1])


class Ledger:
    """The books as they stood `before` a record. Good for one request: it remembers what was voided.

    Conditions are those of `Archive.records`.
    """

    def __init__(self, archive: Archive, before: int = _NEWEST, voids_before: int | None = None) -> None:
        self.archive, self.before, self._voids_before = archive, before, min(voids_before or before, _NEWEST)
        self._voids: dict[int, dict[int, Record]] = {}
        self._shifts_closed_at: dict[int, int] = {}

    def as_of(self, before: int, voids_before: int | None = None) -> "Ledger":
        return Ledger(self.archive, before, voids_before)

    def with_voids_to_shift_of(self, sequence: int) -> "Ledger":
        """These books, with only what was voided by the end of that record's shift."""
        closed_at = self.shift_closed_at(sequence)
        return self if closed_at + 1 >= self._voids_before else self.as_of(self.before, closed_at + 1)

    @cached_property
    def timeline(self) -> Timeline:
        return self.archive.timeline()

    def entry(self, number: int, *bodies: type[B]) -> Entry[B]:
        for entry in self.entries(*bodies, after=number - 1, before=number + 1):
            return entry
        raise NoSuchRecordError(number)

    def entries(self, *bodies: type[B], newest_first: bool = True, **conditions: Any) -> Iterator[Entry[B]]:
        """Read as they are asked for, so that taking the first of years of them costs little."""
        kinds, (limit, later_limit) = [KINDS[body] for body in bodies], _PAGE_SIZES
        conditions["before"] = min(conditions.get("before", _NEWEST), self.before)
        while page := self.archive.records(kinds=kinds, newest_first=newest_first, limit=limit, **conditions):
            for record in page:
                body: Any = body_of(record)
                yield Entry(record, body, self._void_of(getattr(body, "operation", record.sequence)))
            if len(page) < limit:
                return
            conditions["before" if newest_first else "after"], limit = page[-1].sequence, later_limit

    def standing(self, *bodies: type[B], **conditions: Any) -> Iterator[Entry[B]]:
        """Those that are not voided."""
        return (entry for entry in self.entries(*bodies, **conditions) if not entry.void)

    def with_states(self, tank: str) -> Iterator[Entry[Opening | Pause | Inventory]]:
        """Newest first, all that may hold a state of this tank."""
        of_operations: Iterator[Entry[Any]] = self.entries(Opening, Closing, Pause, tank=tank)
        return heapq.merge(of_operations, self.entries(Inventory), key=lambda entry: -entry.id)

    def operation(self, number: int) -> Operation:
        return self._whole(self.entry(number, Opening))

    def operations(self, **conditions: Any) -> Iterator[Operation]:
        return map(self._whole, self.entries(Opening, **conditions))

    def operations_between(self, tank: str, first: int, last: int) -> list[Operation]:
        """Those not voided that were open at some time from one record to another, oldest first."""
        earlier = self._last_opened(tank, first)
        if earlier and earlier.closing and earlier.closing.id <= first:
            earlier = None
        later = self.operations(tank=tank, after=first - 1, before=last, newest_first=False)
        return [found for found in (*filter(None, [earlier]), *later) if not found.opening.void]

    def open_operation(self, tank: str) -> Operation | None:
        latest = self._last_opened(tank, self.before)
        return latest if latest and latest.is_open else None

    def transfer(self, number: int) -> Transfer:
        issue = self.operation(number)
        if issue.transfer != number:
            raise NoSuchRecordError(number)
        return Transfer(issue, self.operation(number + 1))

    def sides(self, operation: Operation) -> list[Operation]:
        """The operation itself, or both sides of the transfer that it is one of."""
        if operation.transfer is None:
            return [operation]
        transfer = self.transfer(operation.transfer)
        return [transfer.issue, transfer.receipt]

    def metered_t(self, operation: Operation) -> float:
        """The sum of the flows in its span that are booked by now."""
        closing, tank = operation.closing, operation.tank
        if closing and closing.body.after_the_fact:
            return self.archive.metered_t(
                tank, closing.body.before.time, closing.body.after.time, self.before
            )
        span = range(operation.id, closing.id if closing else _NEWEST)
        sums = self.archive.flow_sums(tank, operation.id, self.before)
        return sum(flows.mass_t for flows in sums if flows.follows in span)

    def last_mark(self, tank: str) -> Mark | None:
        """The tank's last measured state, if a month of inventories or any operation has one."""
        inventoried = next(filter(None, (e.body.mark(e.id, tank) for e in self._recent_inventories())), None)
        since = inventoried.sequence if inventoried else 0
        later: Iterator[Entry[Any]] = self.entries(Opening, Closing, Pause, tank=tank, after=since)
        marks = map(mark_of, filter(self._was_standing, later))
        return next((mark for mark in marks if not mark.gauging.recollection), inventoried)

    def first_mark(self, tank: str, after: int) -> Mark | None:
        """For a period that begins before the tank's records do."""
        inventories = islice(self.standing(Inventory, after=after, newest_first=False), _INVENTORIES_SEARCHED)
        inventoried = next(filter(None, (entry.body.mark(entry.id, tank) for entry in inventories)), None)
        operated = islice(self.standing(Opening, tank=tank, after=after, newest_first=False), 1)
        return min(filter(None, [inventoried, *map(mark_of, operated)]), default=None)

    def voided_since(self, earlier: "Ledger", tank: str) -> list[int]:
        """The tank's records that these books have as voided, and the `earlier` ones do not."""
        span: dict[str, Any] = {"after": earlier._voids_before - 1, "before": self._voids_before}
        voids = self.archive.records(kinds=[VOIDED], tank=tank, **span)
        return [void.body["record"] for void in voids if void.body.get(IN_ITS_SHIFT)]

    @cached_property
    def first_runs(self) -> Mapping[str, datetime]:
        """When the service first ran with each tank."""
        records = self.archive.records(kinds=[FIRST_RUN], newest_first=True)
        return {tank: record.time for record in records for tank in record.body.get("tanks", ())}

    def _recent_inventories(self) -> Iterator[Entry[Inventory]]:
        """Read once, however many tanks ask."""
        self._inventories, again = tee(self._inventories)
        return again

    @cached_property
    def _inventories(self) -> Iterator[Entry[Inventory]]:
        return islice(filter(self._was_standing, self.entries(Inventory)), _INVENTORIES_SEARCHED)

    def shift_closed_at(self, sequence: int) -> int:
        """The inventory that closed a record's shift."""
        if sequence not in self._shifts_closed_at:
            later = Ledger(self.archive).entries(Inventory, after=sequence - 1, newest_first=False)
            self._shifts_closed_at[sequence] = next((e.id for e in later if e.body.shift_end), _NEWEST)
        return self._shifts_closed_at[sequence]

    def _was_standing(self, entry: Entry[Body]) -> bool:
        """When its shift closed. That shift may end with its state, and then the next must begin with it."""
        void = entry.void
        return not void or (IN_ITS_SHIFT in void.body and self.shift_closed_at(entry.id) < void.sequence)

    def _void_of(self, number: int) -> Record | None:
        """Those of the records around it are read too, as they are likely to be asked for next."""
        first = number - number % _VOIDS_AT_ONCE
        if first not in self._voids:
            near = body_field("record").between(first, first + _VOIDS_AT_ONCE - 1)
            self._voids[first] = {
                void.body["record"]: void
                for void in self.archive.records(meeting=[near])
                if void.kind == VOIDED
                and (void.sequence < self._voids_before or IN_ITS_SHIFT not in void.body)
            }
        return self._voids[first].get(number)

    def _last_opened(self, tank: str, before: int) -> Operation | None:
        openings = self.entries(Opening, tank=tank, before=before)
        return next((self._whole(entry) for entry in openings if not entry.body.after_the_fact), None)

    def _whole(self, opening: Entry[Opening]) -> Operation:
        parts: dict[type[Body], list[Any]] = {Closing: [], Correction: [], Pause: []}
        kinds = [KINDS[body] for body in parts]
        for record in self.archive.records(kinds=kinds, where={"operation": opening.id}):
            if record.sequence < self.before:
                parts[BODIES[record.kind]].append(Entry(record, body_of(record), opening.void))
        return Operation(
            opening, next(iter(parts[Closing]), None), tuple(parts[Correction]), tuple(parts[Pause])
        )
