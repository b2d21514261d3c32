"""Calculations by the standards: working one out, saving it, and its papers."""

from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Path, Query, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from calc.message import say
from config.jobs.loader import list_cars
from config.jobs.rail import MAX_CARS, RailGaugingJob
from controller.i18n import Translator
from controller.jobs import printing, saved, views
from controller.jobs.car_tables import library
from controller.jobs.catalogue import METHODS, method_of
from controller.jobs.level_checks import LevelCheckDue, level_check_due
from controller.jobs.quantities import QUANTITIES
from controller.jobs.submission import work_out
from controller.jobs.worksheet import Worksheet
from controller.records.chain import Record
from controller.records.database import StorageError
from controller.service import Service
from controller.web.calculations.models import (
    MAX_REQUEST_BYTES,
    Calculation,
    CarFile,
    Cars,
    Figure,
    PaperLink,
    Sealed,
    Submission,
    Summary,
    documented,
    read_body,
)
from controller.web.shell.dependencies import Operator, RunningService, Translate, body_limit
from controller.web.shell.document_response import Paper
from controller.web.shell.errors import refusals
from controller.web.shell.pages import NavEntry, Page
from controller.web.shell.refusal import HttpError

router = APIRouter(tags=["Calculations"])
navigation = [NavEntry(say("Calculations"), "/calculations", order=60)]

PATH = "/api/v1/calculations"
PAGE_SIZE = 20

RecordId = Annotated[int, Path(alias="id", description="The sealed record's sequence number.")]
Before = Annotated[int | None, Query(ge=1, description="Only those with a lower id, for the next page.")]


async def _submission(_user: Operator, request: Request) -> Submission:
    return await read_body(request, Submission)


async def _car_file(_user: Operator, request: Request) -> CarFile:
    return await read_body(request, CarFile)


@router.post(PATH, responses=refusals(503), openapi_extra=documented(Submission))
@body_limit(MAX_REQUEST_BYTES)
def calculate(
    user: Operator, sent: Annotated[Submission, Depends(_submission)], service: RunningService, _: Translate
) -> Calculation:
    """Operator. Work out a job, as `simon3m calc` does, and seal the result if asked to."""
    loaded, sheet = work_out(sent.job, sent.files, sent.tank, service.protection.snapshot(), service.recorder)
    record = None
    if sent.save:
        record = service.recorder.seal(
            saved.KIND, sent.tank, user.name, saved.record_body(loaded, sheet, sent.note)
        )
    return _calculation(sheet, record, _)


@router.post(f"{PATH}/cars", openapi_extra=documented(CarFile))
@body_limit(MAX_REQUEST_BYTES)
def read_cars(sent: Annotated[CarFile, Depends(_car_file)], _: Translate) -> Cars:
    """Operator. The cars in a spreadsheet, to be looked over before they go into a job."""
    found = list_cars(method_of({"method": sent.method}, "").model, sent.content, sent.name)
    return Cars(cars=found.cars, warnings=list(map(_, found.warnings)))


@router.get(PATH, responses=refusals(503))
def list_calculations(service: RunningService, _: Translate, before: Before = None) -> list[Summary]:
    """The saved ones, newest first, twenty at a time."""
    records = service.recorder.records(
        kinds=[saved.KIND], before=before or 2**63, newest_first=True, limit=PAGE_SIZE
    )
    return [_summary(saved.worksheet_of(record.body), record, _) for record in records]


@router.get(f"{PATH}/{{id}}", responses=refusals(404, 503))
def read_calculation(sequence: RecordId, service: RunningService, _: Translate) -> Calculation:
    """A saved one, as it was worked out at the time."""
    record = record_of(service, sequence, saved.KIND)
    return _calculation(saved.worksheet_of(record.body), record, _)


@router.get(f"{PATH}/{{id}}/{{paper}}", responses=refusals(404, 503), response_class=HTMLResponse)
def print_calculation(
    sequence: RecordId,
    name: Annotated[printing.PaperName, Path(alias="paper")],
    service: RunningService,
    paper: Paper,
) -> Response:
    """The `act`, the `passport`, or journal А (`a`), В (`v`), Е (`e`) or Ж (`zh`) of ГОСТ Р 8.787."""
    record = record_of(service, sequence, saved.KIND)
    if name not in printing.papers(saved.worksheet_of(record.body)):
        raise HttpError(404, say("This calculation has no such journal"))
    document = printing.document(record, name, service.site, service.simulation is not None)
    return paper(document, f"calculation-{sequence}-{name}")


@router.get("/calculations", include_in_schema=False)
def calculations_page(
    page: Page, service: RunningService, _: Translate, before: Before = None
) -> HTMLResponse:
    """The forms work without the database, so its failure only empties the list."""
    try:
        found, failure = list_calculations(service, _, before), None
    except StorageError as error:
        found, failure = [], error.message
    return page(
        "calculations/index.html",
        methods=METHODS.values(),
        saved=found,
        failure=failure,
        page_size=PAGE_SIZE,
        level_check=_level_check(service),
    )


@router.get("/calculations/saved/{id}", include_in_schema=False)
async def saved_page(sequence: RecordId) -> RedirectResponse:
    """The audit log links here."""
    return RedirectResponse(f"{PATH}/{sequence}/act")


@router.get("/calculations/{method}", include_in_schema=False)
def method_page(page: Page, service: RunningService, method: str) -> HTMLResponse:
    if method not in METHODS:
        raise HttpError(404, say("There is no such page or record"))
    is_train = METHODS[method].model is RailGaugingJob
    return page(
        "calculations/form.html",
        method=method,
        title=METHODS[method].title,
        keys=METHODS[method].model.model_fields,
        quantities=QUANTITIES,
        max_cars=MAX_CARS,
        level_check=_level_check(service) if is_train else None,
        car_types=_car_types(service) if is_train else [],
    )


def _level_check(service: Service) -> LevelCheckDue | None:
    with suppress(StorageError):
        return level_check_due(service.recorder, service.clock.now().astimezone(service.site.time_zone))
    return None


def _car_types(service: Service) -> list[str]:
    with suppress(StorageError):
        return [kept.type for kept in library(service.recorder).values()]
    return []


def record_of(service: Service, sequence: int, kind: str) -> Record:
    record = service.recorder.record(sequence)
    if record is None or record.kind != kind:
        raise HttpError(404, say("There is no such page or record"))
    return record


def _summary(sheet: Worksheet, record: Record | None, _: Translator) -> Summary:
    return Summary(
        method=sheet.method,
        method_title=_(views.title(sheet)),
        summary=[Figure(**views.step_json(step, _)) for step in views.headline(sheet)],
        meets_limit=sheet.meets_limit,
        saved=None if record is None else _sealed(sheet, record, _),
    )


def _sealed(sheet: Worksheet, record: Record, _: Translator) -> Sealed:
    papers = [
        PaperLink(title=_(title), url=f"{PATH}/{record.sequence}/{name}")
        for name, title in printing.papers(sheet).items()
    ]
    return Sealed(
        id=record.sequence,
        time=record.time,
        who=record.who,
        tank=record.tank,
        note=record.body["note"],
        papers=papers,
    )


def _calculation(sheet: Worksheet, record: Record | None, _: Translator) -> Calculation:
    return Calculation(**views.as_json(sheet, _) | dict(_summary(sheet, record, _)))
