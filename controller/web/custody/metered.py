"""Metered flows from a till or a meter."""

from datetime import timedelta
from typing import Annotated, Self

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import Field, model_validator

from calc.message import RefusedError, say
from config.jobs.common import one_of
from config.metered_file import parse_flows
from config.site import Site
from controller.custody.metering import Booked, Report
from controller.custody.operations import Kind
from controller.records.flows import Source
from controller.web.custody.models import BodyTime, Period, Words
from controller.web.shell.dependencies import KnownTank, MeteredWriter, RunningService, body_limit
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Body, Time
from controller.web.trend.routes import with_zone

router = APIRouter(prefix="/api/v1", tags=["Metered flows"], responses=refusals(404, 503))

MOST_ENTRIES = 20_000
_MOST_FILE_BYTES = 5 * 2**20

Amount = Annotated[float, Field(gt=0, le=1e10, strict=True)]


class MeteredEntry(Body):
    reference: Words = Field(
        description="The till's own. One that comes again counts once.", examples=["2/1841"]
    )
    time: BodyTime
    kind: Kind
    volume_l: Amount | None = Field(default=None, description="At the tank's temperature.", examples=[40.0])
    mass_t: Amount | None = None

    @model_validator(mode="after")
    def _has_one_amount(self) -> Self:
        one_of(self, "volume_l", "mass_t")
        return self

    def report(self, site: Site) -> Report:
        sign = 1 if self.kind == "receipt" else -1
        volume_l, mass_t = (amount and sign * amount for amount in (self.volume_l, self.mass_t))
        return Report(self.reference, with_zone(self.time, site), volume_l, mass_t)


class MeteredBatch(Body):
    entries: tuple[MeteredEntry, ...] = Field(max_length=MOST_ENTRIES)


class BookedFlow(Answer):
    reference: str
    time: Time
    kind: Kind
    volume_l: float | None
    mass_t: float
    source: Source


@router.post("/tanks/{id}/metered", responses=refusals(409))
@body_limit(_MOST_FILE_BYTES)
def book_flows(who: MeteredWriter, tank: KnownTank, batch: MeteredBatch, service: RunningService) -> Booked:
    """Operator, or a token made for metered flows. All of them are booked, or none."""
    return service.custody.metering.book(
        tank.id, [entry.report(service.site) for entry in batch.entries], who
    )


@router.post("/tanks/{id}/metered-file", responses=refusals(409))
@body_limit(_MOST_FILE_BYTES)
async def book_file(
    who: MeteredWriter,
    tank: KnownTank,
    request: Request,
    service: RunningService,
    name: Annotated[str, Query(max_length=255, description="The file's name.")] = "flows.csv",
) -> Booked:
    """The same from a till's CSV file or workbook, which is the body as it is."""
    data = await request.body()

    def book() -> Booked:
        rows, site = parse_flows(data, name, tank.id), service.site
        if len(rows) > MOST_ENTRIES:
            raise RefusedError(say("The file has over {most} flows; split it", most=MOST_ENTRIES))
        reports = [
            Report(r.reference, with_zone(r.time, site), r.volume_l, r.mass_t, r.line.place) for r in rows
        ]
        return service.custody.metering.book(tank.id, reports, who)

    return await run_in_threadpool(book)


@router.get("/tanks/{id}/metered")
def list_flows(tank: KnownTank, service: RunningService, period: Period) -> list[BookedFlow]:
    """Oldest first, and 20,000 at most. By default, those of the last day."""
    start = period.start or (period.end or service.clock.now()) - timedelta(days=1)
    end = period.end or max(start, service.clock.now()) + timedelta(days=1)
    return [
        BookedFlow(
            reference=flow.reference,
            time=flow.time,
            kind="receipt" if flow.mass_t > 0 else "issue",
            volume_l=flow.volume_l and abs(flow.volume_l),
            mass_t=abs(flow.mass_t),
            source=flow.source,
        )
        for flow in service.recorder.flows(tank.id, start, end, MOST_ENTRIES)
    ]
