"""The application: every feature's routes, behind the request filter."""

from functools import cache
from importlib import import_module
from importlib.metadata import version
from pkgutil import walk_packages

from fastapi import APIRouter, Depends, FastAPI

from controller import web
from controller.web.shell.dependencies import Panel, viewer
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
    app.router.routes.extend(routes.routes)
    app.state.panel = panel
    answer_errors(app)
    app.add_middleware(RequestFilter)
    return app


@cache
def _features() -> tuple[APIRouter, list[NavEntry]]:
    """A module's `router` is closed to strangers where the site asks for that; its `open_router` never is."""
    routes = APIRouter(generate_unique_id_function=lambda route: route.name, responses=common_refusals())
    modules = [import_module(found.name) for found in walk_packages(web.__path__, f"{web.__name__}.")]
    for module in modules:
        if hasattr(module, "open_router"):
            routes.include_router(module.open_router)
        if hasattr(module, "router"):
            routes.include_router(module.router, dependencies=[Depends(viewer)])
    entries = (entry for module in modules for entry in getattr(module, "navigation", ()))
    return routes, sorted(entries, key=lambda entry: entry.order)
