"""Whether the wall clock can be believed."""

import math
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from threading import Lock

from sqlalchemy import Connection, select

from calc.message import Message, say
from controller.clock import Clock
from controller.events import EventQueue
from controller.records import samples
from controller.records.database import StorageError
from controller.records.schema import records
from controller.records.schema import samples as sample_table
from controller.records.timeline import FAR, JUMPED, Timeline

_JUMP = timedelta(seconds=5)
_STEADY_S = 900.0

FarAhead = Callable[[datetime], int | None]
"""Given the present, the first record of those that are stamped far beyond it."""


class ClockWatch:
    """The clock is in doubt for 15 minutes after a jump, and while it is behind the time that it `reached`.

    No doubt outlasts a day of steady running, or a person's word. Any thread may call any method.
    """

    def __init__(self, clock: Clock, events: EventQueue, far_ahead: FarAhead) -> None:
        self.reached: datetime | None = None
        self._clock, self._events, self._far_ahead = clock, events, far_ahead
        self._lock = Lock()
        self._seen = self._read()
        self._jumped_s = -math.inf
        self._jump = timedelta()

    def resume(self, connection: Connection) -> None:
        """Hold the clock against the database's last record and sample, and take up a doubt left open."""
        last, set_backs = _last_time(connection), Timeline(connection).set_backs
        with self._lock:
            now, now_s = self._seen = self._read()
            for back in set_backs:
                if back.confirmed:
                    self.reached = None
                elif back.time - _JUMP <= now < back.reached <= back.time + FAR:
                    self.reached, self._jumped_s = max(self.reached or now, back.reached), now_s
            if last and now < last - _JUMP:
                self._note(now - last, now, now_s)

    def doubt(self) -> Message | None:
        """Why the clock is not believed at this instant."""
        with self._lock:
            (then, then_s), (now, now_s) = self._seen, self._read()
            self._seen = now, now_s
            if abs(jump := now - then - timedelta(seconds=now_s - then_s)) > _JUMP:
                self._note(jump, now, now_s)
            if self.reached and (now >= self.reached or now_s - self._jumped_s > FAR.total_seconds()):
                self.reached = None
            if self.reached:
                return say(
                    "the time is before that of the last record, {time} UTC; set the clock, or confirm it",
                    time=f"{self.reached:%Y-%m-%d %H:%M}",
                )
            if now_s - self._jumped_s < _STEADY_S:
                return say("the time has jumped by {seconds:+.0f} s", seconds=self._jump.total_seconds())
            return None

    def trust(self) -> None:
        with self._lock:
            self.reached, self._jumped_s = None, -math.inf

    def _note(self, jump: timedelta, now: datetime, now_s: float) -> None:
        facts = {"seconds": round(jump.total_seconds())}
        self._jump, self._jumped_s = jump, now_s
        if jump < timedelta():
            self.reached = max(self.reached or now, now - jump)
            with suppress(StorageError):
                if -jump > FAR and (first := self._far_ahead(now)):
                    facts["ahead_from"], self.reached = first, None
        elif self.reached and self.reached - _JUMP <= now <= self.reached + FAR:
            # It was behind, and has been put right.
            self.reached, self._jumped_s = None, -math.inf
        self._events.put(JUMPED, None, None, **facts)

    def _read(self) -> tuple[datetime, float]:
        """A thread that is held up between the two clocks must not see a jump."""
        while True:
            before_s, now, after_s = self._clock.monotonic(), self._clock.now(), self._clock.monotonic()
            if after_s - before_s < 1:
                return now, after_s


def _last_time(connection: Connection) -> datetime | None:
    times = []
    with suppress(TypeError, ValueError):
        newest = select(records.c.time).order_by(records.c.sequence.desc()).limit(1)
        times.append(datetime.fromisoformat(connection.scalar(newest) or "").astimezone(UTC))
    sampled = select(sample_table.c.time_ms).order_by(sample_table.c.sequence.desc()).limit(1)
    if (time_ms := connection.scalar(sampled)) is not None:
        times.append(samples.from_ms(time_ms))
    return max(times, default=None)
