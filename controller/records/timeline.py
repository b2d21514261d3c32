"""From a time to a place in the chain, so that a period once past is never changed by the clock.

A period ends before the first record that was stamped after it. What is sealed later belongs to later
periods, whatever its stamp. Only stamps that proved to be days or years ahead are passed over.
"""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, select

from controller.records import chain, samples
from controller.records.database import StorageError
from controller.records.schema import records

JUMPED = "clock_jumped"
CONFIRMED = "clock_confirmed"
FAR = timedelta(days=1)
"""A clock that is set back by more has either died or was far ahead."""

_SLACK = timedelta(minutes=1)
_UNRECORDED = timedelta(seconds=samples.PERIOD_S + 1)
"""How long the clock may have run after the last sample, which is all that a power cut leaves of it."""


class SetBack(NamedTuple):
    """At this record the clock went back from `reached`, or a person said that it was right to.

    `ahead_from` is the first record of those before it whose stamps are now known to be far ahead.
    """

    sequence: int
    reached: datetime
    time: datetime
    confirmed: bool
    ahead_from: int | None

    def covers(self, moment: datetime) -> bool:
        """Whether the clock had passed this moment before."""
        return moment < self.reached + (timedelta() if self.confirmed else _UNRECORDED)


class Timeline:
    def __init__(self, connection: Connection) -> None:
        self.set_backs: list[SetBack] = []
        query = select(records).where(records.c.kind.in_([JUMPED, CONFIRMED])).order_by(records.c.sequence)
        for row in connection.execute(query).mappings():
            with suppress(StorageError, KeyError, TypeError, OverflowError):
                record = chain.record_of(row)
                if record.body["seconds"] < 0 or record.kind == CONFIRMED:
                    reached = record.time - timedelta(seconds=record.body["seconds"])
                    confirmed, ahead_from = record.kind == CONFIRMED, record.body.get("ahead_from")
                    self.set_backs.append(
                        SetBack(record.sequence, reached, record.time, confirmed, ahead_from)
                    )
        self._ahead = [(back.ahead_from, back.sequence) for back in self.set_backs if back.ahead_from]

    def was_ahead(self, sequence: int) -> bool:
        return any(first <= sequence <= last for first, last in self._ahead)

    def first_after(self, connection: Connection, moment: datetime, kinds: Collection[str]) -> int | None:
        """The first record stamped after this moment, or the one at which the clock fell back across it."""
        # Expressions, so that SQLite walks the index of times and stops at the first that fits.
        number, kind = records.c.sequence + 0, records.c.kind + ""
        conditions: list[Any] = [records.c.time > chain.time_text(moment), kind.in_(kinds)]
        ahead = [*self._ahead, *self._false_start(connection, moment)]
        conditions += (~number.between(first, last - 1) for first, last in ahead)
        crossings = (
            back
            for back in self.set_backs
            if back.covers(moment) and not any(first <= back.sequence <= last for first, last in ahead)
        )
        if back := next(crossings, None):
            conditions += [number < back.sequence, records.c.time < chain.time_text(back.reached + _SLACK)]
        query = select(records.c.sequence).where(*conditions).order_by(records.c.time, records.c.sequence)
        found: int | None = connection.scalar(query.limit(1))
        return found or (back.sequence if back else None)

    def _false_start(self, connection: Connection, moment: datetime) -> list[tuple[int, int]]:
        """The chain's first records, if they are far beyond a moment that the clock came back to."""
        back = next((back for back in self.set_backs if back.time <= moment < back.reached - FAR), None)
        if back is None:
            return []
        time, text = records.c.time, chain.time_text
        began = connection.scalar(select(time).order_by(records.c.sequence).limit(1))
        lately = select(time).where(time.between(text(moment - FAR), text(moment))).limit(1)
        return [(1, back.sequence)] if began > text(moment + FAR) and connection.scalar(lately) else []

    def far_ahead(self, connection: Connection, now: datetime, *, trust_now: bool) -> int | None:
        """The first record of a run that is stamped far beyond now.

        The chain must have leapt over the present to reach it. A dead clock that starts in 1970 is before
        the whole chain, and proves nothing against it unless a person says so: `trust_now`.
        """
        kept = [~(records.c.sequence + 0).between(first, last - 1) for first, last in self._ahead]

        def first(*conditions: Any) -> int | None:
            query = select(func.min(records.c.sequence + 0)).where(*conditions, *kept)
            number: int | None = connection.scalar(query)
            return number

        time, soon = records.c.time, chain.time_text(now + FAR)
        ahead = first(time >= soon)
        if trust_now or ahead is None:
            return ahead
        before = select(time).where(records.c.sequence < ahead).order_by(records.c.sequence.desc())
        leapt_from = connection.scalar(before.limit(1))
        return ahead if leapt_from and leapt_from <= chain.time_text(now) else None
