"""The screens of operations and records, and their printed forms."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from fastapi import APIRouter, Response

from calc.message import Message, say
from calc.simon import MASS_ERROR_LIMIT_PCT
from config.site import Site
from controller.custody.checks import TableCheck
from controller.custody.forms.checks import check_act
from controller.custody.forms.inventory import inventory_act
from controller.custody.forms.letterhead import Letterhead
from controller.custody.forms.operation import mass_text, operation_act
from controller.custody.forms.report import period_report
from controller.custody.inventories import Inventory, last_shift_end, shift_start
from controller.custody.ledger import BODIES, CHECKS, Entry
from controller.custody.movements import read_movements
from controller.custody.operations import Closing, Opening
from controller.custody.wording import KIND_TEXTS, STATUS_TEXTS, flags_text
from controller.documents.cells import spell
from controller.service import Service
from controller.web.custody.models import NEWEST, Period, RecordId
from controller.web.custody.stock import read_balance
from controller.web.shell.dependencies import KnownTank, RunningService, Translate
from controller.web.shell.document_response import Paper
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [
    NavEntry(say("Operations"), "/operations", order=30),
    NavEntry(say("Records"), "/records", order=40),
    NavEntry(say("Receipt or issue"), "/operations/tanks/{id}", order=30),
]

Row = TypeVar("Row")

_PAGE_ROWS = 25


@router.get("/operations")
def operations_page(page: Page, service: RunningService, before: int = NEWEST) -> Response:
    ledger = service.custody.ledger()
    return page(
        "custody/operations.html",
        running={tank: ledger.open_operation(tank) for tank in service.site.tanks},
        kinds=KIND_TEXTS,
        mass_text=mass_text,
        flags_text=flags_text,
        **_paged(ledger.operations(before=before)),
    )


@router.get("/operations/tanks/{id}")
def tank_operation_page(
    page: Page, service: RunningService, tank: KnownTank, kind: str = "receipt"
) -> Response:
    operation = service.custody.ledger().open_operation(tank.id)
    return page(
        "custody/closing.html" if operation else "custody/opening.html",
        tank=tank,
        operation=operation,
        kind=kind,
        kinds=KIND_TEXTS,
        limit_pct=MASS_ERROR_LIMIT_PCT,
    )


@router.get("/records")
def inventories_page(page: Page, service: RunningService, before: int = NEWEST) -> Response:
    entries = service.custody.ledger().entries(Inventory, before=before)
    return page(
        "custody/inventories.html", shift=partial(_shift, service.site), **_shell(service), **_paged(entries)
    )


@router.get("/records/balance")
def balance_page(page: Page, service: RunningService, period: Period) -> Response:
    balance = read_balance(service, period)
    return page(
        "custody/balance.html",
        balance=balance,
        end=period.end,
        presets=_presets(service.site, service.clock.now()),
        **_shell(service),
    )


@router.get("/records/movements")
def movements_page(page: Page, service: RunningService, before: int = NEWEST) -> Response:
    movements = read_movements(service.recorder, before=before, newest_first=True, limit=_PAGE_ROWS + 1)
    return page("custody/movements.html", **_shell(service), **_paged(movements))


@router.get("/records/checks")
def checks_page(page: Page, service: RunningService, _: Translate, before: int = NEWEST) -> Response:
    ledger, site = service.custody.ledger(), service.site
    return page(
        "custody/checks.html",
        reminders=ledger.reminders(site, service.clock.now(), site.tanks),
        kinds=KIND_TEXTS,
        statuses=STATUS_TEXTS,
        day=partial(spell, _=_),
        **_shell(service),
        **_paged(ledger.entries(*CHECKS.values(), before=before)),
    )


@router.get("/records/export")
def export_page(page: Page, service: RunningService) -> Response:
    return page("custody/export.html", start=service.clock.now() - timedelta(days=1), **_shell(service))


@router.get("/records/report")
def report(paper: Paper, service: RunningService, period: Period) -> Response:
    balance, letterhead = read_balance(service, period), _letterhead(service)
    start, end = balance.start, balance.end
    is_shift = last_shift_end(service.site, end) == end and shift_start(service.site, end) == start
    title = say("Shift report") if is_shift else say("Balance of products for a period")
    document = period_report(letterhead, service.custody.ledger(), balance, title)
    return paper(
        document, f"report-{letterhead.local(start):%Y%m%d-%H%M}-{letterhead.local(end):%Y%m%d-%H%M}"
    )


@router.get("/records/{id}")
def act(paper: Paper, service: RunningService, number: RecordId) -> Response:
    """Either record of an operation leads to its act."""
    ledger, letterhead = service.custody.ledger(), _letterhead(service)
    entry: Entry[Any] = ledger.entry(number, *BODIES.values())
    if isinstance(entry.body, Opening):
        number = entry.body.operation if isinstance(entry.body, Closing) else number
        document, family, back = (
            operation_act(letterhead, ledger.operation(number)),
            "operations",
            "/operations",
        )
    elif isinstance(entry.body, Inventory):
        document, family, back = inventory_act(letterhead, entry), "inventories", "/records"
    else:
        document, family, back = check_act(letterhead, entry), "checks", "/records/checks"
    voidable = not (entry.void or isinstance(entry.body, TableCheck))
    void_path = f"/api/v1/{family}/{number}/void" if voidable else None
    return paper(document, f"act-{number}", "custody/act.html", back=back, void_path=void_path)


def _letterhead(service: Service) -> Letterhead:
    return Letterhead(service.site, service.recorder.head())


def _shell(service: Service) -> dict[str, object]:
    """What each page under Records has."""
    return {
        "software": service.custody.software,
        "chain_head": service.recorder.head(),
        "checks_waiting": service.custody.checks_waiting,
    }


def _paged(rows: Iterable[Row]) -> dict[str, object]:
    taken = list(islice(rows, _PAGE_ROWS + 1))
    return {"rows": taken[:_PAGE_ROWS], "has_more": len(taken) > _PAGE_ROWS}


def _shift(site: Site, end: datetime) -> dict[str, str]:
    return {"from": shift_start(site, end).isoformat(), "to": end.isoformat()}


def _presets(site: Site, now: datetime) -> Iterator[tuple[Message, dict[str, str]]]:
    if end := last_shift_end(site, now):
        yield say("This shift"), {"from": end.isoformat()}
        yield say("The last shift"), _shift(site, end)
    today = now.astimezone(site.time_zone).date()
    yield say("Since midnight"), {"from": today.isoformat()}
    yield say("This month"), {"from": today.replace(day=1).isoformat()}
