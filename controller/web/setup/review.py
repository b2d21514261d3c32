"""The draft as a whole: its mistakes, what it would change, applying it, and going back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import HTMLResponse

from calc.message import Message, say
from config.problems import BadInputError, Problem
from config.site_edit import Place
from controller.commissioning.differences import Difference
from controller.commissioning.draft import MAP, SiteDraft
from controller.i18n import Translator
from controller.records.chain import Record
from controller.web.audit.entries import changes_in
from controller.web.setup import outline
from controller.web.setup.editor import NextPage, page_url
from controller.web.setup.labels import choice_label
from controller.web.setup.places import in_words, parsed_key
from controller.web.setup.state import Draft
from controller.web.shell.dependencies import Engineer, RunningService, Translate, panel_of
from controller.web.shell.models import Body
from controller.web.shell.pages import NavEntry, Page
from controller.web.shell.refusal import HttpError

router = APIRouter(prefix="/setup", include_in_schema=False)
navigation = [NavEntry(say("Setup"), "/setup", order=75)]

_REVISIONS_SHOWN = 50


class Confirmation(Body):
    confirmation: str


@dataclass(frozen=True)
class Remark:
    """A mistake or a warning, with the page on which it is mended."""

    text: str
    url: str


@router.get("")
def setup_page(page: Page, draft: Draft, _: Translate) -> HTMLResponse:
    mistakes: list[Remark] = []
    try:
        draft.check()
    except BadInputError as error:
        mistakes = [_remark(draft, problem, _) for problem in error.problems]
    branches = list(outline.branches(draft, (), _))
    return page("setup/index.html", branches=branches, mistakes=mistakes, is_edited=draft.is_edited)


@router.get("/review")
def review_page(page: Page, request: Request, draft: Draft, _: Translate) -> HTMLResponse:
    proposal = panel_of(request).changes.propose_draft(draft)
    rows = [
        (in_words(found.place, found.entry), _shown(found, found.old), _shown(found, found.new))
        for found in proposal.differences
    ]
    warnings = [_remark(draft, warning, _) for warning in proposal.site.warnings]
    return page("setup/review.html", proposal=proposal, rows=rows, warnings=warnings)


@router.post("/apply")
def apply_draft(request: Request, user: Engineer, body: Confirmation) -> NextPage:
    panel = panel_of(request)
    panel.line_work.end()
    panel.changes.apply_draft(body.confirmation, user.name)
    return NextPage(url="/commissioning")


@router.post("/discard")
def discard_draft(request: Request, _user: Engineer) -> NextPage:
    panel_of(request).changes.discard_draft()
    return NextPage(url="/setup")


@router.get("/earlier")
def earlier_page(page: Page, service: RunningService, _user: Engineer) -> HTMLResponse:
    records = service.recorder.records(kinds=["settings_revision"], newest_first=True, limit=_REVISIONS_SHOWN)
    changes = service.recorder.records(kinds=["settings_changed"], newest_first=True, limit=_REVISIONS_SHOWN)
    revisions = [(record, *_change_to(record, changes)) for record in records]
    return page("setup/earlier.html", revisions=revisions, running=service.recorder.revision(service.site))


@router.post("/earlier")
def go_back(draft: Draft, service: RunningService, record: Annotated[int, Query(ge=1, lt=2**62)]) -> NextPage:
    """Into the draft, which is then checked, shown and applied as any other."""
    found = service.recorder.record(record)
    if not found or found.kind != "settings_revision":
        raise HttpError(404, say("There is no such page or record"))
    draft.go_back_to(service.recorder.site_at(found.body["revision"]))
    return NextPage(url="/setup/review")


def _change_to(revision: Record, changes: Sequence[Record]) -> tuple[str | None, list[Message]]:
    """Who brought this revision from the panel, and what they changed. It may have been in force twice."""
    own = [change for change in changes if change.body.get("revision") == revision.body["revision"]]
    nearest = min(own, key=lambda change: abs(change.sequence - revision.sequence), default=None)
    return (nearest.who, list(changes_in(nearest.body))) if nearest else (None, [])


def _remark(draft: SiteDraft, problem: Problem, _: Translator) -> Remark:
    place: Place = parsed_key(str(problem.where))
    if problem.file != str(draft.path):
        owner = draft.naming(problem.file)
        if not owner or owner[0] == "tanks":
            return Remark(_(problem), page_url(owner or ()))
        place = (*owner, MAP, *place)
    if not place:
        return Remark(_(problem.message), page_url(()))
    entry = draft.at(place[:2]) if len(place) > 1 and isinstance(place[1], int) else None
    text = f"{_(in_words(place, (entry or {}).get('id')))}: {_(problem.message)}"
    return Remark(text, page_url(outline.nearest_page(draft, place)))


def _shown(difference: Difference, value: object) -> object:
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    key = str(difference.place[-1])
    if isinstance(value, str) and key not in ("id", "name", "product", "line", "title"):
        return choice_label(key, value)
    return "—" if value is None else value
