"""How a long search tells of its progress, and is stopped."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from calc.message import Message


@dataclass(frozen=True)
class Progress:
    """`share` runs from 0 to 1. It steps back, and `left_s` grows, when the search finds more to do."""

    doing: Message
    share: float
    left_s: float


@dataclass(frozen=True)
class Watcher:
    """`report` is called on the search's thread. Once `cancelled` is set, the search returns what it has."""

    report: Callable[[Progress], None] = lambda progress: None
    cancelled: Event = field(default_factory=Event)

    def goes_on(self, doing: Message, done_s: float, left_s: float) -> bool:
        self.report(Progress(doing, done_s / (done_s + left_s) if left_s > 0 else 1.0, max(left_s, 0.0)))
        return not self.cancelled.is_set()
