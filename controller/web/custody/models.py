"""What the custody routes share: a sealed state, a voiding, and the ways to choose records."""

from collections.abc import AsyncIterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Self

from fastapi import Depends, Path, Query
from pydantic import BeforeValidator, Field, StringConstraints

from calc.message import RefusedError, say
from controller.custody.dips import Dip
from controller.custody.gauging import Caution, Gauging, Method
from controller.custody.ledger import NoSuchRecordError
from controller.custody.recollection import Recollection
from controller.custody.software import Software
from controller.gauging.inputs import Inputs
from controller.records.chain import Record
from controller.web.shell.dependencies import RunningService
from controller.web.shell.models import Answer, Body, TankFigures, Time
from controller.web.shell.refusal import HttpError
from controller.web.trend.routes import QueryTime, read_time

MAX_PAGE = 100
NEWEST = 2**53

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
OptionalWords = Annotated[
    Words | None, BeforeValidator(lambda text: None if isinstance(text, str) and not text.strip() else text)
]
BodyTime = Annotated[
    datetime,
    BeforeValidator(read_time),
    Field(description="With no offset, it is the site's time.", examples=["2030-01-15T09:30:00+03:00"]),
]


class Reason(Body):
    reason: Annotated[Words, Field(max_length=500, examples=["Opened on the wrong tank"])]


class Voiding(Answer):
    time: Time
    who: str | None = Field(examples=["Ivanov"])
    reason: str = Field(examples=["Opened on the wrong tank"])

    @classmethod
    def of(cls, record: Record | None) -> Self | None:
        return None if record is None else cls(time=record.time, who=record.who, reason=record.body["reason"])


class SealedState(TankFigures):
    """A tank as a record keeps it, with all that is needed to compute it again."""

    product: str = Field(examples=["ДТ-З-К5"])
    cautions: tuple[Caution, ...]
    still_s: int = Field(description="Seconds since the level last moved.", examples=[720])
    settling_time_s: float = Field(description="How long the site wants it still.", examples=[600])
    readings: Inputs = Field(description="The raw readings, and the registers that they came from.")
    revision: str = Field(description="Of the site file, the tables and the profiles.")
    software: Software
    method: Method
    dip: Dip | None = Field(description="What was measured by hand, in place of the readings.")
    recollection: Recollection | None = Field(description="The stored samples, in place of the readings.")

    @classmethod
    def of_gauging(cls, gauging: Gauging) -> Self:
        kept: tuple[str, ...] = ("product", "cautions", "still_s", "settling_time_s", "revision", "software")
        kept += ("method", "dip", "recollection")
        more = {name: getattr(gauging, name) for name in kept} | {"readings": gauging.inputs}
        return cls.of(gauging.tank, gauging.time, gauging.state, gauging.horn, gauging.pump_permit, **more)


async def _record_id(
    number: Annotated[int, Path(alias="id", description="The record's number.", examples=[12])],
) -> AsyncIterator[int]:
    try:
        yield number
    except NoSuchRecordError as error:
        raise HttpError(404, error.message) from None


RecordId = Annotated[int, Depends(_record_id)]


@dataclass(frozen=True)
class Span:
    start: datetime | None
    end: datetime | None


async def _period(
    service: RunningService,
    start: Annotated[
        QueryTime, Query(alias="from", description="With no offset, it is the site's time.")
    ] = None,
    end: Annotated[QueryTime, Query(alias="to")] = None,
) -> Span:
    zone = service.site.time_zone
    start, end = (t and (t if t.tzinfo else t.replace(tzinfo=zone)).astimezone(zone) for t in (start, end))
    if start and end and start > end:
        raise RefusedError(say("“from” is later than “to”; swap them"))
    return Span(start, end)


Period = Annotated[Span, Depends(_period)]


@dataclass(frozen=True)
class _Listing:
    """`conditions` are for `Ledger.entries`."""

    conditions: dict[str, Any]
    limit: int


async def _listing(
    period: Period,
    before: Annotated[int, Query(description="Only those with a lower `id`: the next page.")] = NEWEST,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 50,
) -> _Listing:
    return _Listing(
        {"since": period.start, "until": period.end, "before": before, "newest_first": True}, limit
    )


Listing = Annotated[_Listing, Depends(_listing)]
Search = Annotated[
    str, Query(description="Words in the act's or the waybill's number, or the counterparty.", max_length=200)
]
TankFilter = Annotated[str | None, Query(description="Only this tank's.", max_length=32)]
