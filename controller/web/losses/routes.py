"""A tank's losses: the API, the page and the monthly report."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from calc.losses.result import Analysis
from calc.message import RefusedError, say
from controller.losses import wording
from controller.losses.analyst import MONTH, analyse_history
from controller.losses.charts import charts
from controller.losses.report import figures, largest_steps, monthly_report
from controller.service import Service
from controller.web.losses.models import Losses
from controller.web.shell.dependencies import KnownTank, RunningService, Translate
from controller.web.shell.document_response import Paper
from controller.web.shell.errors import refusals
from controller.web.shell.pages import NavEntry, Page
from controller.web.trend.routes import QueryTime, with_zone

router = APIRouter(tags=["Tanks"])
navigation = [NavEntry(say("Losses"), "/tanks/{id}/losses", order=55)]

_SPANS = {3: say("3 days"), 30: say("30 days"), 90: say("90 days")}


@router.get("/api/v1/tanks/{id}/losses", responses=refusals(404, 503))
def tank_losses(
    tank: KnownTank,
    service: RunningService,
    start: Annotated[QueryTime, Query(alias="from", description="By default, 30 days before `to`.")] = None,
    end: Annotated[QueryTime, Query(alias="to", description="By default, now.")] = None,
) -> Losses:
    """Of up to 366 days of the tank's own history. It takes a few seconds."""
    end = with_zone(end, service.site) if end else service.clock.now()
    start = with_zone(start, service.site) if start else end - MONTH
    if start > end:
        raise RefusedError(say("“from” is later than “to”; swap them"))
    return Losses.model_validate(wording.as_json(_analysis(service, tank.id, start, end), UTC))


@router.get("/tanks/{id}/losses", include_in_schema=False)
def losses_page(
    page: Page,
    tank: KnownTank,
    service: RunningService,
    _: Translate,
    days: Annotated[int, Query(ge=1, le=366)] = MONTH.days,
) -> HTMLResponse:
    now, zone = service.clock.now(), service.site.time_zone
    found = _analysis(service, tank.id, now - timedelta(days), now)
    return page(
        "losses/losses.html",
        tank=tank,
        days=days,
        spans=_SPANS,
        found=found,
        wording=wording,
        figures=figures(found),
        charts=charts(found, zone, _),
        steps=largest_steps(found, zone),
    )


@router.get("/tanks/{id}/losses/report", include_in_schema=False)
def report_page(
    paper: Paper,
    tank: KnownTank,
    service: RunningService,
    _: Translate,
    month: Annotated[str | None, Query(pattern=r"^2\d\d\d-(0[1-9]|1[0-2])$")] = None,
) -> Response:
    """Of a calendar month, and by default of this one so far."""
    site = service.site
    today = service.clock.now().astimezone(site.time_zone).date()
    first = date.fromisoformat(f"{month}-01") if month else today.replace(day=1)
    earlier, later = ((first + timedelta(days)).replace(day=1) for days in (-1, 31))
    start, end = (with_zone(datetime.combine(day, time()), site) for day in (first, later))
    report = monthly_report(site, tank, first, _analysis(service, tank.id, start, end), _)
    months = {"earlier": earlier, "later": later if later <= today else None}
    return paper(report, f"losses-{first:%Y-%m}", "losses/report.html", **months)


def _analysis(service: Service, tank: str, start: datetime, end: datetime) -> Analysis:
    return analyse_history(service.site, service.recorder, [tank], start, end)[tank]
