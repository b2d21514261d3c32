"""Opening + receipts − issues, against closing, for each tank and each product."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import groupby
from typing import get_args

from calc.error_limits import limit_pct
from calc.losses.natural import Shortage, split_shortage
from calc.rounding import round_half_up
from controller.custody.bodies import Instant
from controller.custody.gauging import Gauging, Mark
from controller.custody.inventories import Inventory, sum_of
from controller.custody.periods import Period
from controller.custody.postings import Column, Leg, legs_of
from controller.protection.snapshot import Snapshot

_LIVE = 2**62


@dataclass(frozen=True)
class Turnover:
    """The parts of `receipts_t` and of `issues_t`: by operations, by transfers, and through meters."""

    received_t: float = 0
    transferred_in_t: float = 0
    metered_in_t: float = 0
    issued_t: float = 0
    transferred_out_t: float = 0
    metered_out_t: float = 0


@dataclass(frozen=True)
class Account:
    """In tonnes. Book = opening + receipts − issues + restated, and the difference is closing − book.

    `restated_t` offsets what is booked now for an earlier period, whose difference it had been.
    A tank with no second state in the period has no closing and no difference, and is `unmeasured`.
    `shortage` splits a loss by the site's norm of natural loss.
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
    turnover: Turnover = field(default_factory=Turnover)
    restated_t: float = 0
    shortage: Shortage | None = None
    unmeasured: tuple[str, ...] = ()
    open_operations: tuple[int, ...] = ()


@dataclass(frozen=True)
class Balance:
    """A tank that changed its product has an account for each."""

    start: Instant
    end: Instant
    tanks: Sequence[Account]
    products: Sequence[Account]


def draw_balance(period: Period, snapshot: Snapshot) -> Balance:
    """Each end is a tank's last sealed state by then. A period that is not over ends with the live one."""
    inventory = next(period.at_end.entries(Inventory), None)
    products = {state.tank: state.product for state in inventory.body.tanks} if inventory else {}
    present = {name: tank.settings.product for name, tank in snapshot.site.tanks.items()}
    # A tank that was added later has no line in a period that is over.
    listed = present if period.live or not inventory else products
    accounts: list[Account] = []
    for tank, product in (products | present if not period.live else present | products).items():
        opening, closing = _ends(period, snapshot, tank)
        if opening and closing and opening.sequence < closing.sequence:
            legs = legs_of(period.at_start, period.at_end, opening, closing)
            accounts += (_account(list(path)) for _, path in groupby(legs, key=lambda leg: leg.end.product))
        elif tank in listed:
            accounts.append(_unmeasured(tank, listed.get(tank, product), opening))
        else:
            continue
        if running := period.at_end.open_operation(tank):
            accounts[-1] = replace(accounts[-1], open_operations=(running.id,))
    names = dict.fromkeys(account.product for account in accounts)
    totals = [_total([account for account in accounts if account.product == name]) for name in names]
    return Balance(period.start, period.end, accounts, totals)


def _ends(period: Period, snapshot: Snapshot, tank: str) -> tuple[Mark | None, Mark | None]:
    opening = period.at_start.last_mark(tank) or period.at_end.first_mark(tank, period.at_start.before - 1)
    view = snapshot.tanks.get(tank) if period.live else None
    if view and view.state.stock and view.state.quality != "bad":
        return opening, Mark(_LIVE, Gauging.take(snapshot, tank, revision=""))
    return opening, period.at_end.last_mark(tank)


def _unmeasured(tank: str, product: str, opening: Mark | None) -> Account:
    if opening is None:
        return Account(product, tank, unmeasured=(tank,))
    state = opening.gauging
    return Account(
        state.product,
        tank,
        opening_time=state.time,
        opening_t=_tonnes(state.mass_t or 0),
        receipts_t=0,
        issues_t=0,
        book_t=_tonnes(state.mass_t or 0),
        unmeasured=(tank,),
    )


