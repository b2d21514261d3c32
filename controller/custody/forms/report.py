"""The report of a shift, or of any period: the balance, and the operations and movements behind it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from typing import Any

from calc.message import Message, say
from controller.custody.balance import Account, Balance
from controller.custody.forms.inventory import ESTIMATE_NOTE, marked
from controller.custody.forms.letterhead import Letterhead
from controller.custody.ledger import Entry, Ledger
from controller.custody.movements import Movement, read_movements
from controller.custody.operations import Closing
from controller.custody.wording import KIND_TEXTS, flags_text, verdict_text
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

MAX_LISTED = 2000

_BALANCE_HEADINGS = (
    say("Tank"),
    say("Product"),
    say("Opening measured at"),
    say("Opening stock, t"),
    say("Receipts, t"),
    say("Issues, t"),
    say("Book stock, t"),
    say("Closing measured at"),
    say("Closing stock, t"),
    say("Closing less book, t"),
    say("Error limit, t"),
    say("The difference is"),
)
_OPERATION_HEADINGS = (
    say("Act"),
    say("Tank"),
    say("Operation"),
    say("Started at"),
    say("Ended at"),
    say("Change of mass, t"),
    say("Error limit δM, %"),
    say("Waybill number"),
    say("Counterparty"),
    say("Mass on the waybill, t"),
    say("Measured less the waybill, t"),
    say("Remarks"),
)
_MOVEMENT_HEADINGS = (
    say("Tank"),
    say("Started at"),
    say("Ended at"),
    say("Level before, mm"),
    say("Level after, mm"),
    say("Change of mass, t"),
    say("Remarks"),
)


def period_report(letterhead: Letterhead, ledger: Ledger, balance: Balance, title: Message) -> Document:
    # As in the balance, a record made at the very end of a period belongs to it and not to the next.
    since, until = (time + timedelta.resolution for time in (balance.start, balance.end))
    period: dict[str, Any] = {"since": since, "until": until, "newest_first": False}
    operations = [
        _operation(letterhead, entry) for entry in islice(ledger.entries(Closing, **period), MAX_LISTED + 1)
    ]
    movements = [
        _movement(letterhead, m) for m in read_movements(ledger.archive, limit=MAX_LISTED + 1, **period)
    ]
    by_tank = [_account(letterhead, account) for account in balance.tanks]
    by_product = [_account(letterhead, account) for account in balance.products]
    notes = [say("An operation that was open at either end of the period counts for its part inside it.")]
    if any(account.estimated for account in balance.tanks):
        notes.append(ESTIMATE_NOTE)
    span = (
        (say("Period from"), letterhead.local(balance.start)),
        (say("Period to"), letterhead.local(balance.end)),
    )
    document = letterhead.document(
        title,
        [
            Fields(span),
            Table(_BALANCE_HEADINGS, by_tank, by_product),
            Notes(notes),
            *_listing(say("Operations closed in the period"), _OPERATION_HEADINGS, operations),
            *_listing(say("Unrecorded movements"), _MOVEMENT_HEADINGS, movements),
            Signatures([(say("Handed over by"), None), (say("Accepted by"), None)]),
        ],
    )
    return replace(document, landscape=True)


def _listing(title: Message, headings: Sequence[Message], rows: list[list[Cell]]) -> list[Block]:
    if not rows:
        return [Heading(title), Notes([say("There were none.")])]
    blocks: list[Block] = [Heading(title), Table(headings, rows[:MAX_LISTED])]
    if len(rows) > MAX_LISTED:
        blocks.append(
            Notes([say("Only the first {count} are listed; take a shorter period.", count=MAX_LISTED)])
        )
    return blocks


def _account(letterhead: Letterhead, account: Account) -> list[Cell]:
    return [
        marked(account.tank or say("In all"), account.estimated),
        account.product,
        account.opening_time and letterhead.local(account.opening_time),
        *(Number(t, 3) for t in (account.opening_t, account.receipts_t, account.issues_t, account.book_t)),
        account.closing_time and letterhead.local(account.closing_time),
        Number(account.closing_t, 3),
        Number(account.difference_t, 3, "+"),
        Number(account.difference_limit_t, 3, "±"),
        say("not known: too few measurements")
        if account.explained is None
        else verdict_text(account.explained),
    ]


def _operation(letterhead: Letterhead, entry: Entry[Closing]) -> list[Cell]:
    closing, waybill = entry.body, entry.body.waybill
    remark = flags_text(closing.flags) if closing.flags else ""
    if entry.void:
        remark = say("voided and not counted: {reason}", reason=entry.void.body["reason"])
    return [
        closing.operation,
        closing.after.tank,
        KIND_TEXTS[closing.kind],
        letterhead.local(closing.before.time),
        letterhead.local(closing.after.time),
        Number(None if entry.void else closing.change_t, 3, "+"),
        Number(None if entry.void else closing.mass_error_pct, 2, "±"),
        waybill.number,
        waybill.counterparty,
        Number(waybill.mass_t, 3),
        Number(closing.comparison.difference_t if closing.comparison and not entry.void else None, 3, "+"),
        remark,
    ]


def _movement(letterhead: Letterhead, movement: Movement) -> list[Cell]:
    return [
        movement.tank,
        letterhead.local(movement.before.time),
        letterhead.local(movement.after.time),
        Number(movement.before.level_mm, 0),
        Number(movement.after.level_mm, 0),
        Number(movement.change_t, 3, "+"),
        say("across an outage") if movement.across_outage else "",
    ]
