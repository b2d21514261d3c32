"""The page of a tank's trend, and the marks that it asks for."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query
from fastapi.responses import HTMLResponse
from pydantic import BeforeValidator

from controller.web.shell.dependencies import KnownTank, RunningService, Translate
from controller.web.shell.pages import Page
from controller.web.tanks.outline import outline
from controller.web.trend.marks import TrendMarks, marks_of
from controller.web.trend.routes import read_time, with_zone

router = APIRouter(include_in_schema=False)


@router.get("/tanks/{id}")
async def trend_page(page: Page, tank: KnownTank) -> HTMLResponse:
    levels_mm = (tank.settings.warn_level_mm, tank.settings.trip_level_mm, tank.table.top_mm)
    limits = {"level_mm": levels_mm, "volume_m3": [tank.table.volume_m3(mm) for mm in levels_mm]}
    return page("trend/trend.html", tank=tank, outline=outline(tank.table), limits=limits)


@router.get("/tanks/{id}/marks")
def trend_marks(
    tank: KnownTank,
    service: RunningService,
    _: Translate,
    start: Annotated[datetime, BeforeValidator(read_time), Query(alias="from")],
    end: Annotated[datetime, BeforeValidator(read_time), Query(alias="to")],
) -> TrendMarks:
    span = with_zone(start, service.site), with_zone(end, service.site)
    return marks_of(service.custody.ledger(), tank.id, *span, _)