def _account(legs: Sequence[Leg]) -> Account:
    """The limit is formula (9) in tonnes, over the states at the ends of each unexplained leg."""
    first, last = legs[0].start, legs[-1].end
    added_t: dict[Column, float] = dict.fromkeys(get_args(Column), 0)
    for posting in (posting for leg in legs for posting in leg.postings):
        added_t[posting.column] += posting.tonnes
    inward = [_tonnes(added_t[column]) for column in ("received", "transferred_in", "metered_in")]
    outward = [_tonnes(-added_t[column]) for column in ("issued", "transferred_out", "metered_out")]
    opening_t, closing_t = _tonnes(first.mass_t or 0), _tonnes(last.mass_t or 0)
    receipts_t, issues_t, restated_t = (
        _tonnes(sum(inward)),
        _tonnes(sum(outward)),
        _tonnes(added_t["restated"]),
    )
    book_t = _tonnes(opening_t + receipts_t - issues_t + restated_t)
    difference_t = _tonnes(closing_t - book_t)
    limit_t = _tonnes(limit_pct(*(error_t for leg in legs for error_t in leg.errors_t)))
    shortage = None
    if last.loss_norm and difference_t < 0:
        norm_t = last.loss_norm.in_tank_t(
            received_t=max(receipts_t, 0),
            issued_t=max(issues_t, 0),
            mean_stock_t=(opening_t + closing_t) / 2,
            days=max((last.time - first.time).total_seconds(), 0) / 86_400,
        )
        shortage = split_shortage(-difference_t, limit_t, norm_t)
    return Account(
        product=last.product,
        tank=last.tank,
        opening_time=first.time,
        closing_time=last.time,
        opening_t=opening_t,
        receipts_t=receipts_t,
        issues_t=issues_t,
        book_t=book_t,
        closing_t=closing_t,
        difference_t=difference_t,
        difference_limit_t=limit_t,
        explained=abs(difference_t) <= limit_t,
        estimated=any({leg.start.quality, leg.end.quality} != {"good"} for leg in legs),
        turnover=Turnover(*inward, *outward),
        restated_t=restated_t,
        shortage=shortage,
    )


def _total(accounts: list[Account]) -> Account:
    """A stock is unknown if any tank's is. Movements and the difference are those of the measured tanks."""
    difference_t = _known_sum(account.difference_t for account in accounts)
    limit_t = _tonnes(math.hypot(*(account.difference_limit_t or 0 for account in accounts)))
    shortages = [account.shortage for account in accounts if account.shortage]
    return Account(
        product=accounts[0].product,
        opening_t=sum_of(account.opening_t for account in accounts),
        receipts_t=_known_sum(account.receipts_t for account in accounts),
        issues_t=_known_sum(account.issues_t for account in accounts),
        book_t=sum_of(account.book_t for account in accounts),
        closing_t=sum_of(account.closing_t for account in accounts),
        difference_t=difference_t,
        difference_limit_t=None if difference_t is None else limit_t,
        explained=None if difference_t is None else abs(difference_t) <= limit_t,
        estimated=any(account.estimated for account in accounts),
        turnover=Turnover(*_sums([account.turnover for account in accounts])),
        restated_t=_tonnes(sum(account.restated_t for account in accounts)),
        shortage=Shortage(*_sums(shortages)) if shortages else None,
        unmeasured=tuple(tank for account in accounts for tank in account.unmeasured),
        open_operations=tuple(number for account in accounts for number in account.open_operations),
    )


def _sums(parts: Sequence[Turnover] | Sequence[Shortage]) -> list[float]:
    return [_tonnes(sum(getattr(part, column.name) for part in parts)) for column in fields(parts[0])]


def _known_sum(amounts: Iterable[float | None]) -> float | None:
    known = [amount for amount in amounts if amount is not None]
    return _tonnes(sum(known)) if known else None


def _tonnes(amount: float) -> float:
    """To the kilogram, and never −0."""
    return round_half_up(amount, 3) + 0.0
