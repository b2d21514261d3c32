"""The engineer's screens. Anyone who may view can look; acting asks for an engineer's login."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from calc.message import say
from config.tables.units import CHOICES
from controller.commissioning.changes import warnings_of
from controller.web.setup.labels import choice_label
from controller.web.shell.dependencies import KnownTank, RunningService
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
navigation = [
    NavEntry(say("Commissioning"), "/commissioning", order=70),
    NavEntry(say("Settings"), "/commissioning/{id}", order=70),
]


@router.get("/commissioning")
def commissioning_page(page: Page, service: RunningService) -> HTMLResponse:
    site = service.site
    return page(
        "commissioning/index.html", site=site, warnings={name: warnings_of(site, name) for name in site.tanks}
    )


@router.get("/commissioning/{id}")
def tank_settings_page(page: Page, tank: KnownTank, service: RunningService) -> HTMLResponse:
    site = service.site
    under_liquid = {other.pressure for other in site.settings.tanks}
    gauges = [name for name, device in site.devices.items() if "pressure_mbar" in device.values]
    vapour_sensors = [
        name for name in gauges if name not in under_liquid or name == tank.settings.vapour_pressure
    ]
    return page(
        "commissioning/tank.html",
        tank=tank,
        vapour_sensors=vapour_sensors,
        units=CHOICES,
        choice_label=choice_label,
    )
