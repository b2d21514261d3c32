"""Opening + receipts − issues, against closing.

A tank's period is a path through its sealed states. Each leg is an operation, or a stretch between
two, in which nothing should have moved. The difference is the sum of those stretches.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import groupby, islice
from typing import NamedTuple

from calc.combined_limits import Share
from calc.error_limits import limit_pct
from calc.rounding import round_half_up
from controller.custody.gauging import Gauging, Instant
from controller.custody.inventories import SHIFT_GRACE, Inventory, sum_of
from controller.custody.ledger import Entry, Ledger
from controller.custody.operations import Closing, Kind, Opening
from controller.protection.snapshot import Snapshot

_INVENTORIES_SEARCHED = 60
_LIVE = 2**62


@dataclass(frozen=True)
class Account:
    """In tonnes. The difference is closing − book, so a shortage is negative.

    With fewer than two states in the period there is nothing to compare, and no difference.
    """

    product: str
    tank: str | None = None
    opening_time: Instant | None = None
    closing_time: Instant | None = None
    opening_t: float | None = None
    receipts_t: float | None = None
    issues_t: float | None = None
    book_t: float | None = None
    closing_t: float | None = None
    difference_t: float | None = None
    difference_limit_t: float | None = None
    explained: bool | None = None
    estimated: bool = False


@dataclass(frozen=True)
class Balance:
    """A tank that changed its product has an account for each."""

    start: Instant
    end: Instant
    tanks: Sequence[Account]
    products: Sequence[Account]


class _Mark(NamedTuple):
    sequence: int
    gauging: Gauging


class _Leg(NamedTuple):
    start: Gauging
    end: Gauging
    operation: Kind | None


def draw_balance(ledger: Ledger, snapshot: Snapshot, start: datetime, end: datetime) -> Balance:
    """Each end is a tank's last sealed state by that time. A period not yet over ends with the live one."""
    tanks = snapshot.site.tanks
    at_start, at_end = _inventoried(ledger, tanks, start), _inventoried(ledger, tanks, end)
    accounts: list[Account] = []
    for tank in dict.fromkeys([*tanks, *at_end]):
        opening = _last_mark(ledger, tank, start, at_start.get(tank)) or _first_mark(ledger, tank, start, end)
        closing = _last_mark(ledger, tank, end, at_end.get(tank))
        if end >= snapshot.time and tank in tanks and snapshot.tanks[tank].state.stock:
            closing = _Mark(_LIVE, Gauging.take(snapshot, tank, revision=""))
        if opening and closing and opening.sequence < closing.sequence:
            legs = groupby(_legs(ledger, tank, opening, closing), key=lambda leg: leg.end.product)
            accounts += (_account(product, path) for product, path in legs)
        elif tank in tanks:
            accounts.append(
                Account(closing.gauging.product if closing else tanks[tank].settings.product, tank)
            )
    products = dict.fromkeys(account.product for account in accounts)
    totals = [_total([account for account in accounts if account.product == name]) for name in products]
    return Balance(start, min(end, snapshot.time), accounts, totals)


def _inventoried(ledger: Ledger, tanks: Iterable[str], moment: datetime) -> dict[str, _Mark]:
    """A shift's inventory counts as taken at the shift's end, though that is some seconds earlier."""
    marks: dict[str, _Mark] = {}
    for entry in islice(ledger.standing(Inventory, until=moment + 2 * SHIFT_GRACE), _INVENTORIES_SEARCHED):
        if (entry.body.shift_end or entry.record.time) <= moment:
            marks = _inventory_marks(entry) | marks
            if marks.keys() >= set(tanks):
                break
    return marks


def _inventory_marks(entry: Entry[Inventory]) -> dict[str, _Mark]:
    return {tank.tank: _Mark(entry.id, tank) for tank in entry.body.tanks if tank.mass_t is not None}


def _operation_mark(entry: Entry[Opening]) -> _Mark:
    return _Mark(entry.id, entry.body.after if isinstance(entry.body, Closing) else entry.body.before)


