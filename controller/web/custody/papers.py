"""The printed forms: acts, and the report of a shift or a period."""

from collections.abc import Sequence
from typing import Any

from fastapi import APIRouter, Response

from calc.message import Message, say
from config.problems import BadInputError, Problem
from controller.custody.balance import draw_balance
from controller.custody.checks import TableCheck
from controller.custody.entries import Entry
from controller.custody.forms.checks import check_act
from controller.custody.forms.inventory import inventory_act
from controller.custody.forms.journals import MAX_LISTED, listing
from controller.custody.forms.letterhead import Letterhead
from controller.custody.forms.operation import operation_act, transfer_act
from controller.custody.forms.report import period_report
from controller.custody.gauging import Gauging
from controller.custody.inventories import Inventory, last_shift_end, shift_start
from controller.custody.ledger import CHECKS
from controller.custody.operations import Closing, Correction, Opening, Pause
from controller.custody.periods import Period, period_of
from controller.custody.wording import joined
from controller.documents.model import Block, Cell, Heading, Notes, Table
from controller.protection.snapshot import Snapshot
from controller.service import Service
from controller.web.audit.entries import entry_of
from controller.web.custody.dates import TypedPeriod
from controller.web.custody.models import RecordId
from controller.web.shell.dependencies import RunningService
from controller.web.shell.document_response import Paper

router = APIRouter(include_in_schema=False)

_ALARM_HEADINGS = (say("Recorded at"), say("Tank"), say("Alarm"))


def letterhead_of(service: Service) -> Letterhead:
    return Letterhead(service.site, service.recorder.head(), service.recorder)


@router.get("/records/report")
def report(paper: Paper, service: RunningService, span: TypedPeriod) -> Response:
    """By default, of this shift so far."""
    if span.mistakes:
        raise BadInputError(*(Problem("", name, why) for name, why in span.mistakes.items()))
    site, snapshot, letterhead = service.site, service.protection.snapshot(), letterhead_of(service)
    period = period_of(service.custody.ledger(), site, snapshot.time, span.start, span.end)
    start, end = period.start, period.end
    if period.live:
        is_shift = span.start is None or last_shift_end(site, end) == start
    else:
        is_shift = last_shift_end(site, end) == end and shift_start(site, end) == start
    title = say("Shift report") if is_shift else say("Balance of products for a period")
    stock, alarms = _stock(period, snapshot), _alarms(letterhead, period, snapshot) if is_shift else []
    document = period_report(letterhead, period, draw_balance(period, snapshot), title, stock, alarms)
    return paper(
        document, f"report-{letterhead.local(start):%Y%m%d-%H%M}-{letterhead.local(end):%Y%m%d-%H%M}"
    )


@router.get("/records/{id:int}")
def act(paper: Paper, service: RunningService, number: RecordId) -> Response:
    """Any record of an operation leads to its act."""
    ledger, letterhead = service.custody.ledger(), letterhead_of(service)
    kinds: list[Any] = [Opening, Closing, Correction, Pause, Inventory, *CHECKS.values()]
    entry: Entry[Any] = ledger.entry(number, *kinds)
    correctable = None
    if isinstance(entry.body, Inventory):
        still_open = [ledger.operation(opened) for opened in entry.body.open_operations]
        document, family, back = inventory_act(letterhead, entry, still_open), "inventories", "/records"
    elif isinstance(entry.body, Opening | Correction | Pause):
        operation = ledger.operation(getattr(entry.body, "operation", number))
        entry, family, back = operation.opening, "operations", "/operations"
        if operation.transfer:
            document = transfer_act(letterhead, ledger.transfer(operation.transfer))
        else:
            document, correctable = operation_act(letterhead, operation), operation
    else:
        document, family, back = check_act(letterhead, entry), "checks", "/records/checks"
    voidable = not (entry.void or isinstance(entry.body, TableCheck))
    void_path = f"/api/v1/{family}/{entry.id}/void" if voidable else None
    values = {"back": back, "void_path": void_path, "correctable": correctable if voidable else None}
    return paper(document, f"act-{family}-{entry.act_number}", "custody/act.html", **values)


def _stock(period: Period, snapshot: Snapshot) -> Sequence[Gauging]:
    if period.live:
        return [Gauging.take(snapshot, tank, revision="") for tank in snapshot.tanks]
    closing = next(period.at_end.standing(Inventory, after=period.at_end.before - 2), None)
    return closing.body.tanks if closing else ()


def _alarms(letterhead: Letterhead, period: Period, snapshot: Snapshot) -> list[Block]:
    rows: list[list[Cell]] = []
    for record in letterhead.archive.records(
        kinds=["alarm_raised", "trip"], limit=MAX_LISTED + 1, **period.records
    ):
        entry = entry_of(record)
        words = entry.alarm.text if entry.alarm else say("The pump was stopped")
        rows.append(
            [
                letterhead.local(record.time),
                letterhead.tank_title(record.tank),
                joined([words, *entry.details]),
            ]
        )
    blocks = listing(say("Alarms and trips"), Table(_ALARM_HEADINGS, rows))
    if period.live and (standing := _standing(snapshot)):
        blocks += [Heading(say("Standing now")), Notes(standing)]
    return blocks


def _standing(snapshot: Snapshot) -> list[Message]:
    found = [(alarm.key.tank, alarm.key.text) for alarm in snapshot.alarms if alarm.active]
    found += (
        (tank, say("out of service: {reason}", reason=view.isolation.reason))
        for tank, view in snapshot.tanks.items()
        if view.isolation
    )
    return [say("tank {tank}: {remarks}", tank=tank, remarks=text) if tank else text for tank, text in found]
