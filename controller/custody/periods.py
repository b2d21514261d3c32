"""Where in the chain a period begins and ends. Once that is known, no clock has a say in what it holds."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from calc.message import RefusedError, say
from config.site import Site
from controller.custody.entries import Entry
from controller.custody.inventories import SHIFT_GRACE, Inventory, last_shift_end
from controller.custody.ledger import BODIES, VOIDED, Ledger

_REST_OF_A_MILLISECOND = timedelta(microseconds=999)
"""The API gives times to the millisecond, and a period that ends at a record's time holds that record."""

_KINDS = (*BODIES, VOIDED, "movement")


@dataclass(frozen=True)
class Period:
    """`at_start` and `at_end` are the books as they stood at each end. A `live` period is not over."""

    start: datetime
    end: datetime
    at_start: Ledger
    at_end: Ledger
    live: bool

    @property
    def records(self) -> dict[str, Any]:
        """The conditions that select what was sealed in it."""
        return {"after": self.at_start.before - 1, "before": self.at_end.before}


def period_of(
    ledger: Ledger, site: Site, now: datetime, start: datetime | None, end: datetime | None
) -> Period:
    """By default it ends now, and starts with its end's shift."""
    at_end = end and _as_at(ledger, end)
    live = at_end is None and (end is None or end >= now)
    until = now if live or end is None else end
    if start is None:
        start = last_shift_end(site, until - timedelta.resolution) or until - timedelta(days=1)
        if live and (closed := _last_closed_shift(ledger)):
            start = max(start, closed)
    at_start = _as_at(ledger, start)
    if at_start is None and start > now:
        raise RefusedError(say("This period has not begun yet"))
    whole = ledger.as_of(ledger.archive.head().sequence + 1)
    return Period(start, max(start, until), at_start or whole, at_end or whole, live)


def shift_inventory(ledger: Ledger, moment: datetime) -> Entry[Inventory] | None:
    """The one that closed a shift by this moment, though it was taken a little later."""
    taken = ledger.entries(Inventory, since=moment, until=moment + 2 * SHIFT_GRACE, newest_first=False)
    closing = (entry for entry in taken if entry.body.shift_end and entry.body.shift_end <= moment)
    return next((entry for entry in closing if not ledger.timeline.was_ahead(entry.id)), None)


def _as_at(ledger: Ledger, moment: datetime) -> Ledger | None:
    """`None` if nothing has been sealed since. A voiding counts in the whole shift that it is made in."""
    if inventory := shift_inventory(ledger, moment):
        return ledger.as_of(inventory.id + 1)
    before = ledger.archive.first_after(ledger.timeline, moment + _REST_OF_A_MILLISECOND, _KINDS)
    if before is None:
        return None
    return ledger.as_of(before, voids_before=ledger.shift_closed_at(before))


def _last_closed_shift(ledger: Ledger) -> datetime | None:
    """With the clock behind, it is later than the clock would have it."""
    last = next(ledger.entries(Inventory), None)
    return last.body.shift_end if last and not ledger.timeline.was_ahead(last.id) else None
