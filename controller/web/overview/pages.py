"""The panel's first page."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from calc.message import say
from controller.web.shell.dependencies import RunningService
from controller.web.shell.pages import NavEntry, Page
from controller.web.tanks.outline import outline

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Overview"), "/", order=10)]


@router.get("/")
async def overview_page(page: Page, service: RunningService) -> HTMLResponse:
    tanks = service.site.tanks
    return page(
        "overview/overview.html",
        outlines={name: outline(tank.table) for name, tank in tanks.items()},
        products=list(dict.fromkeys(tank.settings.product for tank in tanks.values())),
    )
