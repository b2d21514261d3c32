"""What one recipient has yet to be told, and when it is time to. It does no I/O, and is given the time."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from calc.message import Message
from controller.protection.alarm_kinds import Priority

GATHER_S = 2.0
BURST = 5
LETTER_PERIOD_S = 60.0
RETRY_S = (5.0, 120.0)

_ENDINGS_GATHER_S = 30.0
_URGENT_AGAIN_S = 600.0


@dataclass(frozen=True)
class Notice:
    """All that one alarm has done since the last letter. `ended_at` is `None` while it is active.

    `raisings` is 0 when only its end is news. The test has no `priority`.
    """

    id: str
    priority: Priority | None
    text: str
    raised_at: datetime
    raisings: int = 1
    ended_at: datetime | None = None
    level_mm: float | None = None

    def then(self, later: "Notice") -> "Notice":
        raised_at = self.raised_at if self.raisings else later.raised_at
        return replace(later, raised_at=raised_at, raisings=self.raisings + later.raisings)


class Outbox:
    """It holds at most one notice an alarm, so no outage can make it grow without limit.

    After a burst of letters, they go once a period. A new critical alarm, and the test, do not wait for that.
    """

    def __init__(self, waiting: Iterable[Notice], now_s: float) -> None:
        self.failure: Message | None = None
        self.sent_at: datetime | None = None
        self._waiting = {notice.id: notice for notice in waiting}
        self._in_the_post: list[Notice] = []
        self._gathered_s = now_s if self._waiting else float("inf")
        self._allowed_s = self._retry_s = float("-inf")
        self._is_urgent = False
        self._backoff_s = RETRY_S[0]
        self._told_s: dict[str, float] = {}

    @property
    def unsent(self) -> list[Notice]:
        return list(_merged([*self._in_the_post, *self._waiting.values()]).values())

    def add(self, notice: Notice, now_s: float) -> None:
        self._waiting = _merged([*self._waiting.values(), notice])
        wait_s = 0 if notice.priority is None else GATHER_S if notice.raisings else _ENDINGS_GATHER_S
        self._gathered_s = min(self._gathered_s, now_s + wait_s)
        is_new = now_s - self._told_s.get(notice.id, float("-inf")) >= _URGENT_AGAIN_S
        if notice.priority is None or (notice.priority == "critical" and notice.raisings and is_new):
            self._told_s[notice.id] = now_s
            self._is_urgent, self._retry_s = True, min(self._retry_s, now_s + wait_s)

    def is_due(self, now_s: float) -> bool:
        allowed = self._is_urgent or now_s >= self._allowed_s - (BURST - 1) * LETTER_PERIOD_S
        return allowed and not self._in_the_post and now_s >= max(self._gathered_s, self._retry_s)

    def post(self) -> list[Notice]:
        """The notices for one letter, whose fate `settle` must be told."""
        self._in_the_post, self._waiting = list(self._waiting.values()), {}
        self._gathered_s, self._is_urgent = float("inf"), False
        return self._in_the_post

    def settle(self, failure: Message | None, now_s: float, now: datetime) -> None:
        self.failure = failure
        if failure:
            self._waiting = {notice.id: notice for notice in self.unsent}
            self._gathered_s, self._is_urgent = now_s, True
            self._retry_s = now_s + self._backoff_s
            self._backoff_s = min(2 * self._backoff_s, RETRY_S[1])
        else:
            self.sent_at, self._backoff_s = now, RETRY_S[0]
            self._allowed_s = min(
                max(self._allowed_s, now_s) + LETTER_PERIOD_S, now_s + BURST * LETTER_PERIOD_S
            )
        self._in_the_post = []


def _merged(notices: Iterable[Notice]) -> dict[str, Notice]:
    merged: dict[str, Notice] = {}
    for notice in notices:
        merged[notice.id] = merged[notice.id].then(notice) if notice.id in merged else notice
    return merged
