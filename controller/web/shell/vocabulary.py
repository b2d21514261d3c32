"""The lists that the panel's scripts share with the service, as an ES module."""

import json
from functools import cache

from fastapi import APIRouter, Response

from config.sensors import SENSORS
from controller.gauging.flags import Flag

open_router = APIRouter()


@open_router.get("/vocabulary.js", include_in_schema=False)
async def vocabulary() -> Response:
    """The words are the English templates, which a script passes through `_`."""
    return Response(_module(), media_type="text/javascript", headers={"Cache-Control": "no-cache"})


@cache
def _module() -> str:
    lists = {
        "FLAGS": {
            flag: {
                "badge": flag.badge.template,
                "meaning": flag.meaning.template,
                "estimates": flag.estimates,
            }
            for flag in Flag
        },
        "SENSORS": {
            key: {"title": sensor.title.template, "unit": sensor.unit.template, "vital": sensor.vital}
            for key, sensor in SENSORS.items()
        },
    }
    return "".join(f"export const {name} = {json.dumps(entries)};\n" for name, entries in lists.items())
