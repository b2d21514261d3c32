"""The report of a shift, or of any period: the balance, and all that the next shift has to know."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from itertools import islice
from typing import Any

from calc.losses.natural import Shortage
from calc.message import Message, say
from controller.custody.balance import Account, Balance, Turnover
from controller.custody.forms.inventory import ESTIMATE_NOTE, marked, open_remark, total_label
from controller.custody.forms.journals import MAX_LISTED, listing, movements_table, operations_table
from controller.custody.forms.letterhead import Letterhead
from controller.custody.gauging import Gauging
from controller.custody.ledger import VOIDED, Ledger
from controller.custody.movements import read_movements
from controller.custody.operations import Closing, Correction, Opening
from controller.custody.periods import Period
from controller.documents.model import (
    Block,
    Cell,
    Document,
    Fields,
    Heading,
    Notes,
    Number,
    Signatures,
    Table,
)

RESTATED_NOTE = say("“Earlier periods” offsets what was booked now for a period that is closed.")

_BALANCE_HEADINGS = (
    say("Tank"),
    say("Product"),
    say("Opening measured at"),
    say("Opening stock, t"),
    say("Receipts, t"),
    say("Issues, t"),
    say("Earlier periods, t"),
    say("Book stock, t"),
    say("Closing measured at"),
    say("Closing stock, t"),
    say("Closing less book, t"),
    say("Error limit, t"),
    say("The difference is"),
)
_RESTATED_COLUMN = 6
TURNOVER_HEADINGS = (
    say("Received by acts, t"),
    say("Transferred in, t"),
    say("Metered in, t"),
    say("Issued by acts, t"),
    say("Transferred out, t"),
    say("Metered out, t"),
)
SHORTAGE_HEADINGS = (
    say("Of the shortage, within the error limit, t"),
    say("Natural loss, t"),
    say("Shortage that is left, t"),
)
_STOCK_HEADINGS = (
    say("Tank"),
    say("Product"),
    say("Liquid level H, mm"),
    say("Bottom water level Hв, mm"),
    say("Product temperature T, °C"),
    say("Product density ρ, kg/m³"),
    say("Product volume V, m³"),
    say("Product mass m, t"),
    say("Pump"),
)
_AMENDMENT_HEADINGS = (say("Act"), say("Tank"), say("Recorded at"), say("Recorded by"), say("Reason"))


def period_report(
    letterhead: Letterhead,
    period: Period,
    balance: Balance,
    title: Message,
    stock: Sequence[Gauging],
    alarms: Sequence[Block],
) -> Document:
    """All of it is as the books stood at the period's end. `stock` is the tanks then, if that is known."""
    ledger = period.at_end
    sealed: dict[str, Any] = {**period.records, "newest_first": False}
    closings = islice(ledger.entries(Closing, **sealed), MAX_LISTED + 1)
    operations = operations_table(letterhead, ledger, (ledger.operation(c.body.operation) for c in closings))
    movements = movements_table(
        letterhead, ledger, read_movements(ledger.archive, limit=MAX_LISTED + 1, **sealed)
    )
    still_open = [ledger.operation(number) for account in balance.tanks for number in account.open_operations]
    amendments = _amendments(letterhead, period)
    span = (
        (say("Period from"), letterhead.local(balance.start)),
        (say("Period to"), letterhead.local(balance.end)),
    )
    document = letterhead.document(
        title,
        [
            Fields(span),
            *_balance(letterhead, balance),
            Heading(say("Still open")),
            Notes(
                [open_remark(letterhead, operation) for operation in still_open] or [say("There were none.")]
            ),
            *(
                listing(
                    say("Stock at the end"), Table(_STOCK_HEADINGS, [_stock(letterhead, s) for s in stock])
                )
                if stock
                else ()
            ),
            *listing(say("Operations closed in the period"), operations),
            *(listing(say("Acts corrected or voided"), amendments) if amendments.rows else ()),
            *listing(say("Unrecorded movements"), movements),
            *alarms,
            Signatures([(say("Handed over by"), None), (say("Accepted by"), None)]),
        ],
    )
    return replace(document, landscape=True)


