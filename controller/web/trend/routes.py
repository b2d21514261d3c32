"""A tank's trend."""

import re
from datetime import datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BeforeValidator, Field
from pydantic_core import to_json

from calc.message import RefusedError, say
from config.site import Site
from controller.gauging.flags import Quality
from controller.records.history import MAX_POINTS
from controller.web.shell.dependencies import KnownTank, RunningService
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Time, iso_time

router = APIRouter(prefix="/api/v1", tags=["Tanks"])

_DEFAULT_SPAN = timedelta(days=1)
_YEARS = range(1900, 3000)


class Values(Answer):
    level_mm: float | None = Field(description="H, mm.", examples=[2210.0])
    water_level_mm: float | None = Field(description="Hв, mm.", examples=[20.0])
    density_kg_m3: float | None = Field(description="ρ, kg/m³.", examples=[824.5])
    temperature_c: float | None = Field(description="T, °C.", examples=[15.2])
    volume_m3: float | None = Field(description="V, m³.", examples=[22.08])
    mass_t: float | None = Field(description="m, tonnes.", examples=[18.205])
    mass_error_pct: float | None = Field(description="δm, ± per cent of the mass.", examples=[0.29])


class HistoryPoint(Values):
    """The means over one step. A value that was unknown for the whole step is `null`."""

    time: Time = Field(description="Where the step's data begins.")
    quality: Quality = Field(description="The worst in the step.")
    min: Values
    max: Values


def read_time(text: object) -> datetime:
    """The plus of an offset arrives as a space, unless the caller remembered to escape it."""
    text = text if isinstance(text, str) else ""
    try:
        time = datetime.fromisoformat(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text.strip()))
    except ValueError:
        time = None
    if time is None or time.year not in _YEARS:
        raise RefusedError(say("must be a time between 1900 and 2999, such as 2030-01-15T09:30:00+03:00"))
    return time


QueryTime = Annotated[datetime | None, BeforeValidator(read_time)]


@router.get("/tanks/{id}/history", response_model=list[HistoryPoint], responses=refusals(404, 503))
def tank_history(
    tank: KnownTank,
    service: RunningService,
    start: Annotated[QueryTime, Query(alias="from", description="By default, a day before `to`.")] = None,
    end: Annotated[QueryTime, Query(alias="to", description="By default, now.")] = None,
    points: Annotated[int, Query(ge=1, description=f"At most so many, and never over {MAX_POINTS}.")] = 500,
) -> Response:
    """Even steps, oldest first. An outage is one point of nulls. A time with no offset is the site's."""
    end = with_zone(end, service.site) if end else service.clock.now()
    start = with_zone(start, service.site) if start else end - _DEFAULT_SPAN
    if start > end:
        raise RefusedError(say("“from” is later than “to”; swap them"))
    found = [
        {
            **point.mean,
            "time": iso_time(point.time),
            "quality": point.quality,
            "min": point.min,
            "max": point.max,
        }
        for point in service.recorder.history(tank.id, start, end, points)
    ]
    # Written out here, on the pool, and not by the event loop, which also carries the alarms.
    return Response(to_json(found), media_type="application/json")


def with_zone(time: datetime, site: Site) -> datetime:
    return time if time.tzinfo else time.replace(tzinfo=site.time_zone).astimezone(site.time_zone)
