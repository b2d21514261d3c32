"""The page of present alarms."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from calc.message import say
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Alarms"), "/alarms", order=20)]


@router.get("/alarms")
async def alarms_page(page: Page) -> HTMLResponse:
    return page("alarms/alarms.html")
