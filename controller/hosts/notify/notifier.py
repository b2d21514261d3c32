"""Watches the alarm list, and sees that every recipient is told. It needs no database."""

import logging
from dataclasses import dataclass, field, replace
from threading import Event, Lock, Thread
from typing import NamedTuple, Self

from pydantic import TypeAdapter

from calc.message import Message, say
from config.hosts import NotifySettings
from controller.access.private_file import replace_whole
from controller.clock import Clock
from controller.hosts.notify.dispatch import Dispatch
from controller.hosts.notify.letters import letter_of, notice_of, trial_notice
from controller.hosts.notify.outbox import Notice, Outbox
from controller.protection.alarm_kinds import PRIORITIES
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import Snapshot

log = logging.getLogger(__name__)

_TICK_S = 0.5
_MAX_CHILDREN = 3
_KEEP_PERIOD_S = 5.0


class Recipient(NamedTuple):
    """`name` is its place in the site file and its URL's scheme."""

    name: str
    settings: NotifySettings
    outbox: Outbox


@dataclass
class _Kept:
    """What outlives a restart: the latest news of each listed alarm, and what each recipient is owed."""

    known: dict[str, Notice] = field(default_factory=dict)
    unsent: dict[str, list[Notice]] = field(default_factory=dict)

    def owed_to(self, name: str, recipients: dict[str, NotifySettings]) -> list[Notice]:
        """After a change of the list there is no telling who is owed what, so each is told all of it."""
        if list(recipients) == list(self.unsent):
            return self.unsent[name]
        return [
            notice for unsent in self.unsent.values() for notice in unsent if _wants(recipients[name], notice)
        ]


_KEPT = TypeAdapter(_Kept)


class Notifier:
    """Inside `with`, a thread calls `tick`. A test on a manual clock calls it itself, and then `close`."""

    def __init__(
        self, settings: tuple[NotifySettings, ...], protection: SiteProtection, clock: Clock
    ) -> None:
        self._protection, self._clock = protection, clock
        self._path = protection.site.data_dir / "notifications.json"
        self._kept = self._read_kept()
        self._known = dict(self._kept.known)
        self._keep_due_s = now_s = clock.monotonic()
        named = {f"{place} {entry.scheme}": entry for place, entry in enumerate(settings, 1)}
        self.recipients = [
            Recipient(name, entry, Outbox(self._kept.owed_to(name, named), now_s))
            for name, entry in named.items()
        ]
        self._dispatches: dict[Dispatch, list[Recipient]] = {}
        self._lock, self._stopping = Lock(), Event()
        self._trial: Notice | None = None
        self._thread = Thread(target=self._work, name="notify", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_KEEP_PERIOD_S)

    def send_test(self, who: str) -> None:
        """It never waits."""
        with self._lock:
            self._trial = trial_notice(self._protection.site, who, self._clock.now())

    def tick(self) -> None:
        self._note_news()
        self._collect()
        self._post()
        if self._clock.monotonic() >= self._keep_due_s:
            self._keep()

    def close(self) -> None:
        self._note_news()
        self._collect()
        for dispatch in self._dispatches:
            dispatch.close()
        self._keep()

    def _work(self) -> None:
        failure = None
        while not self._stopping.wait(_TICK_S):
            try:
                self.tick()
            except Exception as error:
                if repr(error) != failure:
                    log.exception("the notifier failed")
                failure = repr(error)
        self.close()

    def _note_news(self) -> None:
        with self._lock:
            trial, self._trial = self._trial, None
        for notice in filter(None, [*self._news(self._protection.recent_snapshot()), trial]):
            for _, settings, outbox in self.recipients:
                if _wants(settings, notice):
                    outbox.add(notice, self._clock.monotonic())

    def _news(self, snapshot: Snapshot) -> list[Notice]:
        """An alarm stays listed until it is acknowledged, so even the briefest is seen here."""
        news = []
        for alarm in snapshot.alarms:
            known = self._known.get(alarm.key.id)
            if not known or known.raised_at != alarm.since or (alarm.active and known.ended_at):
                self._known[alarm.key.id] = notice = notice_of(alarm, snapshot)
                news.append(notice)
        listed = {alarm.key.id: alarm for alarm in snapshot.alarms}
        # Just after a start, an alarm that is not listed may only be waiting for its first reading.
        starting = any("starting" in view.gauged.inputs.flags for view in snapshot.tanks.values())
        for name, known in list(self._known.items()):
            if name not in listed and starting:
                continue
            if not known.ended_at and not (name in listed and listed[name].active):
                self._known[name] = ending = replace(known, raisings=0, ended_at=snapshot.time)
                news.append(ending)
            if name not in listed:
                del self._known[name]
        return news

    def _post(self) -> None:
        """Those whose last letter failed leave a child free, so that they do not hold up the rest."""
        for failing, most_children in ((False, _MAX_CHILDREN), (True, _MAX_CHILDREN - 1)):
            now_s = self._clock.monotonic()
            due = [r for r in self.recipients if bool(r.outbox.failure) == failing and r.outbox.is_due(now_s)]
            if len(self._dispatches) >= most_children or not due:
                continue
            site = self._protection.site
            letters = [(r.settings.url.get_secret_value(), letter_of(r.outbox.post(), site)) for r in due]
            try:
                self._dispatches[Dispatch(letters)] = due
            except OSError as error:
                for recipient in due:
                    self._settle(recipient, say("the sender cannot be started: {reason}", reason=str(error)))

    def _collect(self) -> None:
        for dispatch, recipients in list(self._dispatches.items()):
            for place, failure in dispatch.outcomes().items():
                self._settle(recipients[place], failure)
            if dispatch.is_over:
                dispatch.close()
                del self._dispatches[dispatch]

    def _settle(self, recipient: Recipient, failure: Message | None) -> None:
        if not failure:
            log.info("notification to recipient %s: sent", recipient.name)
        elif failure != recipient.outbox.failure:
            log.warning("notification to recipient %s: %s", recipient.name, failure)
        recipient.outbox.settle(failure, self._clock.monotonic(), self._clock.now())

    def _read_kept(self) -> _Kept:
        try:
            return _KEPT.validate_json(self._path.read_bytes())
        except FileNotFoundError:
            return _Kept()
        except (OSError, ValueError):
            log.warning("%s cannot be read, so notifications that were waiting are lost", self._path)
            return _Kept()

    def _keep(self) -> None:
        """A failing disk must not stop the letters, and raises an alarm of its own."""
        kept = _Kept(dict(self._known), {name: outbox.unsent for name, _, outbox in self.recipients})
        if kept != self._kept:
            self._kept, self._keep_due_s = kept, self._clock.monotonic() + _KEEP_PERIOD_S
            try:
                replace_whole(self._path, _KEPT.dump_json(kept))
            except OSError as error:
                log.warning("%s cannot be written: %s", self._path, error.strerror)


def _wants(settings: NotifySettings, notice: Notice) -> bool:
    return not notice.priority or PRIORITIES.index(notice.priority) <= PRIORITIES.index(settings.min_priority)
