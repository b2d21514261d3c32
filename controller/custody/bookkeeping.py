"""Where custody records are made: on a person's word, and at the end of each shift."""

import logging
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from threading import Event, Thread
from typing import Self, TypeVar

from calc.message import RefusedError, say
from config.site import Site
from controller.clock import Clock
from controller.conflict import ConflictError
from controller.custody.bodies import Act, Body
from controller.custody.checks import BaseHeightCheck, Commission, TableCheck, TapeCheck
from controller.custody.dips import Dip
from controller.custody.entries import Entry
from controller.custody.gauging import Gauging
from controller.custody.inventories import SHIFT_GRACE, Inventory, last_shift_end
from controller.custody.ledger import CHECKS, FIRST_RUN, IN_ITS_SHIFT, VOIDED, Ledger
from controller.custody.metering import Metering
from controller.custody.open_operations import OpenOperations, Running
from controller.custody.operation_book import OperationBook
from controller.custody.operations import Opening
from controller.custody.periods import shift_inventory
from controller.custody.reminders import reminders_of
from controller.custody.sealer import Sealer
from controller.custody.software import running_software
from controller.custody.totalizers import Totalizers
from controller.protection.site_protection import SiteProtection
from controller.records.database import StorageError
from controller.records.recorder import Recorder

log = logging.getLogger(__name__)

_TICK_S = 1.0
_REVIEW_S = 60.0
_WAIT_FOR_SENSORS = timedelta(minutes=1)

