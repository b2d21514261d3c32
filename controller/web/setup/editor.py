"""The pages on which the draft of the settings is edited, one table at a time."""

import re
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse
from pydantic import Field

from calc.message import RefusedError, say
from config.document import MAX_DOCUMENT_BYTES, validate
from config.problems import BadInputError, Problem
from config.profile import SENSOR_RANGES, Profile
from config.site import Site
from config.site_edit import Place
from config.tables import MAX_TABLE_BYTES, parse_table
from controller.commissioning.draft import MAP, TABLES, SiteDraft
from controller.commissioning.line_work import is_polled
from controller.web.commissioning.tank_settings import TableOutline, UnitName
from controller.web.setup import outline
from controller.web.setup.choices import NEW_MAP, preset, serial_ports
from controller.web.setup.fields import PASSWORD_KEY, Typed, form_fields, value_of
from controller.web.setup.labels import label_of
from controller.web.setup.layout import layout_of
from controller.web.setup.places import spelled
from controller.web.setup.state import At, Draft
from controller.web.shell.dependencies import RunningService, Translate, body_limit
from controller.web.shell.models import Answer, Body
from controller.web.shell.pages import Page
from controller.web.shell.refusal import HttpError

router = APIRouter(prefix="/setup", include_in_schema=False)


class Form(Body):
    fields: dict[str, Typed] = Field(max_length=200)


class NextPage(Answer):
    url: str


class HeldFile(Answer):
    name: str
    table: TableOutline | None = None
    warnings: list[str] = Field(default_factory=list)


def page_url(place: Place) -> str:
    return f"/setup/edit?at={spelled(place)}" if place else "/setup"


def _above(draft: SiteDraft, place: Place) -> Place:
    return outline.nearest_page(draft, place[:-1])


@router.get("/edit")
def table_page(
    page: Page, request: Request, draft: Draft, place: At, service: RunningService, _: Translate
) -> HTMLResponse:
    """The query may give the keys of a new table, as the scan does for a device that it has found."""
    written = draft.at(place)
    given = {} if written else dict(request.query_params)
    fields = list(form_fields(draft, place, _, preset(draft, place) | given))
    entry = draft.at(place[:2]) if len(place) > 1 and isinstance(place[1], int) else None
    return page(
        "setup/table.html",
        at=spelled(place),
        place=place,
        title=label_of(place),
        entry=(entry or {}).get("id"),
        written=written,
        layout=layout_of(place, fields),
        branches=list(outline.branches(draft, place, _)) if written is not None else [],
        ports=serial_ports() if any(field.key == "port" for field in fields) else [],
        back=page_url(_above(draft, place)),
        removable=outline.can_be_removed(draft, place),
        in_map=MAP in place,
        polled=place[0] == "devices" and entry is not None and _is_polled(draft, place[:2], service.site),
        quantities={quantity: label_of([quantity]) for quantity in SENSOR_RANGES},
    )


@router.post("/edit")
def save_table(draft: Draft, place: At, form: Form, _: Translate) -> NextPage:
    """Only keys whose fields were changed are written, so the rest keep their spelling and comments."""
    written = draft.at(place) or {}
    keys, problems = {}, []
    for field in form_fields(draft, place, _, {}):
        typed = form.fields.get(field.key, field.typed)
        if typed != field.typed and (typed or field.typed):
            try:
                keys[field.key] = value_of(field, typed, _)
                _check_file(
                    draft, field.control == "file" or field.key == "profile", field.choices, keys[field.key]
                )
            except RefusedError as error:
                problems.append(Problem("", field.key, error.message))
    problems += _mistakes(
        draft, place, {key: value for key, value in (written | keys).items() if value is not None}
    )
    if problems:
        raise BadInputError(*{problem.where: problem for problem in reversed(problems)}.values())
    is_new_map = keys.get("profile") == NEW_MAP
    if is_new_map:
        keys["profile"] = draft.new_profile(str((written | keys)["id"]))
    if keys.get(PASSWORD_KEY):
        keys[PASSWORD_KEY] = draft.hold_secret("password", keys[PASSWORD_KEY].encode())
    draft.put(place, keys)
    return NextPage(url=page_url((*place, MAP) if is_new_map else _above(draft, place)))


@router.post("/remove")
def remove_table(draft: Draft, place: At) -> NextPage:
    if not outline.can_be_removed(draft, place):
        raise HttpError(404, say("There is no such page or record"))
    url = page_url(_above(draft, place))
    draft.remove(place)
    return NextPage(url=url)


@router.post("/table")
@body_limit(MAX_TABLE_BYTES)
async def hold_table(
    request: Request,
    draft: Draft,
    _: Translate,
    name: Annotated[str, Query(max_length=255)],
    level_unit: UnitName = None,
    volume_unit: UnitName = None,
) -> HeldFile:
    data = await request.body()
    read = await run_in_threadpool(parse_table, data, name, level_unit=level_unit, volume_unit=volume_unit)
    held = draft.hold(TABLES, name, data)
    return HeldFile(name=held, table=TableOutline.of(held, read.table), warnings=list(map(_, read.warnings)))


@router.post("/key")
@body_limit(MAX_DOCUMENT_BYTES)
async def hold_key(request: Request, draft: Draft, name: Annotated[str, Query(max_length=255)]) -> HeldFile:
    """A certificate or a private key."""
    return HeldFile(name=draft.hold_secret(name, await request.body()))


def _is_polled(draft: SiteDraft, device: Place, running: Site) -> bool:
    with suppress(BadInputError, RefusedError):
        return is_polled(running, draft.line_of(device))
    return False


def _check_file(draft: SiteDraft, names_a_file: bool, choices: Any, name: object) -> None:
    """A form can name only what was uploaded or offered, and so no other file of this computer."""
    if (
        names_a_file
        and name is not None
        and (not isinstance(name, str) or name not in {*draft.files, *choices})
    ):
        raise RefusedError(say("is no longer held; upload it again"))


def _mistakes(draft: SiteDraft, place: Place, keys: dict[str, Any]) -> list[Problem]:
    """Those of this table's own keys. What it lacks under it, or beside it, is listed before applying."""
    model = outline.model_at(draft, place)
    tables = {key for key, field in outline.keys_of(model).items() if outline.table_model(field)}
    if model is Profile:
        tables.add("")
    if place[-1] in ("status", "factor"):
        keys = {"table": "input"} | keys
    try:
        validate(model, keys, "")
    except BadInputError as error:
        return [found for found in error.problems if re.split(r"[.\[]", str(found.where))[0] not in tables]
    return []
