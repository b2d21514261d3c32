"""The `loss` alarm: from a sudden fall within minutes, and from the last month's verdict."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import partial
from threading import Event, Thread
from typing import Self

from calc.message import Message, say
from config.site import Site
from controller.clock import Clock
from controller.custody import Custody
from controller.gauging.flags import Flag
from controller.losses.analyst import MONTH, analyse_history
from controller.losses.falls import WINDOW_S, FallWatch
from controller.losses.wording import verdict_sentence
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import TankView
from controller.records.database import StorageError
from controller.records.recorder import Recorder

log = logging.getLogger(__name__)

_TICK_S = 10
_FIRST_REVIEW_S = 120
_REVIEW_S = 6 * 3600
_RETRY_S = 600
_TANKS_AT_ONCE = 16
# A leak that has just begun is lost in a month's mean. Each span has the least rate that it may raise.
_LOOKS_BACK = ((MONTH, 0), (timedelta(days=3), 2))
# A till's clock may be fast.
_AHEAD = timedelta(hours=1)
_LEAST_FALL_L = 50
_LEAST_FALL_MM = 4
_UNTRUSTED = {Flag.STARTING, Flag.DENSITY_UNSTEADY, Flag.ABOVE_RANGE, Flag.BELOW_RANGE}


class LossMonitor:
    """A test on a manual clock leaves out the `with`, and calls `tick` and `review`."""

    def __init__(
        self, protection: SiteProtection, recorder: Recorder, custody: Custody, clock: Clock
    ) -> None:
        self._protection, self._recorder, self._custody, self._clock = protection, recorder, custody, clock
        self._watches: dict[str, FallWatch] = {}
        self._bases: dict[str, object] = {}
        self._failed: dict[str, Message | None] = {}
        self._told: dict[str, Message | None] = {}
        self._review_due_s = clock.monotonic() + _FIRST_REVIEW_S
        self._stopping = Event()
        self._watcher = Thread(target=self._repeat, args=[self.tick], name="falls", daemon=True)
        self._reviewer = Thread(target=self._repeat, args=[self.review], name="losses", daemon=True)

    def __enter__(self) -> Self:
        self._watcher.start()
        self._reviewer.start()
        return self

    def __exit__(self, *_: object) -> None:
        """An analysis that is under way only reads, and is not waited for."""
        self._stopping.set()
        self._watcher.join(1)

    def tick(self) -> None:
        """Watch each tank, and tell protection what has changed."""
        snapshot = self._protection.recent_snapshot()
        for name, view in snapshot.tanks.items():
            # With no database the meters are unknown, and a sale would pass for a theft.
            with suppress(StorageError):
                self._watch(snapshot.site, view)
            self._tell(name)

    def review(self) -> None:
        """Analyse the stored history, if that is due."""
        if self._clock.monotonic() < self._review_due_s:
            return
        self._review_due_s = self._clock.monotonic() + _RETRY_S
        site = self._protection.site
        names = list(site.tanks)
        with suppress(StorageError):
            for first in range(0, len(names), _TANKS_AT_ONCE):
                if self._stopping.is_set():
                    return
                self._failed.update(self._failures(site, names[first : first + _TANKS_AT_ONCE]))
            self._review_due_s = self._clock.monotonic() + _REVIEW_S

    def _failures(self, site: Site, tanks: list[str]) -> dict[str, Message | None]:
        reasons: dict[str, Message | None] = dict.fromkeys(tanks)
        now = self._clock.now()
        for span, least_l_h in _LOOKS_BACK:
            for name, found in analyse_history(site, self._recorder, tanks, now - span, now).items():
                if found.verdict == "fail" and abs(found.loss_l_h or 0) > least_l_h:
                    verdict = verdict_sentence(found)
                    reasons[name] = say("The last {days} days. {verdict}", days=span.days, verdict=verdict)
        return reasons

    def _repeat(self, work: Callable[[], None]) -> None:
        while not self._stopping.wait(_TICK_S):
            try:
                work()
            except Exception:
                log.exception("the watch for losses failed")
                self._stopping.wait(_RETRY_S)

    def _watch(self, site: Site, view: TankView) -> None:
        name, now = view.tank.id, self._clock.now()
        if name not in self._watches:
            metered = any(meter.tank == name and meter.kind == "issue" for meter in site.settings.totalizers)
            credit = self._recorder.cursor(_credit_key(name)) or int(metered)
            self._watches[name] = FallWatch(credit, partial(self._outflows, name))
        watch, operation = self._watches[name], self._custody.running.get(name)
        credit, closed = watch.credit, _is_closed(site, now)
        # An issue that was left open may be a whole day's sales.
        if operation and not (operation.left_open and (closed or operation.kind == "receipt")):
            watch.operate(now.timestamp(), operation.kind == "issue")
        else:
            self._weigh(watch, view, now, closed)
        if watch.credit != credit:
            self._recorder.set_cursor(_credit_key(name), watch.credit)

    def _weigh(self, watch: FallWatch, view: TankView, now: datetime, closed: bool) -> None:
        tank, state, stock = view.tank, view.state, view.state.stock
        if not stock or _UNTRUSTED.intersection(state.flags):
            return
        # New settings or a new laboratory density change the mass, and move no fuel.
        if (basis := (tank, state.inputs.lab)) != self._bases.get(tank.id):
            self._bases[tank.id] = basis
            watch.forget()
        least_m3 = max(_LEAST_FALL_L / 1000, _LEAST_FALL_MM * tank.table.capacity_m3_mm(stock.level_mm))
        # With the water, so that a water sensor's step is no fall.
        watch.take(
            now.timestamp(), stock.liquid_m3 * stock.density_kg_m3, least_m3 * stock.density_kg_m3, closed
        )

    def _outflows(self, tank: str, since_s: float) -> list[tuple[float, float]]:
        """An issue counts too, if it was too short to be seen open or was sealed after the fact."""
        since = datetime.fromtimestamp(since_s, UTC)
        flows = self._recorder.flows(tank, since, self._clock.now() + _AHEAD)
        changes_t = [(flow.time, flow.mass_t) for flow in flows] + [
            (operation.opened_at, operation.closing.body.change_t)
            for operation in self._custody.ledger().operations(tank=tank, since=since)
            if operation.closing and not operation.opening.void
        ]
        return [(time.timestamp(), -change_t * 1000) for time, change_t in changes_t if change_t < 0]

    def _tell(self, tank: str) -> None:
        fall = self._watches[tank].alarming if tank in self._watches else None
        reason, key = self._failed.get(tank), AlarmKey(AlarmKind.LOSS, tank)
        if fall:
            reason = say(
                "About {mass:.0f} kg left with no issue and no metered sale; look for a theft or a burst.",
                mass=round(fall.missing_kg, -1),
            )
        told = self._told.get(tank)
        if reason == told:
            return
        if fall and told and told == self._failed.get(tank):
            # A leak that was acknowledged weeks ago must not hide a theft.
            self._protection.set_alarm(key, False)
        self._told[tank] = reason
        self._protection.set_alarm(key, reason is not None, reason)


def _is_closed(site: Site, now: datetime) -> bool:
    """Throughout the span in which a fall is looked for."""
    times = (now, now - timedelta(seconds=WINDOW_S))
    return all(site.settings.losses.is_closed(time.astimezone(site.time_zone).time()) for time in times)


def _credit_key(tank: str) -> str:
    return f"losses:{tank}"
