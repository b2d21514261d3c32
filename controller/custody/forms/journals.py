"""The journals of operations, movements and inventories as tables, to print or to open in a spreadsheet."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from calc.message import Message, say
from controller.custody.after_the_fact import booked_as
from controller.custody.entries import Entry, Operation
from controller.custody.forms.letterhead import Letterhead
from controller.custody.inventories import Inventory
from controller.custody.ledger import Ledger
from controller.custody.movements import Movement
from controller.custody.wording import FLAG_TEXTS, KIND_TEXTS, joined, verdict_text
from controller.documents.model import Block, Cell, Document, Heading, Notes, Number, Table

MAX_LISTED = 2000

_OPERATION_HEADINGS = (
    say("Act"),
    say("Tank"),
    say("Operation"),
    say("Started at"),
    say("Ended at"),
    say("Change of mass, t"),
    say("Error limit δM, %"),
    say("Metered flows, t"),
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
    say("Metered flows, t"),
    say("Remarks"),
)
_INVENTORY_HEADINGS = (
    say("Act"),
    say("Time of measurement"),
    say("Recorded by"),
    say("Product"),
    say("Product volume V, m³"),
    say("Product mass m, t"),
    say("Remarks"),
)


def journal(letterhead: Letterhead, title: Message, table: Table) -> Document:
    return replace(letterhead.document(title, listing(title, table)[1:]), landscape=True)


def listing(title: Message, table: Table) -> list[Block]:
    if not table.rows:
        return [Heading(title), Notes([say("There were none.")])]
    blocks: list[Block] = [Heading(title), replace(table, rows=table.rows[:MAX_LISTED])]
    if len(table.rows) > MAX_LISTED:
        blocks.append(
            Notes([say("Only the first {count} are listed; take a shorter period.", count=MAX_LISTED)])
        )
    return blocks


def operations_table(letterhead: Letterhead, ledger: Ledger, operations: Iterable[Operation]) -> Table:
    return Table(
        _OPERATION_HEADINGS, [_operation(letterhead, ledger, o) for o in islice(operations, MAX_LISTED + 1)]
    )


def movements_table(letterhead: Letterhead, ledger: Ledger, movements: Iterable[Movement]) -> Table:
    return Table(
        _MOVEMENT_HEADINGS, [_movement(letterhead, ledger, m) for m in islice(movements, MAX_LISTED + 1)]
    )


def inventories_table(letterhead: Letterhead, entries: Iterable[Entry[Inventory]]) -> Table:
    rows: Iterable[list[Cell]] = (
        [
            entry.act_number,
            letterhead.local(entry.record.time),
            entry.record.who or say("End of the shift"),
            total.product,
            Number(total.volume_m3, 3),
            Number(total.mass_t, 3),
            say("Voided") if entry.void else "≈" * total.estimated,
        ]
        for entry in entries
        for total in entry.body.products
    )
    return Table(_INVENTORY_HEADINGS, list(islice(rows, MAX_LISTED + 1)))


def _operation(letterhead: Letterhead, ledger: Ledger, operation: Operation) -> list[Cell]:
    latest, void = operation.latest, operation.opening.void
    counted = None if void else operation.result
    notes = [FLAG_TEXTS[flag] for flag in latest.flags]
    if operation.transfer and (result := ledger.transfer(operation.transfer).result):
        verdict = verdict_text(result.explained)
        notes.insert(
            0,
            say(
                "in less out is {difference:+.3f} t, {verdict}",
                difference=result.difference_t,
                verdict=verdict,
            ),
        )
    if void or operation.is_open:
        notes = [
            say("voided and not counted: {reason}", reason=void.body["reason"]) if void else say("Not closed")
        ]
    return [
        operation.act_number,
        letterhead.tank_title(operation.tank),
        KIND_TEXTS["transfer" if operation.transfer else latest.kind],
        letterhead.local(latest.before.time),
        letterhead.local(operation.result.after.time) if operation.result else "",
        Number(counted.change_t if counted else None, 3, "+"),
        Number(counted.mass_error_pct if counted else None, 2, "±"),
        Number(counted.metered_t or None if counted else None, 3, "+"),
        latest.waybill.number,
        latest.waybill.counterparty,
        Number(latest.waybill.mass_t, 3),
        Number(counted.comparison.difference_t if counted and counted.comparison else None, 3, "+"),
        joined(notes) if notes else "",
    ]


def _movement(letterhead: Letterhead, ledger: Ledger, movement: Movement) -> list[Cell]:
    notes = [say("across an outage")] * movement.across_outage
    if operation := booked_as(ledger, movement):
        notes.append(say("booked by act No. {number}", number=operation.act_number))
    return [
        letterhead.tank_title(movement.tank),
        letterhead.local(movement.before.time),
        letterhead.local(movement.after.time),
        Number(movement.before.level_mm, 0),
        Number(movement.after.level_mm, 0),
        Number(movement.change_t, 3, "+"),
        Number(movement.metered_t(ledger) or None, 3, "+"),
        joined(notes) if notes else "",
    ]