def has_turnover(balance: Balance) -> bool:
    """Whether anything but plain operations is in the receipts and issues."""
    return any(
        (a.receipts_t or 0, a.issues_t or 0) != (a.turnover.received_t, a.turnover.issued_t)
        for a in balance.tanks
    )


def _balance(letterhead: Letterhead, balance: Balance) -> Iterable[Block]:
    restated = any(account.restated_t for account in balance.tanks)

    def shown(cells: Sequence[Any]) -> list[Any]:
        return [cell for place, cell in enumerate(cells) if restated or place != _RESTATED_COLUMN]

    named = [(letterhead.tank_title(account.tank), account) for account in balance.tanks]
    by_tank = [shown([marked(name, a.estimated), *_figures(letterhead, a)]) for name, a in named]
    by_product = [
        shown([total_label(place, a.estimated), *_figures(letterhead, a)])
        for place, a in enumerate(balance.products)
    ]
    yield Table(shown(_BALANCE_HEADINGS), by_tank, by_product)
    notes = [say("An operation that was open at either end of the period counts for its part inside it.")]
    notes += [RESTATED_NOTE] * restated + [ESTIMATE_NOTE] * any(
        account.estimated for account in balance.tanks
    )
    yield Notes(notes)
    if has_turnover(balance):
        rows = [_tonnes(name, a.turnover) for name, a in named if any(astuple(a.turnover))]
        yield from listing(
            say("What the receipts and issues consist of"), Table([say("Tank"), *TURNOVER_HEADINGS], rows)
        )
    if rows := [_tonnes(name, a.shortage) for name, a in named if a.shortage]:
        yield from listing(say("Shortages and natural loss"), Table([say("Tank"), *SHORTAGE_HEADINGS], rows))


def _tonnes(name: str, parts: Turnover | Shortage) -> list[Cell]:
    return [name, *(Number(tonnes, 3) for tonnes in astuple(parts))]


def _figures(letterhead: Letterhead, account: Account) -> list[Cell]:
    verdict = say("not known: too few measurements")
    if account.explained is not None:
        verdict = say("within the limit") if account.explained else say("over the limit")
        if account.unmeasured:
            tanks = ", ".join(map(letterhead.tank_title, account.unmeasured))
            verdict = say("{verdict}, without tanks {tanks}", verdict=verdict, tanks=tanks)
    return [
        account.product,
        letterhead.local(account.opening_time) if account.opening_time else "",
        *(Number(t, 3) for t in (account.opening_t, account.receipts_t, account.issues_t)),
        Number(account.restated_t, 3, "+"),
        Number(account.book_t, 3),
        letterhead.local(account.closing_time) if account.closing_time else "",
        Number(account.closing_t, 3),
        Number(account.difference_t, 3, "+"),
        Number(account.difference_limit_t, 3, "±"),
        verdict,
    ]


def _stock(letterhead: Letterhead, state: Gauging) -> list[Cell]:
    return [
        marked(letterhead.tank_title(state.tank), state.quality == "estimated"),
        state.product,
        *(Number(value, 1) for value in (state.level_mm, state.water_level_mm, state.temperature_c)),
        Number(state.density_kg_m3, 2),
        Number(state.volume_m3, 3),
        Number(state.mass_t, 3),
        say("may run") if state.pump_permit else say("is stopped"),
    ]


def _amendments(letterhead: Letterhead, period: Period) -> Table:
    ledger: Ledger = period.at_end
    found = [
        (entry.record, entry.act_number, say("corrected: {reason}", reason=entry.body.reason))
        for entry in islice(ledger.entries(Correction, **period.records), MAX_LISTED)
        if entry.body.reason
    ]
    for void in ledger.archive.records(kinds=[VOIDED], limit=MAX_LISTED, **period.records):
        number = void.body["record"]
        for entry in ledger.entries(Opening, after=number - 1, before=number + 1):
            found.append(
                (void, entry.act_number, say("voided and not counted: {reason}", reason=void.body["reason"]))
            )
    found.sort(key=lambda parts: parts[0].sequence)
    return Table(
        _AMENDMENT_HEADINGS,
        [[act, letterhead.tank_title(r.tank), letterhead.local(r.time), r.who, why] for r, act, why in found],
    )
