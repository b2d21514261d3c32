"""What a depot keeps for its rail cars: a table for each type, and the term of the dip's yearly check."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import HTMLResponse
from pydantic import Field

from calc.message import say
from config.jobs.rail import type_key
from config.tables import parse_table
from controller.custody.checks import Status
from controller.jobs import car_tables
from controller.jobs.level_checks import level_check_due
from controller.web.calculations.models import MAX_REQUEST_BYTES, Content, documented, read_body
from controller.web.shell.dependencies import Engineer, RunningService, Translate, body_limit
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Body, Time
from controller.web.shell.pages import Page
from controller.web.shell.refusal import HttpError

router = APIRouter(tags=["Calculations"])

PATH = "/api/v1/rail-cars"


class TableFile(Body):
    type: str = Field(min_length=1, max_length=40, pattern=r"\S", examples=["62"])
    name: str = Field(min_length=1, max_length=200, examples=["62.csv"])
    content: Content = Field(
        description="In Base64.", examples=["bGV2ZWxfbW0sdm9sdW1lX20zCjAsMAozMDAwLDc1Cg=="]
    )
    level_unit: str | None = Field(None, max_length=40, description="If the file does not state it.")
    volume_unit: str | None = Field(None, max_length=40, description="If the file does not state it.")


class KeptTable(Answer):
    type: str = Field(examples=["62"])
    file: str
    rows: int
    top_mm: float
    full_m3: float
    record: int = Field(description="The sealed record that holds its rows.")
    time: Time
    who: str | None


class AddedTable(KeptTable):
    warnings: list[str]


class LevelCheck(Answer):
    status: Status
    due: date | None = Field(description="The last day on which the check is in time.")
    last: int | None = Field(description="The saved calculation that was the latest check.")


async def _table_file(_user: Engineer, request: Request) -> TableFile:
    return await read_body(request, TableFile)


@router.get(f"{PATH}/tables", responses=refusals(503))
def list_car_tables(service: RunningService) -> list[KeptTable]:
    """The library. A `rail-gauging` job takes from it the table of each car that is given none."""
    return list(map(_kept, car_tables.library(service.recorder).values()))


@router.post(f"{PATH}/tables", responses=refusals(503), openapi_extra=documented(TableFile))
@body_limit(MAX_REQUEST_BYTES)
def keep_car_table(
    user: Engineer, sent: Annotated[TableFile, Depends(_table_file)], service: RunningService, _: Translate
) -> AddedTable:
    """Engineer. Give a type of car its table, in place of any that it had."""
    found = parse_table(sent.content, sent.name, level_unit=sent.level_unit, volume_unit=sent.volume_unit)
    car_type = sent.type.strip()
    body = car_tables.addition(car_type, sent.name, sent.content, found.table)
    record = service.recorder.seal(car_tables.KIND, None, user.name, body)
    kept = _kept(car_tables.CarTable(car_type, sent.name, found.table, record))
    return AddedTable(**dict(kept), warnings=list(map(_, found.warnings)))


@router.delete(f"{PATH}/tables", status_code=204, responses=refusals(404, 503))
def remove_car_table(
    user: Engineer, car_type: Annotated[str, Query(alias="type")], service: RunningService
) -> None:
    """Engineer. Take a type out of the library. Saved calculations keep the rows that they used."""
    if not (kept := car_tables.library(service.recorder).get(type_key(car_type))):
        raise HttpError(404, say("The library has no table for this type of car"))
    service.recorder.seal(car_tables.KIND, None, user.name, car_tables.removal(kept.type))


@router.get(f"{PATH}/level-check", responses=refusals(503))
def read_level_check(service: RunningService) -> LevelCheck:
    """When the yearly check of the dip against a tape is due: ГОСТ Р 8.787, 14.1.6."""
    now = service.clock.now().astimezone(service.site.time_zone)
    return LevelCheck(**vars(level_check_due(service.recorder, now)))


@router.get("/rail-cars", include_in_schema=False)
def car_tables_page(page: Page, service: RunningService) -> HTMLResponse:
    return page("calculations/rail_cars.html", tables=list_car_tables(service))


def _kept(kept: car_tables.CarTable) -> KeptTable:
    return KeptTable(
        type=kept.type,
        file=kept.file,
        rows=len(kept.table.rows),
        top_mm=kept.table.top_mm,
        full_m3=kept.table.full_m3,
        record=kept.record.sequence,
        time=kept.record.time,
        who=kept.record.who,
    )
