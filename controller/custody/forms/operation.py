"""The act of a receipt, an issue or a transfer, with every figure needed to work it through by hand."""

from collections.abc import Sequence
from typing import Any

from calc.message import Message, say
from calc.rounding import round_half_up
from controller.custody.entries import Entry, Operation, Transfer
from controller.custody.forms.letterhead import Letterhead, remarks_section, signer_of
from controller.custody.forms.working import equipment_section, working_table
from controller.custody.ledger import states_of
from controller.custody.operations import Closing, Opening
from controller.custody.wording import remarks, verdict_text
from controller.documents.model import Block, Cell, Document, Fields, Heading, Number, Signatures, Table, Text

_VERSION_HEADINGS = (
    say("Recorded at"),
    say("Recorded by"),
    say("Waybill number"),
    say("Counterparty"),
    say("Mass on the waybill, t"),
    say("Metered flows, t"),
    say("Measured less the waybill, t"),
    say("Reason"),
)


def operation_act(letterhead: Letterhead, operation: Operation) -> Document:
    latest, signer = operation.latest, signer_of(operation.closing or operation.opening)
    if latest.kind == "receipt":
        title = say("Act of receipt of product No. {number}", number=operation.act_number)
        signers = [(say("Handed over by"), None), (say("Accepted by"), signer)]
    else:
        title = say("Act of issue of product No. {number}", number=operation.act_number)
        signers = [(say("Handed over by"), signer), (say("Accepted by"), None)]
    waybill = [
        (say("Waybill number"), latest.waybill.number),
        (say("Counterparty"), latest.waybill.counterparty),
    ]
    blocks = [
        Fields([(say("Tank and product"), _tank_text(letterhead, latest)), *waybill]),
        *_side(letterhead, operation),
        Signatures(signers),
    ]
    return _document(letterhead, title, blocks, [operation])


def transfer_act(letterhead: Letterhead, transfer: Transfer) -> Document:
    issue, receipt = transfer.issue, transfer.receipt
    source, target = _tank_text(letterhead, issue.latest), _tank_text(letterhead, receipt.latest)
    blocks: list[Block] = [Fields([(say("From the tank"), source), (say("Into the tank"), target)])]
    if result := transfer.result:
        figures = (
            (say("Left the first tank, t"), Number(result.out_t, 3)),
            (say("Reached the second tank, t"), Number(result.in_t, 3)),
            (say("In less out, t"), Number(result.difference_t, 3, "+")),
            (say("Error limit, t"), Number(result.difference_limit_t, 3, "±")),
            (say("The difference is"), verdict_text(result.explained)),
        )
        blocks.append(Fields(figures, prominent=True))
    for name, side in ((source, issue), (target, receipt)):
        blocks += [Heading(name), *_side(letterhead, side)]
    signer = signer_of(issue.closing or issue.opening)
    blocks.append(Signatures([(say("Measured by"), signer), (say("Checked by"), None)]))
    title = say("Act of transfer of product No. {number}", number=issue.act_number)
    return _document(letterhead, title, blocks, [issue, receipt])


def mass_text(closing: Closing) -> Message:
    """Of the operation itself, which with metered flows is the net."""
    if closing.metered_t:
        return say("{mass:.3f} t ±{error:.3f} t", mass=abs(closing.net_t), error=closing.net_error_t)
    if closing.mass_error_pct is None:
        return say("nothing moved")
    return say(
        "{mass:.3f} t ±{error:.2f} %", mass=closing.mass_t, error=round_half_up(closing.mass_error_pct, 2)
    )


def _document(
    letterhead: Letterhead, title: Message, blocks: Sequence[Block], sides: list[Operation]
) -> Document:
    last = sides[-1]
    return letterhead.document(
        title,
        blocks,
        record=(last.closing or last.opening).record,
        void=last.opening.void,
        gaugings=[state for side in sides for state in states_of(side.latest)],
        mark=None if last.closing else say("NOT CLOSED"),
    )


def _tank_text(letterhead: Letterhead, body: Opening) -> str:
    products = " → ".join(dict.fromkeys(state.product for state in states_of(body)))
    return f"{letterhead.tank_name(body.before)} · {products}"


def _side(letterhead: Letterhead, operation: Operation) -> list[Block]:
    states, result = states_of(operation.latest), operation.result
    recorded_by = [entry.record.who for entry in (operation.opening, operation.closing) if entry]
    return [
        working_table(letterhead, states, recorded_by),
        *(_result(result) if result else ()),
        *_versions(letterhead, operation),
        *remarks_section(remarks(operation.latest.flags, states)),
        *equipment_section(letterhead, states),
    ]


def _result(closing: Closing) -> list[Block]:
    """The result is named for what the product did, whatever the operation was opened as."""
    received = closing.net_t > 0 if closing.net_t else closing.kind == "receipt"
    change, limit = say("Change of mass, formula (4), t"), say("Error limit δM, formula (9), %")
    if closing.before.method == closing.after.method == "static":
        change, limit = say("Change of mass, formula (15), t"), say("Error limit δM, formula (24), %")
    rows: list[tuple[Text, Cell]] = [
        (change, Number(closing.change_t, 3, "+")),
        (limit, Number(closing.mass_error_pct, 2, "±")),
        (say("The same in tonnes"), Number(closing.mass_error_t, 3, "±")),
    ]
    if closing.metered_t:
        rows += [
            (say("Metered flows, t"), Number(closing.metered_t, 3, "+")),
            (say("Net: the change less the metered flows, t"), Number(closing.net_t, 3, "+")),
        ]
    if comparison := closing.comparison:
        rows += [
            (say("Mass on the waybill, t"), Number(closing.waybill.mass_t, 3)),
            (say("Measured less the waybill, t"), Number(comparison.difference_t, 3, "+")),
            (say("The difference is"), verdict_text(comparison.explained)),
        ]
    if (shortage := closing.shortage) and (norm := closing.after.loss_norm):
        rows += [
            (say("Of the shortage, within the error limit, t"), Number(shortage.within_error_t, 3)),
            (say("Natural loss by {order}, t", order=norm.order), Number(shortage.written_off_t, 3)),
            (say("Shortage that is left, t"), Number(shortage.left_t, 3)),
        ]
    label = say("Mass of product received") if received else say("Mass of product issued")
    return [Fields([(label, mass_text(closing))], prominent=True), Fields(rows)]


def _versions(letterhead: Letterhead, operation: Operation) -> list[Block]:
    """The figures as they were first sealed, and after each correction."""
    if not operation.corrections:
        return []
    rows = [_version(letterhead, entry) for entry in operation.versions]
    return [Heading(say("Corrections")), Table(_VERSION_HEADINGS, rows)]


def _version(letterhead: Letterhead, entry: Entry[Any]) -> list[Cell]:
    body, comparison = entry.body, getattr(entry.body, "comparison", None)
    if isinstance(body, Opening):
        reason: Text = say("as it was closed") if isinstance(body, Closing) else say("as it was opened")
    else:
        reason = body.reason or say("metered flows were reported late")
    return [
        letterhead.local(entry.record.time),
        entry.record.who,
        body.waybill.number,
        body.waybill.counterparty,
        Number(body.waybill.mass_t, 3),
        Number(getattr(body, "metered_t", None), 3, "+"),
        Number(comparison.difference_t if comparison else None, 3, "+"),
        reason,
    ]
