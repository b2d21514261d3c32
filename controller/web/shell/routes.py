"""What every page and every supervisor needs, with no login.

Scripts and styles come from memory. Read from the disk, they would wait for a thread behind slow queries,
and a page without them cannot silence the horn.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePath
from typing import Literal, get_args
from zlib import crc32

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse

from config.language import Language
from controller.i18n import catalogue
from controller.web.shell.models import Answer
from controller.web.shell.pages import DOCUMENT_ASSETS_URL

open_router = APIRouter(tags=["Service"])

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


class Health(Answer):
    status: Literal["ok"]


@open_router.get("/healthz")
async def health() -> Health:
    """Whether the service is up. A fault of a line, a sensor or storage is an alarm, not a failure here."""
    return Health(status="ok")


@open_router.get("/openapi.json", include_in_schema=False)
def openapi_document(request: Request) -> JSONResponse:
    """On the pool: FastAPI's own route would hold up the alarms for the second that the first call takes."""
    return JSONResponse(request.app.openapi())


@open_router.get("/static/{name:path}", include_in_schema=False)
async def asset(request: Request, name: str) -> Response:
    if (content := _assets().get(f"/static/{name}")) is None:
        raise HTTPException(404)
    headers = {"ETag": f'"{crc32(content):x}"', "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    return Response(content, headers=headers, media_type=_MEDIA_TYPES[PurePath(name).suffix])


@cache
def _assets() -> Mapping[str, bytes]:
    assets = dict(_files_under(files("controller.web"), "/static"))
    assets.update(_files_under(files("controller.documents") / "assets", DOCUMENT_ASSETS_URL))
    for language in get_args(Language):
        words = json.dumps(catalogue(language), ensure_ascii=False)
        assets[f"/static/catalogue/{language}.js"] = f"globalThis.catalogue = {words};".encode()
    return assets


def _files_under(folder: Traversable, url: str) -> Iterator[tuple[str, bytes]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files_under(entry, f"{url}/{entry.name}")
        elif PurePath(entry.name).suffix in _MEDIA_TYPES:
            yield f"{url}/{entry.name}", entry.read_bytes()
