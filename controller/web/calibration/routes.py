"""Draft calibration tables: building one, saving it, its papers, and the plan of a filling.

Building needs numpy, which takes 14 MiB, so each route imports its part only when it is called.
"""

from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter, Depends, Path, Request, Response
from fastapi.responses import HTMLResponse

from calc.message import say
from config.document import parse_toml, validate
from config.text import decode
from controller.calibration import RECORD_KIND
from controller.i18n import Translator
from controller.jobs.submission import among
from controller.records.chain import Record
from controller.records.database import StorageError
from controller.service import Service
from controller.web.calculations.models import MAX_REQUEST_BYTES, PaperLink, documented, read_body
from controller.web.calculations.routes import PAGE_SIZE, Before, RecordId, record_of
from controller.web.calibration.models import DraftTable, SavedDraft, SentProtocol
from controller.web.shell.dependencies import Engineer, RunningService, Translate, body_limit
from controller.web.shell.document_response import CSV_TYPE, Paper, attachment
from controller.web.shell.errors import refusals
from controller.web.shell.pages import DOCUMENT_ASSETS_URL, NavEntry, Page
from controller.web.shell.refusal import HttpError

if TYPE_CHECKING:
    from config.protocols import Protocol
    from controller.calibration.draft import Draft

router = APIRouter(tags=["Building a table"])
navigation = [NavEntry(say("Building a table"), "/calibration", order=62)]

PATH = "/api/v1/table-drafts"


async def _sent(_user: Engineer, request: Request) -> SentProtocol:
    return await read_body(request, SentProtocol)


@router.post(PATH, responses=refusals(503), openapi_extra=documented(SentProtocol))
@body_limit(MAX_REQUEST_BYTES)
def build_draft(
    user: Engineer, sent: Annotated[SentProtocol, Depends(_sent)], service: RunningService, _: Translate
) -> DraftTable:
    """Engineer. Build a draft table, as `simon3m table build` does, and seal it if asked to."""
    from config.protocols import load_protocol
    from controller.calibration.papers import draft_of
    from controller.calibration.saved import record_body

    files = among(sent.files)
    if isinstance(sent.protocol, str):
        name = sent.protocol
        raw = parse_toml(decode(files(name), name), name)
    else:
        name, raw = "", sent.protocol
    protocol = load_protocol(raw, name, files)
    draft = draft_of(protocol, name)
    record = None
    if sent.save:
        record = service.recorder.seal(RECORD_KIND, None, user.name, record_body(raw, protocol, draft))
    return _answer(protocol, draft, record, _)


@router.get(PATH, responses=refusals(503))
def list_drafts(service: RunningService, before: Before = None) -> list[SavedDraft]:
    """The saved ones, newest first, twenty at a time."""
    records = service.recorder.records(
        kinds=[RECORD_KIND], before=before or 2**63, newest_first=True, limit=PAGE_SIZE
    )
    return list(map(_saved, records))


@router.get(f"{PATH}/{{id}}", responses=refusals(404, 503))
def read_draft(sequence: RecordId, service: RunningService, _: Translate) -> DraftTable:
    """A saved one, with the rows that it had at the time."""
    from controller.calibration.saved import reopened

    record = record_of(service, sequence, RECORD_KIND)
    return _answer(*reopened(record.body), record, _)


@router.get(f"{PATH}/{{id}}/table.csv", responses=refusals(404, 503), response_class=Response)
def download_draft(sequence: RecordId, service: RunningService) -> Response:
    """The table as the file that a site loads."""
    from controller.calibration.forms import table_csv

    _, draft = _reopened(service, sequence)
    return Response(table_csv(draft.table), headers=attachment(f"table-{sequence}.csv"), media_type=CSV_TYPE)