B = TypeVar("B", bound=Body)
A = TypeVar("A", bound=Act)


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
        self._sealer = Sealer(protection, recorder, clock)
        self.metering = Metering(self._sealer)
        self.totalizers = Totalizers(self._sealer, self.metering)
        self._open = OpenOperations(self._sealer, self.totalizers)
        self.operations = OperationBook(self._sealer, self.totalizers, self._open)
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

    @property
    def running(self) -> Mapping[str, Running]:
        """The open operations, by tank. It does not wait for the database."""
        return self._open.by_tank

    def ledger(self) -> Ledger:
        return Ledger(self._recorder)

    def glance(self, tank: str) -> Gauging:
        """As it would be sealed now, for a preview."""
        return Gauging.take(self._protection.snapshot(), tank, "", clock_doubtful=self._sealer.clock_doubtful)

    def take_inventory(self, who: str, dips: Mapping[str, Dip] | None = None) -> Entry[Inventory]:
        with self._sealer.turn() as ledger:
            return self._inventory(ledger, None, who, dips or {})

    def check_tape(self, tank: str, tape_level_mm: float, who: str) -> Entry[TapeCheck]:
        with self._sealer.turn() as ledger:
            tolerance_mm = self._protection.site.settings.site.tape_tolerance_mm
            check = TapeCheck.of(self._sealer.gauge(tank), tape_level_mm, tolerance_mm)
            sealed = self._seal_check(ledger, check, tank, who)
            self._protection.take_dip(tank, tape_level_mm, who)
            return sealed

    def check_base_height(
        self,
        tank: str,
        heights_mm: tuple[float, float],
        certified_mm: float | None,
        commission: Commission,
        who: str,
    ) -> Entry[BaseHeightCheck]:
        """`certified_mm` is for a tank whose base height the site file does not give."""
        with self._sealer.turn() as ledger:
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
            check = BaseHeightCheck.of(self._sealer.gauge(tank), heights_mm, certified_mm, commission)
            return self._seal_check(ledger, check, tank, who)

    def void(self, number: int, bodies: Iterable[type[B]], reason: str, who: str) -> Entry[B]:
        """Strike out a record of these kinds. An operation is voided by its opening, and a transfer whole."""
        with self._sealer.turn() as ledger:
            entry = ledger.entry(number, *bodies)
            if entry.void:
                raise ConflictError(say("This record is voided already"))
            struck = [entry.record]
            if isinstance(entry.body, Opening):
                struck = [side.opening.record for side in ledger.sides(ledger.operation(number))]
            drafts = [
                (VOIDED, r.tank, {"record": r.sequence, "reason": reason, IN_ITS_SHIFT: True}) for r in struck
            ]
            voids = self._recorder.seal_together(who, lambda _: drafts)
            for tank in filter(None, (record.tank for record in struck)):
                self._open.follow_up(tank)
                self._follow_up(tank)
            return Entry(entry.record, entry.body, voids[0])

    def tick(self) -> None:
        """Do what is due. What the database fails is tried again next time; the recorder raises the alarm."""
        site, generation, now_s = self._protection.site, self._recorder.generation, self._clock.monotonic()
        try:
            if (site, generation) != self._reviewed or now_s >= self._review_due_s:
                self._review(site)
                self._reviewed, self._review_due_s = (site, generation), now_s + self._next_review_s()
            self.totalizers.read()
            self._open.watch_deliveries()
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

    def _next_review_s(self) -> float:
        """An operation that was forgotten over an outage is called out as soon as its tank is read."""
        views = self._protection.snapshot().tanks
        return _TICK_S if any("starting" in views[tank].state.flags for tank in self.running) else _REVIEW_S

    def _seal_check(self, ledger: Ledger, check: A, tank: str, who: str | None) -> Entry[A]:
        sealed = self._sealer.seal(self._sealer.numbered(check, ledger, *CHECKS.values()), tank, who)
        self._follow_up(tank)
        return sealed

    def _inventory(
        self, ledger: Ledger, shift_end: datetime | None, who: str | None, dips: Mapping[str, Dip]
    ) -> Entry[Inventory]:
        self.totalizers.read(book_for=self._protection.site.tanks)
        snapshot = self._protection.snapshot()
        tanks = (self._sealer.gauge(t, dips.get(t), snapshot, field=f"manual.{t}") for t in snapshot.tanks)
        still_open = sorted(running.id for running in self.running.values())
        inventory = Inventory(shift_end=shift_end, tanks=tuple(tanks), open_operations=tuple(still_open))
        return self._sealer.seal(self._sealer.numbered(inventory, ledger), None, who)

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
        with self._sealer.turn() as ledger:
            for name in site.tanks:
                self._open.review(ledger, name)
                self._remind(ledger, name)
            if new := [name for name in site.tanks if name not in ledger.first_runs]:
                self._recorder.seal(FIRST_RUN, None, None, {"tanks": new})
            for name, term in terms.items():
                last = next(ledger.entries(TableCheck, tank=name), None)
                if not last or (last.body.expires, last.body.passed) != (term.expires, term.passed):
                    self._seal_check(ledger, term, name, None)

    def _follow_up(self, tank: str) -> None:
        """The record is sealed, so a failure here must not look like a failure to seal it."""
        if tank in self._protection.site.tanks:
            with suppress(StorageError):
                self._remind(self.ledger(), tank)

    def _remind(self, ledger: Ledger, tank: str) -> None:
        reminders = reminders_of(ledger, self._protection.site, self._clock.now(), [tank])
        self._protection.set_check_due(tank, any(reminder.raises_flag for reminder in reminders))
        self._reminded[tank] = sum(reminder.status in ("soon", "overdue", "failed") for reminder in reminders)

    def _end_shift(self, site: Site) -> None:
        now = self._clock.now()
        end = last_shift_end(site, now)
        if end is None or end == self._shift_taken or now - end > SHIFT_GRACE:
            return
        with self._sealer.turn() as ledger:
            snapshot = self._protection.snapshot()
            states = [view.state for view in snapshot.tanks.values()]
            if any("starting" in state.flags for state in states):
                return
            if now - end < _WAIT_FOR_SENSORS and any(state.quality == "bad" for state in states):
                return
            if self._sealer.clock_doubtful and self._recorder.clock_watch.reached:
                return  # By the books, this shift is long over.
            was_running = min(ledger.first_runs.values(), default=now) < end or ledger.timeline.set_backs
            if was_running and not shift_inventory(ledger, end):
                self._inventory(ledger, end, None, {})
            self._shift_taken = end
