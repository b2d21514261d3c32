"""What every page and every supervisor needs, with no login."""

import json
from functools import cache
from typing import Literal
from zlib import crc32

from fastapi import APIRouter, Request, Response

from config.site_file import Language
from controller.i18n import catalogue
from controller.web.models import Answer

open_router = APIRouter(tags=["Service"])


class Health(Answer):
    status: Literal["ok"]


@open_router.get("/healthz")
async def health() -> Health:
    """Whether the service is up. A fault of a line, a sensor or storage is an alarm, not a failure here."""
    return Health(status="ok")


@open_router.get("/catalogue/{language}.js", include_in_schema=False)
async def catalogue_script(request: Request, language: Language) -> Response:
    script, tag = _script(language)
    headers = {"ETag": tag, "Cache-Control": "no-cache"}
    if request.headers.get("if-none-match") == tag:
        return Response(status_code=304, headers=headers)
    return Response(script, headers=headers, media_type="text/javascript")


@cache
def _script(language: Language) -> tuple[bytes, str]:
    script = f"globalThis.catalogue = {json.dumps(catalogue(language), ensure_ascii=False)};".encode()
    return script, f'"{crc32(script):x}"'