def _last_mark(ledger: Ledger, tank: str, moment: datetime, inventoried: _Mark | None) -> _Mark | None:
    operated = islice(ledger.standing(Opening, Closing, tank=tank, until=moment + timedelta.resolution), 1)
    return max(filter(None, [inventoried, *map(_operation_mark, operated)]), default=None)


def _first_mark(ledger: Ledger, tank: str, start: datetime, end: datetime) -> _Mark | None:
    """For a period that begins before the tank's records do."""
    period = {"since": start, "until": end, "newest_first": False}
    inventories = islice(ledger.standing(Inventory, **period), _INVENTORIES_SEARCHED)
    inventoried = next(filter(None, (_inventory_marks(entry).get(tank) for entry in inventories)), None)
    operated = islice(ledger.standing(Opening, tank=tank, **period), 1)
    return min(filter(None, [inventoried, *map(_operation_mark, operated)]), default=None)


def _legs(ledger: Ledger, tank: str, opening: _Mark, closing: _Mark) -> Iterator[_Leg]:
    """An operation that is open at either end counts for the part of it that lies inside."""
    earlier = next(ledger.standing(Opening, Closing, tank=tank, before=opening.sequence + 1), None)
    running = _still_running(earlier)
    at = opening
    span = {"after": opening.sequence, "before": closing.sequence + 1, "newest_first": False}
    for entry in ledger.standing(Opening, Closing, tank=tank, **span):
        mark = _operation_mark(entry)
        yield _Leg(at.gauging, mark.gauging, running)
        at, running = mark, _still_running(entry)
    if at.sequence < closing.sequence:
        yield _Leg(at.gauging, closing.gauging, running)


def _still_running(entry: Entry[Opening] | None) -> Kind | None:
    return entry.body.kind if entry and not isinstance(entry.body, Closing) else None


def _account(product: str, legs: Iterable[_Leg]) -> Account:
    """The limit is formula (9) in tonnes, over the states at the ends of each stretch between operations."""
    moved_t: dict[Kind | None, float] = {"receipt": 0, "issue": 0, None: 0}
    errors_t: list[float] = []
    first, estimated = None, False
    for start, last, operation in legs:
        first = first or start
        moved_t[operation] += last.stock.mass_t - start.stock.mass_t
        estimated |= {start.quality, last.quality} != {"good"}
        if operation is None:
            stocks = (start.stock, last.stock)
            errors_t += (Share(stock.mass_t, stock.budget.own_pct).error for stock in stocks if stock.budget)
    assert first
    account = Account(
        product=product,
        tank=last.tank,
        opening_time=first.time,
        closing_time=last.time,
        opening_t=first.mass_t,
        receipts_t=round_half_up(moved_t["receipt"], 3),
        issues_t=round_half_up(-moved_t["issue"], 3),
        book_t=round_half_up(first.stock.mass_t + moved_t["receipt"] + moved_t["issue"], 3),
        closing_t=last.mass_t,
        estimated=estimated,
    )
    return _judged(account, round_half_up(moved_t[None], 3), limit_pct(*errors_t))


def _total(accounts: list[Account]) -> Account:
    total = Account(
        product=accounts[0].product,
        opening_t=sum_of(account.opening_t for account in accounts),
        receipts_t=sum_of(account.receipts_t for account in accounts),
        issues_t=sum_of(account.issues_t for account in accounts),
        book_t=sum_of(account.book_t for account in accounts),
        closing_t=sum_of(account.closing_t for account in accounts),
        estimated=any(account.estimated for account in accounts),
    )
    difference_t = sum_of(account.difference_t for account in accounts)
    limit_t = math.hypot(*(account.difference_limit_t or 0 for account in accounts))
    return total if difference_t is None else _judged(total, difference_t, limit_t)


def _judged(account: Account, difference_t: float, limit_t: float) -> Account:
    limit_t = round_half_up(limit_t, 3)
    return replace(
        account, difference_t=difference_t, difference_limit_t=limit_t, explained=abs(difference_t) <= limit_t
    )
