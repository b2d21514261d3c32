"""Where custody records are made: on a person's word, and at the end of each shift."""

import logging
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from threading import Event, Lock, Thread
from typing import Self, TypeVar

from calc.message import RefusedError, say
from config.site import Site
from controller.clock import Clock
from controller.conflict import ConflictError
from controller.custody.checks import BaseHeightCheck, Commission, TableCheck, TapeCheck
from controller.custody.gauging import Body, Gauging
from controller.custody.inventories import SHIFT_GRACE, Inventory, last_shift_end
from controller.custody.ledger import FIRST_RUN, KINDS, VOIDED, Entry, Ledger, Operation
from controller.custody.operations import Closing, Kind, Opening, Waybill
from controller.custody.software import running_software
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import Snapshot
from controller.records.database import StorageError, busy
from controller.records.recorder import Recorder

log = logging.getLogger(__name__)

_TICK_S = 1.0
_REVIEW_S = 60.0
_PATIENCE_S = 5.0
_WAIT_FOR_SENSORS = timedelta(minutes=1)

B = TypeVar("B", bound=Body)


class Custody:
    """The database is its only memory. A record is on the disk when a method returns it.

    A method raises `RefusedError` for what must not be recorded, and `StorageError` for what could not be.
    A test on a manual clock leaves out the `with`, and calls `tick`.
    """

    def __init__(self, protection: SiteProtection, recorder: Recorder, clock: Clock) -> None:
        # Read now: an upgrade may replace the files under a running service.
        self.software = running_software()
        self._protection, self._recorder, self._clock = protection, recorder, clock
        self._reminded = dict.fromkeys(protection.site.tanks, 0)
        self._lock = Lock()
        self._reviewed: tuple[Site, int] | None = None
        self._review_due_s = -math.inf
        self._shift_taken: datetime | None = None
        self._ticked, self._stopping = Event(), Event()
        self._thread = Thread(target=self._work, name="custody", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self._ticked.wait(_TICK_S)
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_TICK_S)

    @property
    def checks_waiting(self) -> int:
        """How many have failed, are overdue or fall due soon. It does not wait for the database."""
        return sum(self._reminded.values())

    def ledger(self) -> Ledger:
        return Ledger(self._recorder)

    def open_operation(self, tank: str, kind: Kind, waybill: Waybill, who: str) -> Operation:
        with self._turn() as ledger:
            if running := ledger.open_operation(tank):
                raise ConflictError(
                    say(
                        "Operation No. {number} is open on this tank; close or void it first",
                        number=running.id,
                    )
                )
            opening = Opening.of(kind, self._gauge(tank), waybill)
            # Told first, so that the watch for unrecorded movements stands down in the same write.
            self._tell_operation(tank, kind)
            try:
                return Operation(self._seal(opening, tank, who))
            except StorageError:
                self._tell_operation(tank, None)
                raise

    def close_operation(self, number: int, waybill: Waybill, who: str) -> Operation:
        with self._turn() as ledger:
            operation = ledger.operation(number)
            opening, tank = operation.opening, operation.latest.before.tank
            if not operation.is_open:
                raise ConflictError(say("This operation is closed or voided already"))
            if tank not in self._protection.site.tanks:
                raise ConflictError(say("This tank is no longer in the site file; void the operation"))
            closing = Closing.after_opening(number, opening.body, self._gauge(tank), waybill)
            sealed = self._seal(closing, tank, who)
            self._tell_operation(tank, None)
            return Operation(opening, sealed)

    def glance(self, tank: str) -> Gauging:
        """As it would be sealed now, for a preview."""
        return Gauging.take(self._protection.snapshot(), tank, revision="")

    def take_inventory(self, who: str) -> Entry[Inventory]:
        with self._turn():
            return self._inventory(self._protection.snapshot(), None, who)

    def check_tape(self, tank: str, tape_level_mm: float, who: str) -> Entry[TapeCheck]:
        with self._turn():
            tolerance_mm = self._protection.site.settings.site.tape_tolerance_mm
            check = self._seal(TapeCheck.of(self._gauge(tank), tape_level_mm, tolerance_mm), tank, who)
            self._follow_up(tank)
            return check

    def check_base_height(
        self,
        tank: str,
        heights_mm: tuple[float, float],
        certified_mm: float | None,
        commission: Commission,
        who: str,
    ) -> Entry[BaseHeightCheck]:
        """`certified_mm` is for a tank whose base height the site file does not give."""
        with self._turn():
            on_file_mm = self._protection.site.tanks[tank].settings.base_height_mm
            if on_file_mm and certified_mm not in (None, on_file_mm):
                raise RefusedError(
                    say(
                        "The site file gives the base height as {height:g} mm; change it there",
                        height=on_file_mm,
                    )
                )
            if not (certified_mm := on_file_mm or certified_mm):
                raise RefusedError(say("Give the base height that was found at the tank's verification"))
            check = BaseHeightCheck.of(self._gauge(tank), heights_mm, certified_mm, commission)
            sealed = self._seal(check, tank, who)
            self._follow_up(tank)
            return sealed

    def void(self, number: int, bodies: Iterable[type[B]], reason: str, who: str) -> Entry[B]:
        """Strike out a record of one of these kinds. An operation is voided by its opening."""
        with self._turn() as ledger:
            entry = ledger.entry(number, *bodies)
            if entry.void:
                raise ConflictError(say("This record is voided already"))
            tank = entry.record.tank
            void = self._recorder.seal(VOIDED, tank, who, {"record": number, "reason": reason})
            if tank is not None and tank in self._protection.site.tanks:
                self._follow_up(tank)
            return Entry(entry.record, entry.body, void)

    def tick(self) -> None:
        """Do what is due. What the database fails is tried again next time; the recorder raises the alarm."""
        site, generation, now_s = self._protection.site, self._recorder.generation, self._clock.monotonic()
        try:
            if (site, generation) != self._reviewed or now_s >= self._review_due_s:
                self._review(site)
                self._reviewed, self._review_due_s = (site, generation), now_s + _REVIEW_S
            self._end_shift(site)
        except StorageError:
            self._reviewed = None

    def _work(self) -> None:
        while not self._stopping.wait(_TICK_S if self._ticked.is_set() else 0):
            try:
                self.tick()
            except Exception:
                log.exception("the review of custody records failed")
                self._stopping.wait(_REVIEW_S)
            self._ticked.set()

    @contextmanager
    def _turn(self) -> Iterator[Ledger]:
        if not self._lock.acquire(timeout=_PATIENCE_S):
            raise busy()
        try:
            yield self.ledger()
        finally:
            self._lock.release()

    def _gauge(self, tank: str) -> Gauging:
        snapshot = self._protection.snapshot()
        return Gauging.take(snapshot, tank, self._recorder.revision(snapshot.site))

    def _seal(self, body: B, tank: str | None, who: str | None) -> Entry[B]:
        return Entry(self._recorder.seal(KINDS[type(body)], tank, who, body.model_dump(mode="json")), body)

    def _inventory(self, snapshot: Snapshot, shift_end: datetime | None, who: str | None) -> Entry[Inventory]:
        revision = self._recorder.revision(snapshot.site)
        tanks = tuple(Gauging.take(snapshot, tank, revision) for tank in snapshot.tanks)
        return self._seal(Inventory(shift_end=shift_end, tanks=tanks), None, who)

    def _review(self, site: Site) -> None:
        """Tell protection how each tank stands. An expired table needs no database to be known."""
        today = self._clock.now().astimezone(site.time_zone).date()
        terms = {
            name: TableCheck(expires=expires, passed=today <= expires)
            for name, tank in site.tanks.items()
            if (expires := tank.settings.table_expires)
        }
        for name in (name for name, term in terms.items() if not term.passed):
            self._protection.set_check_due(name, True)
        with self._turn() as ledger:
            for name in site.tanks:
                self._tell(ledger, name)
            if new := [name for name in site.tanks if name not in ledger.first_runs]:
                self._recorder.seal(FIRST_RUN, None, None, {"tanks": new})
            for name, term in terms.items():
                last = next(ledger.entries(TableCheck, tank=name), None)
                if not last or last.body != term:
                    self._seal(term, name, None)

    def _follow_up(self, tank: str) -> None:
        """The record is sealed, so a failure here must not look like a failure to seal it."""
        with suppress(StorageError):
            self._tell(self.ledger(), tank)

    def _tell(self, ledger: Ledger, tank: str) -> None:
        operation = ledger.open_operation(tank)
        self._tell_operation(tank, operation.latest.kind if operation else None)
        reminders = ledger.reminders(self._protection.site, self._clock.now(), [tank])
        self._protection.set_check_due(tank, any(reminder.raises_flag for reminder in reminders))
        self._reminded[tank] = sum(reminder.status in ("soon", "overdue", "failed") for reminder in reminders)

    def _tell_operation(self, tank: str, kind: Kind | None) -> None:
        self._protection.set_receipt_open(tank, kind == "receipt")
        self._recorder.set_operation_open(tank, kind is not None)

    def _end_shift(self, site: Site) -> None:
        now = self._clock.now()
        end = last_shift_end(site, now)
        if end is None or end == self._shift_taken or now - end > SHIFT_GRACE:
            return
        with self._turn() as ledger:
            snapshot = self._protection.snapshot()
            states = [view.state for view in snapshot.tanks.values()]
            if any("starting" in state.flags for state in states):
                return
            if now - end < _WAIT_FOR_SENSORS and any(state.quality == "bad" for state in states):
                return
            taken = ledger.entries(Inventory, since=end, until=end + 2 * SHIFT_GRACE)
            was_running = min(ledger.first_runs.values(), default=now) < end
            if was_running and not any(entry.body.shift_end == end for entry in taken):
                self._inventory(snapshot, end, None)
            self._shift_taken = end