@router.get(f"{PATH}/{{id}}/{{paper}}", responses=refusals(404, 503), response_class=HTMLResponse)
def print_draft(
    sequence: RecordId, name: Annotated[str, Path(alias="paper")], service: RunningService, paper: Paper
) -> Response:
    """The table's `form`, its `journal`, its `protocol`, or a geometric survey's `deformations`."""
    from controller.calibration.papers import forms_of

    forms = forms_of(*_reopened(service, sequence))
    if name not in forms:
        raise HttpError(404, say("There is no such page or record"))
    return paper(forms[name].fill(), f"table-{sequence}-{name}")


@router.get("/api/v1/dose-plan", response_class=HTMLResponse)
def print_dose_plan(
    paper: Paper, diameter_mm: float, length_mm: float, neck_depth_mm: float = 0, step_mm: float = 30
) -> Response:
    """The doses of a filling, as `simon3m table plan` gives them."""
    from config.protocols.plan import FillingPlan
    from controller.calibration.plan import plan_form

    sizes = {"diameter_mm": diameter_mm, "length_mm": length_mm, "neck_depth_mm": neck_depth_mm}
    return paper(plan_form(validate(FillingPlan, sizes | {"step_mm": step_mm}, "")), "dose-plan")


@router.get("/calibration", include_in_schema=False)
def calibration_page(page: Page, service: RunningService, before: Before = None) -> HTMLResponse:
    """The form works without the database, so its failure only empties the list."""
    from controller.calibration.forms import SHAPES

    try:
        drafts, failure = list_drafts(service, before), None
    except StorageError as error:
        drafts, failure = [], error.message
    return page("calibration/index.html", drafts=drafts, failure=failure, page_size=PAGE_SIZE, shapes=SHAPES)


@router.get("/calibration/{id}", include_in_schema=False)
def draft_page(sequence: RecordId, page: Page, service: RunningService) -> HTMLResponse:
    return page("calibration/saved.html", draft=_saved(record_of(service, sequence, RECORD_KIND)))


@router.get("/calibration/{id}/sketch", include_in_schema=False)
def sketch_page(sequence: RecordId, page: Page, service: RunningService, _: Translate) -> HTMLResponse:
    from controller.calibration.sketch import sketch_svg

    return page(
        "calibration/sketch.html",
        title=_("Sketch of the tank"),
        sketch=sketch_svg(*_reopened(service, sequence), _),
        assets_url=DOCUMENT_ASSETS_URL,
        downloads={},
    )


def _reopened(service: Service, sequence: int) -> tuple["Protocol", "Draft"]:
    from controller.calibration.saved import reopened

    return reopened(record_of(service, sequence, RECORD_KIND).body)


def _saved(record: Record) -> SavedDraft:
    tank = record.body["tank"]
    return SavedDraft(
        id=record.sequence,
        time=record.time,
        who=record.who,
        tank_type=tank["type"],
        tank_number=tank["number"],
    )


def _answer(protocol: "Protocol", draft: "Draft", record: Record | None, _: Translator) -> DraftTable:
    from controller.calibration.forms import CAVEAT, extent
    from controller.calibration.papers import forms_of
    from controller.calibration.sketch import sketch_svg

    papers = []
    if record:
        forms = forms_of(protocol, draft).items()
        papers = [
            PaperLink(title=_(form.title), url=f"{PATH}/{record.sequence}/{name}") for name, form in forms
        ]
        papers.append(PaperLink(title=_("Sketch of the tank"), url=f"/calibration/{record.sequence}/sketch"))
    return DraftTable(
        extent=_(extent(draft.table)),
        curve=[(row.level_mm, row.volume_m3) for row in draft.table.rows],
        dead_level_mm=draft.dead_level_mm,
        sketch=sketch_svg(protocol, draft, _),
        caveat=_(CAVEAT),
        warnings=list(map(_, draft.warnings)),
        saved=_saved(record) if record else None,
        papers=papers,
        csv_url=f"{PATH}/{record.sequence}/table.csv" if record else None,
    )
