"""What is running, what is in doubt about the site, and the API's reference."""

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from calc.message import say
from controller.web.shell.dependencies import RunningService
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("System"), "/system", order=90)]


@router.get("/system")
async def system_page(page: Page, service: RunningService) -> HTMLResponse:
    unverified: dict[str, list[str]] = {}
    for device in service.site.devices.values():
        if not device.profile.verified:
            unverified.setdefault(device.settings.profile, []).append(device.id)
    return page("system/system.html", software=service.custody.software, unverified_maps=unverified)


@router.get("/reminders")
async def reminders_fragment(page: Page) -> HTMLResponse:
    """For a kiosk, which may show one page for months."""
    return page("system/reminders.html")


@router.get("/docs")
def api_page(page: Page, request: Request) -> HTMLResponse:
    """The OpenAPI document, drawn without the usual viewer from a CDN."""
    document = request.app.openapi()
    groups: dict[str, list[tuple[str, str, object]]] = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            groups.setdefault(operation.get("tags", ["Service"])[0], []).append((method, path, operation))
    return page(
        "system/api.html", info=document["info"], groups=groups, schemas=document["components"]["schemas"]
    )
