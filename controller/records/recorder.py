"""The one writer of the database. Whatever befalls the disk, protection gets no more than an alarm."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from threading import Event as Signal
from threading import RLock, Thread
from typing import Self

from sqlalchemy import Connection

from calc.message import Message, say
from config.site import Site
from controller.clock import Clock
from controller.events import MAX_WAITING_EVENTS, Event, EventQueue
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import Snapshot
from controller.records import bookmarks, chain, head_file, indexes, revisions, samples
from controller.records.archive import Archive
from controller.records.chain import ORIGIN, Head, Record
from controller.records.clock_watch import ClockWatch
from controller.records.database import DamagedError, Database, StorageError, busy
from controller.records.recovery import open_database, unacknowledged_loss
from controller.records.sampler import Sampler
from controller.records.timeline import CONFIRMED

log = logging.getLogger(__name__)

_TICK_S = 0.25
_REOPEN_S = 2.0
_PATIENCE_S = 5.0
_REPLACED = say("the database was deleted or replaced while in use")
_CLOCK_ALARM = AlarmKey(AlarmKind.CLOCK)
_LOSS_ALARM = AlarmKey(AlarmKind.STORAGE, None, "records")

Draft = tuple[str, str | None, Mapping[str, object]]
"""The kind, the tank and the body of a record that is to be sealed."""


class Recorder(Archive):
    """Inside `with`, a thread moves events into the audit log and samples the tanks.

    A test on a manual clock leaves out the `with`: it calls `tick`, first to open it, and in the end `close`.
    `generation` grows each time a database is opened; what was read from an earlier one may no longer hold.
    """

    def __init__(self, protection: SiteProtection, events: EventQueue, clock: Clock) -> None:
        super().__init__(protection.site.path, StorageError(say("the database is being opened; try again")))
        self.generation = 0
        self._protection, self._events, self._clock = protection, events, clock
        self._data_dir = protection.site.data_dir
        self._sampler = Sampler(events, protection.site.tanks)
        self.clock_watch = ClockWatch(clock, events, self.far_ahead)
        self._lock = RLock()
        self._waiting: list[Event] = []
        self._dropped = 0
        self._used = 0
        self._inode = 0
        self._damaged = False
        self._clock_doubt: Message | None = None
        self._kept: tuple[Site, str] | None = None
        self._running: Site | None = None
        self._started_s = self._sample_due_s = self._open_due_s = clock.monotonic()
        self._ticked, self._stopping = Signal(), Signal()
        self._thread = Thread(target=self._work, name="recorder", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        self._ticked.wait(_PATIENCE_S)
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_PATIENCE_S)

    def seal(self, kind: str, tank: str | None, who: str | None, body: Mapping[str, object]) -> Record:
        """Add a record to the chain, after every event so far. It is on the disk when this returns.

        `body` holds what JSON can. A `StorageError` comes within seconds, and then nothing was added.
        """
        return self.seal_together(who, lambda _: [(kind, tank, body)])[0]

    def seal_together(
        self,
        who: str | None,
        drafts: Callable[[int], Sequence[Draft]],
        marks: Mapping[str, object] | None = None,
    ) -> list[Record]:
        """All or none, numbered in a row from the number that `drafts` is given. `marks` are bookmarks."""

        def write(connection: Connection) -> list[Record]:
            for name, value in (marks or {}).items():
                bookmarks.write(connection, name, value)
            now, first = self._clock.now(), chain.next_number(connection, self._used)
            events = [Event(now, kind, tank, who, body) for kind, tank, body in drafts(first)]
            return chain.append(connection, events, self._used)

        with self._turn():
            self.clock_watch.doubt()
            return self._commit(write)

    def confirm_clock(self, who: str) -> Record:
        """A person's word that the clock is right, and so that records stamped far beyond it are not."""
        with self._turn():
            self.clock_watch.doubt()
            now = self._clock.now()
            body: dict[str, object] = {
                "seconds": round((now - (self.clock_watch.reached or now)).total_seconds())
            }
            if first := self.far_ahead(now, trust_now=True):
                body["ahead_from"] = first
            record = self.seal(CONFIRMED, None, who, body)
            self.clock_watch.trust()
            self._report_clock()
            return record

    def revision(self, site: Site) -> str:
        """The id under which this site, with its tables and profiles, is now on the disk, for `site_at`."""
        with self._turn():
            if not self._kept or self._kept[0] is not site:
                revision = revisions.revision_of(site)
                self._commit(lambda connection: revisions.keep(connection, revision))
                self._kept = site, revision.id
            return self._kept[1]

    def set_cursor(self, name: str, sequence: int) -> None:
        self.set_bookmarks({f"cursor:{name}": sequence})

    def set_bookmarks(self, values: Mapping[str, object]) -> None:
        """Each call is a write to the flash, so call it for a batch and not for each message."""
        self.seal_together(None, lambda _: (), values)

    def set_operation_open(self, tank: str, is_open: bool) -> None:
        """While one is open, what moves in this tank is no `movement`. It neither fails nor waits."""
        self._sampler.set_operation_open(self._protection.snapshot(), tank, is_open, self._clock.monotonic())

    def tick(self) -> None:
        """Do what is due: open or mend the database, sample the tanks, and write what is waiting."""
        with self._lock:
            self._keep_open()
            self._report_clock()
            now_s = self._clock.monotonic()
            if now_s >= self._sample_due_s:
                self._sample(self._protection.snapshot(), now_s)
            with suppress(StorageError):
                self._note_settings(self._protection.site)
                if self._waiting or self._events or self._sampler.has_news:
                    self._commit()

    def close(self) -> None:
        with self._lock:
            with suppress(StorageError):
                self._commit()
            self._let_go(StorageError(say("the service is stopping")))

    def _work(self) -> None:
        failure = None
        while not self._stopping.wait(_TICK_S if self._ticked.is_set() else 0):
            try:
                self.tick()
            except Exception as error:
                if repr(error) != failure:
                    log.exception("the recorder failed")
                failure = repr(error)
                self._report(say("the database cannot be used: {reason}", reason=failure))
            self._ticked.set()
        self.close()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._lock.acquire(timeout=_PATIENCE_S):
            raise busy()
        try:
            yield
        finally:
            self._lock.release()

    def _commit(self, then: Callable[[Connection], list[Record] | None] = lambda _: None) -> list[Record]:
        """Write all that is waiting, and what `then` does. The result is the records that `then` added."""
        try:
            if _inode(self._database) != self._inode:
                raise StorageError(_REPLACED)
            with self._database.writing() as connection:
                taken = self._sampler.write(connection)
                self._collect_events()
                sealed = chain.append(connection, self._waiting, self._used)
                added = then(connection) or []
                indexes.add(connection, added)
                sealed += added
        except StorageError as error:
            self._report(error.message)
            raise
        self._sampler.forget(taken)
        self._waiting.clear()
        if sealed:
            self._used = sealed[-1].sequence
            head_file.write(self._data_dir, Head(self._used, sealed[-1].hash))
        self._report(None)
        return added

    def _collect_events(self) -> None:
        """While the disk fails, the oldest events wait here and the newest in the queue."""
        if len(self._waiting) < MAX_WAITING_EVENTS:
            dropped = self._events.dropped
            if dropped > self._dropped:
                lost = {"count": dropped - self._dropped}
                self._waiting.append(Event(self._clock.now(), "events_lost", None, None, lost))
                self._dropped = dropped
            self._waiting += self._events.drain()

    def _sample(self, snapshot: Snapshot, now_s: float) -> None:
        starting = any("starting" in view.state.flags for view in snapshot.tanks.values())
        if starting and now_s - self._started_s < samples.PERIOD_S:
            return
        self._sampler.sample(snapshot, now_s)
        late = now_s - self._sample_due_s > 1
        self._sample_due_s = (now_s if late else self._sample_due_s) + samples.PERIOD_S
        if any(alarm.key == _LOSS_ALARM and alarm.acknowledged for alarm in snapshot.alarms):
            self._protection.report_storage("records", None)

    def _note_settings(self, site: Site) -> None:
        if site is not self._running:
            revision = self.revision(site)
            latest = self.latest(kinds=["settings_revision"])
            if not latest or latest.body.get("revision") != revision:
                self.seal("settings_revision", None, None, {"revision": revision})
            self._running = site

    def _keep_open(self) -> None:
        if isinstance(database := self._opened, Database):
            if self._clock.monotonic() >= self._sample_due_s:
                database.check_header()
            self._damaged = database.damage is not None
            if not self._damaged and _inode(database) == self._inode:
                return
            self._fail(database.damage or StorageError(_REPLACED))
        if self._clock.monotonic() < self._open_due_s:
            return
        try:
            self._open()
        except OSError as error:
            reason = say("the database cannot be used: {reason}", reason=str(error))
            self._fail(error if isinstance(error, StorageError) else StorageError(reason))
            self._damaged |= isinstance(error, DamagedError)
            self._open_due_s = self._clock.monotonic() + _REOPEN_S

    def _open(self) -> None:
        self._opened = database = open_database(self._data_dir, self._clock.now(), damaged=self._damaged)
        self._inode, self._damaged = _inode(database), False
        self._used = max(self._used, (head_file.read(self._data_dir) or ORIGIN).sequence)
        self._kept = self._running = None
        self.generation += 1
        with database.reading() as connection:
            self._sampler.resume(connection)
            self.clock_watch.resume(connection)
        self._protection.report_storage("records", unacknowledged_loss(self))

    def _fail(self, reason: StorageError) -> None:
        self._report(reason.message)
        self._let_go(reason)

    def _let_go(self, reason: StorageError) -> None:
        database, self._opened = self._opened, reason
        if isinstance(database, Database):
            database.close()

    def _report_clock(self) -> None:
        doubt = self.clock_watch.doubt()
        if doubt != self._clock_doubt:
            self._clock_doubt = doubt
            self._protection.set_alarm(_CLOCK_ALARM, doubt is not None, doubt)

    def _report(self, failure: Message | None) -> None:
        self._protection.report_storage("database", failure)


def _inode(database: Database) -> int:
    """It changes if the file is deleted or replaced, after which writes to the open one would be lost."""
    try:
        return database.path.stat().st_ino
    except OSError:
        return 0
