"""Finding a line's devices, reading one with the draft's register map, and finding a value in one."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from pydantic import Field

from calc.message import Message, say
from config.line import LineSettings
from config.problems import BadInputError
from config.site_edit import Place
from controller.commissioning.draft import SiteDraft
from controller.commissioning.line_work import Work, is_polled
from controller.web.setup.labels import choice_label, label_of
from controller.web.setup.places import spelled
from controller.web.setup.state import DevicePlace, Draft, LinePlace
from controller.web.shell.dependencies import Engineer, RunningService, panel_of
from controller.web.shell.models import Body
from controller.web.shell.pages import Page
from drivers.preview import preview
from drivers.scan.fits import Fit, fitting_profiles
from drivers.scan.matching import Sighting
from drivers.scan.search import find_values
from drivers.scan.sweep import Found, find_devices

router = APIRouter(prefix="/setup", include_in_schema=False)

_READ_EVERY_S = 0.5
_MATCHES_SHOWN = 8


class Scan(Body):
    last_address: int = Field(ge=1, le=247)
    every_rate: bool


class Search(Body):
    quantity: str
    shown: str


@dataclass(frozen=True)
class Scanned:
    devices: list[tuple[Found, list[Fit]]]
    notes: list[Message]


@router.get("/scan")
def scan_page(page: Page, draft: Draft, place: LinePlace, service: RunningService) -> HTMLResponse:
    line = draft.line(place)
    return page("setup/scan.html", at=spelled(place), line=line, polled=is_polled(service.site, line))


@router.post("/scan", status_code=204)
def start_scan(request: Request, user: Engineer, draft: Draft, place: LinePlace, scan: Scan) -> None:
    line = draft.line(place)
    panel_of(request).line_work.start("scan", line.id, line, partial(_scan, line, scan), user.name)


@router.post("/read", status_code=204)
def start_reading(request: Request, user: Engineer, draft: Draft, place: DevicePlace) -> None:
    line, device = draft.line_of(place), draft.device(place)
    panel_of(request).line_work.start("read", device.id, line, partial(_read, draft, place, line), user.name)


@router.post("/search", status_code=204)
def start_search(request: Request, user: Engineer, draft: Draft, place: DevicePlace, search: Search) -> None:
    line, keys = draft.line_of(place), draft.at(place)
    task = partial(_search, line, keys["address"], Sighting.parse(search.quantity, search.shown))
    panel_of(request).line_work.start("search", str(keys["id"]), line, task, user.name)


@router.post("/stop", status_code=204)
def stop_work(request: Request, _user: Engineer) -> None:
    panel_of(request).line_work.end()


@router.get("/work")
def work_fragment(
    request: Request, page: Page, draft: Draft, name: str, of_line: bool = False
) -> HTMLResponse:
    """How the work on this line or device stands. Asking keeps it going."""
    line_work = panel_of(request).line_work
    work = line_work.latest_of("scan") if of_line else line_work.latest_of("read", "search")
    if work and work.name != name:
        work = None
    if work:
        work.watch()
    tables: dict[str, list[dict[str, Any]]] = {key: draft.at([key]) or [] for key in ("lines", "devices")}
    return page("setup/work.html", work=work, label_of=label_of, choice_label=choice_label, **tables)


def _scan(line: LineSettings, scan: Scan, work: Work) -> None:
    bauds, parities = ([], []) if scan.every_rate else ([line.baud], [line.parity])
    findings = find_devices(
        line.port, range(1, scan.last_address + 1), bauds, parities, work.watcher, line.rts
    )
    devices = []
    for found in findings.devices:
        goes_on = not (found.warning or work.is_called_off())
        fits = fitting_profiles(found.line(line.port), found.address, work.watcher) if goes_on else []
        devices.append((found, fits))
    stopped = [say("The scan was stopped, so there may be more devices.")] if work.is_called_off() else []
    work.result = Scanned(devices, findings.notes + stopped)


def _read(draft: SiteDraft, place: Place, line: LineSettings, work: Work) -> None:
    """With the map as it is at each turn, so that an edit shows at once."""
    while not work.is_called_off():
        try:
            work.result, work.failure = preview(line, draft.device(place)), None
        except BadInputError as error:
            work.result, work.failure = None, say("{reason}", reason=error.problems[0])
        time.sleep(_READ_EVERY_S)
    work.result = None


def _search(line: LineSettings, address: int, sighting: Sighting, work: Work) -> None:
    matches = find_values(line, address, [sighting], (), work.watcher)[sighting]
    work.result = sighting.quantity, matches[:_MATCHES_SHOWN]
