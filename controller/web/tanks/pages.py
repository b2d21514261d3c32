"""A tank's own pages, but for its trend."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from config.tank import SiteTank
from controller.gauging.methods import method_of
from controller.web.shell.dependencies import KnownTank, RunningService
from controller.web.shell.pages import Page
from controller.web.tanks import simon_working, static_working
from controller.web.tanks.outline import outline

router = APIRouter(include_in_schema=False)

_WORKINGS = {"simon": simon_working, "static": static_working}


@router.get("/tanks/{id}/fit")
async def fit_page(page: Page, tank: KnownTank) -> HTMLResponse:
    return _tank_page(page, "tanks/fit.html", tank)


@router.get("/tanks/{id}/details")
async def details_page(page: Page, tank: KnownTank) -> HTMLResponse:
    return _tank_page(page, "tanks/details.html", tank)


@router.get("/tanks/{id}/working")
async def working_page(page: Page, known: KnownTank, service: RunningService) -> HTMLResponse:
    """Of one instant, and not live: figures that keep changing cannot be retraced."""
    view = service.protection.recent_snapshot().tanks[known.id]
    tank, state, stock = view.tank, view.state, view.state.stock
    method, working = method_of(tank), _WORKINGS[tank.settings.method]
    return _tank_page(
        page,
        "tanks/working.html",
        tank,
        time=view.time,
        state=state,
        steps=working.steps(tank, state.inputs, stock) if stock else [],
        terms=working.terms(tank, stock) if stock else [],
        departures=method.misfits(tank) + (method.departures(tank, stock) if stock else []),
        method=method.title,
        allowed_pct=stock and method.allowed_pct(stock),
        limit_source=working.LIMIT_SOURCE,
    )


def _tank_page(page: Page, template: str, tank: SiteTank, **values: object) -> HTMLResponse:
    return page(template, tank=tank, outline=outline(tank.table), **values)
