"""What happened and who did it, on its way to the audit log."""

import logging
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from threading import Lock

from controller.clock import Clock

log = logging.getLogger(__name__)

MAX_WAITING_EVENTS = 10_000


@dataclass(frozen=True)
class Event:
    """`who` is `None` for the service itself. `details` holds only what JSON can."""

    time: datetime
    kind: str
    tank: str | None
    who: str | None
    details: Mapping[str, object]


class EventQueue:
    """Never makes the caller wait. While nobody drains it, it keeps the newest and counts the rest."""

    def __init__(self, clock: Clock) -> None:
        self.dropped = 0
        self._clock = clock
        self._waiting: deque[Event] = deque(maxlen=MAX_WAITING_EVENTS)
        self._lock = Lock()

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, kind: str, tank: str | None = None, who: str | None = None, /, **details: object) -> None:
        with self._lock:
            self.dropped += len(self._waiting) == MAX_WAITING_EVENTS
            self._waiting.append(Event(self._clock.now(), kind, tank, who, details))
        facts = {"tank": tank, "by": who, **details}
        told = (f"{key}={_plain(value)!r}" for key, value in facts.items() if value is not None)
        log.info("%s %s", kind, " ".join(told))

    def drain(self) -> list[Event]:
        with self._lock:
            events = list(self._waiting)
            self._waiting.clear()
        return events


def _plain(value: object) -> object:
    return value.value if isinstance(value, Enum) else value
