"""The application: every feature's routes, behind the request filter."""

from functools import cache
from importlib import import_module
from importlib.metadata import version
from itertools import product
from pkgutil import walk_packages

from fastapi import FastAPI, Request
from fastapi.routing import APIRoute
from starlette.types import ASGIApp, Receive, Scope, Send

from controller import web
from controller.web.shell.dependencies import Panel, login_needed, may_view
from controller.web.shell.errors import answer_errors, common_refusals
from controller.web.shell.pages import NavEntry
from controller.web.shell.request_filter import RequestFilter

_DESCRIPTION = (
    "Tank gauging and overfill protection. Reading needs no login unless the site asks for it. "
    "Writing takes `Authorization: Bearer TOKEN`, with a token from `POST /api/v1/session`. "
    "Names carry their units, times are ISO 8601 with an offset, and an unknown value is `null`."
)


def create_app(panel: Panel) -> FastAPI:
    app = FastAPI(
        title="simon3m",
        version=version("simon3m"),
        description=_DESCRIPTION,
        openapi_url=None,
        redirect_slashes=False,
    )
    routes, app.state.navigation = _features()
    app.router.routes.extend(routes)
    app.state.panel = panel
    answer_errors(app)
    app.add_middleware(RequestFilter)
    return app


@cache
def _features() -> tuple[list[APIRoute], list[NavEntry]]:
    """A module's `router` is closed to strangers where the site asks for that; its `open_router` never is.

    The routes are taken as they are. `include_router` would build each of them again, at a cost of 3 MiB.
    """
    modules = [import_module(found.name) for found in walk_packages(web.__path__, f"{web.__name__}.")]
    routes = []
    for module, name in product(modules, ("open_router", "router")):
        for route in getattr(module, name).routes if hasattr(module, name) else ():
            route.operation_id = route.unique_id = route.name
            route.responses = common_refusals() | route.responses
            if name == "router":
                route.app = _for_viewers(route.app)
            routes.append(route)
    entries = (entry for module in modules for entry in getattr(module, "navigation", ()))
    return routes, sorted(entries, key=lambda entry: entry.order)


def _for_viewers(route: ASGIApp) -> ASGIApp:
    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        if not may_view(Request(scope)):
            raise login_needed()
        await route(scope, receive, send)

    return answer
