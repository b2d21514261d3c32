"""Pages: the templates and the navigation."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Annotated
from urllib.parse import quote

from fastapi import Depends, Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from calc.message import Message
from config.site import Site
from controller.i18n import NO_VALUE
from controller.web.shell.dependencies import may_view, panel_of, translator_of

DOCUMENT_ASSETS_URL = "/static/documents"

_TIME_FORMATS = {"ru": "%d.%m.%Y %H:%M:%S", "en": "%Y-%m-%d %H:%M:%S"}
_TABS_BELOW_ORDER = 50


@dataclass(frozen=True)
class NavEntry:
    """A page in the menu. With an `order` under 50 it is also a tab of the top bar, which has room for four.

    A path with `{id}` in it is offered on each tank's page instead.
    """

    title: Message
    path: str
    order: int

    @property
    def is_tab(self) -> bool:
        return self.order < _TABS_BELOW_ORDER

    @property
    def is_for_a_tank(self) -> bool:
        return "{id}" in self.path


class PageRenderer:
    """Called with a template's name and its values."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._service = panel_of(request).service
        self._translator = translator_of(request)
        self._may_view = may_view(request)

    def __call__(self, template: str, /, **values: object) -> HTMLResponse:
        shell = {
            "_": self._translator,
            "language": self._translator.language,
            "number": self._translator.number,
            "when": self._when,
            "segment": lambda name: quote(name, safe=""),
            "site": self._service.site,
            "time_zone": _zone_name(self._service.site),
            "needs_engineer": panel_of(self._request).sessions.first_code is not None,
            "locked": not self._may_view,
            "checks_waiting": self._service.custody.checks_waiting,
            "simulated": self._service.simulation is not None,
            "navigation": self._request.app.state.navigation,
            "current_path": self._request.scope["path"],
        }
        return HTMLResponse(_templates().get_template(template).render(shell | values))

    def _when(self, time: datetime | None) -> str:
        if time is None:
            return NO_VALUE
        return time.astimezone(self._service.site.time_zone).strftime(
            _TIME_FORMATS[self._translator.language]
        )


async def _page(request: Request) -> PageRenderer:
    return PageRenderer(request)


Page = Annotated[PageRenderer, Depends(_page)]


def _zone_name(site: Site) -> str:
    """For a browser elsewhere. The computer's own zone has no name here, so it goes as its present offset."""
    return site.settings.site.time_zone or datetime.now().astimezone().isoformat()[-6:]


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader("controller", "web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
