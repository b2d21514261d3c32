"""The screens of operations and records."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from datetime import datetime, timedelta
from functools import partial
from itertools import islice
from typing import Annotated, Any, TypeVar
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import RedirectResponse

from calc.message import RefusedError, say
from calc.simon import MASS_ERROR_LIMIT_PCT
from config.site import Site
from controller.custody.after_the_fact import booked_as
from controller.custody.balance import draw_balance
from controller.custody.forms import journals, report
from controller.custody.forms.operation import mass_text
from controller.custody.inventories import Inventory, shift_start
from controller.custody.journal import find_operations
from controller.custody.ledger import CHECKS
from controller.custody.movements import read_movements
from controller.custody.periods import period_of
from controller.custody.reminders import reminders_of
from controller.custody.wording import KIND_TEXTS, STATUS_TEXTS, flags_text
from controller.documents.cells import spell
from controller.service import Service
from controller.web.custody.dates import TypedPeriod, TypedSpan, as_typed, presets
from controller.web.custody.models import NEWEST, Search
from controller.web.custody.papers import letterhead_of
from controller.web.custody.stock import LONGEST_EXPORT
from controller.web.shell.dependencies import KnownTank, RunningService, Translate
from controller.web.shell.document_response import Paper
from controller.web.shell.pages import NavEntry, Page
from controller.web.tanks.outline import outline

router = APIRouter(include_in_schema=False)
navigation = [
    NavEntry(say("Operations"), "/operations", order=30),
    NavEntry(say("Records"), "/records", order=40),
    NavEntry(say("Receipt or issue"), "/operations/tanks/{id}", order=30),
]

Row = TypeVar("Row")
Choice = Annotated[str, Query(max_length=100)]

_PAGE_ROWS = 25
_FLOWS_SHOWN = 50


@dataclass
class _Filter:
    """What a journal is narrowed to. With `?format=`, the journal comes as a document."""

    request: Request
    span: TypedPeriod
    tank: Choice = ""
    kind: Choice = ""
    search: Search = ""
    before: int = NEWEST

    @property
    def conditions(self) -> dict[str, Any]:
        return {"since": self.span.start, "until": self.span.end, "before": self.before}

    @property
    def wants_document(self) -> bool:
        return "format" in self.request.query_params

    @property
    def chosen(self) -> dict[str, str]:
        given = {"tank": self.tank, "kind": self.kind, "search": self.search, **self.span.typed}
        return {name: text for name, text in given.items() if text}

    def paged(self, rows: Iterable[Row]) -> dict[str, object]:
        taken = list(islice(rows, _PAGE_ROWS + 1))
        return {"rows": taken[:_PAGE_ROWS], "has_more": len(taken) > _PAGE_ROWS, "filter": self}


Filter = Annotated[_Filter, Depends()]


@router.get("/operations")
def operations_page(page: Page, paper: Paper, service: RunningService, chosen: Filter) -> Response:
    ledger = service.custody.ledger()
    found = find_operations(
        ledger, chosen.search, chosen.kind or None, tank=chosen.tank or None, **chosen.conditions
    )
    if chosen.wants_document:
        letterhead = letterhead_of(service)
        table = journals.operations_table(letterhead, ledger, found)
        return paper(journals.journal(letterhead, say("Journal of operations"), table), "operations")
    return page(
        "custody/operations.html",
        running=service.custody.running,
        kinds=KIND_TEXTS,
        mass_text=mass_text,
        flags_text=flags_text,
        clock_doubt=service.recorder.clock_watch.doubt(),
        **chosen.paged(found),
    )


@router.get("/operations/tanks/{id}")
def tank_operation_page(
    page: Page, service: RunningService, tank: KnownTank, kind: str = "receipt"
) -> Response:
    operation = service.custody.ledger().open_operation(tank.id)
    return page(
        "custody/closing.html" if operation else "custody/opening.html",
        tank=tank,
        outline=outline(tank.table),
        operation=operation,
        kind=kind if kind in ("issue", "transfer") else "receipt",
        kinds=KIND_TEXTS,
        limit_pct=MASS_ERROR_LIMIT_PCT,
    )


@router.get("/records")
def inventories_page(page: Page, paper: Paper, service: RunningService, chosen: Filter) -> Response:
    entries = service.custody.ledger().entries(Inventory, **chosen.conditions)
    if chosen.wants_document:
        letterhead = letterhead_of(service)
        table = journals.inventories_table(letterhead, entries)
        return paper(journals.journal(letterhead, say("Inventories"), table), "inventories")
    shift = partial(_shift, service.site)
    return page("custody/inventories.html", shift=shift, **_shell(service), **chosen.paged(entries))


@router.get("/records/dips")
def dips_page(page: Page, service: RunningService) -> Response:
    """An inventory in which some tanks are measured by hand."""
    views = service.protection.snapshot().tanks
    unmeasured = [name for name, view in views.items() if view.state.quality == "bad"]
    return page(
        "custody/dips.html",
        tanks=dict.fromkeys([*unmeasured, *views]),
        unmeasured=unmeasured,
        **_shell(service),
    )


@router.get("/records/balance")
def balance_page(page: Page, service: RunningService, span: TypedPeriod, _: Translate) -> Response:
    snapshot, ledger, balance = service.protection.snapshot(), service.custody.ledger(), None
    try:
        if not span.mistakes:
            balance = draw_balance(
                period_of(ledger, service.site, snapshot.time, span.start, span.end), snapshot
            )
    except RefusedError as error:
        span.mistakes["from"] = error.message
    if balance and not span.typed["from"]:
        span.typed["from"] = as_typed(service.site, balance.start, _)
    return page(
        "custody/balance.html",
        balance=balance,
        span=span,
        ledger=ledger,
        report=report,
        astuple=astuple,
        presets=presets(service.site, snapshot.time, _),
        **_shell(service),
    )


@router.get("/records/movements")
def movements_page(page: Page, paper: Paper, service: RunningService, chosen: Filter) -> Response:
    ledger = service.custody.ledger()
    limit = (journals.MAX_LISTED if chosen.wants_document else _PAGE_ROWS) + 1
    found = read_movements(
        ledger.archive, tank=chosen.tank or None, newest_first=True, limit=limit, **chosen.conditions
    )
    if chosen.wants_document:
        letterhead = letterhead_of(service)
        table = journals.movements_table(letterhead, ledger, found)
        return paper(journals.journal(letterhead, say("Unrecorded movements"), table), "movements")
    values = {"ledger": ledger, "booked_as": partial(booked_as, ledger)}
    return page("custody/movements.html", **values, **_shell(service), **chosen.paged(found))


@router.get("/records/metered")
def metered_page(page: Page, service: RunningService, tank: Choice = "") -> Response:
    tank = tank if tank in service.site.tanks else next(iter(service.site.tanks), "")
    flows = service.recorder.latest_flows(tank, _FLOWS_SHOWN)
    return page("custody/metered.html", tank=tank, flows=flows, kinds=KIND_TEXTS, **_shell(service))


@router.get("/records/checks")
def checks_page(page: Page, service: RunningService, _: Translate, chosen: Filter) -> Response:
    ledger, site = service.custody.ledger(), service.site
    return page(
        "custody/checks.html",
        reminders=reminders_of(ledger, site, service.clock.now(), site.tanks),
        kinds=KIND_TEXTS,
        statuses=STATUS_TEXTS,
        day=partial(spell, _=_),
        **_shell(service),
        **chosen.paged(ledger.entries(*CHECKS.values(), tank=chosen.tank or None, **chosen.conditions)),
    )


@router.get("/records/export")
def export_page(
    page: Page, service: RunningService, span: TypedPeriod, _: Translate, tank: Choice = ""
) -> Response:
    """A period that can be read leads on to the file."""
    now = service.clock.now()
    if span.start and (span.end or now) - span.start > LONGEST_EXPORT:
        span.mistakes["from"] = say("An export covers a year at most; take a shorter period")
    if tank in service.site.tanks and not span.mistakes:
        query = {name: time.isoformat() for name, time in (("from", span.start), ("to", span.end)) if time}
        return RedirectResponse(f"/api/v1/tanks/{quote(tank, safe='')}/samples.csv?{urlencode(query)}", 303)
    if not tank:
        span = TypedSpan({"from": as_typed(service.site, now - timedelta(days=1), _), "to": ""})
    return page("custody/export.html", tank=tank, span=span, **_shell(service))


def _shell(service: Service) -> dict[str, object]:
    """What each page under Records has."""
    return {
        "software": service.custody.software,
        "chain_head": service.recorder.head(),
        "clock_doubt": service.recorder.clock_watch.doubt(),
    }


def _shift(site: Site, end: datetime) -> dict[str, str]:
    return {"from": shift_start(site, end).isoformat(), "to": end.isoformat()}
