"""Whether the records can believe the clock."""

from fastapi import APIRouter
from pydantic import Field

from controller.web.shell.dependencies import Engineer, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, Time

router = APIRouter(prefix="/api/v1", tags=["Stock"])


class ClockState(Answer):
    time: Time
    doubt: str | None = Field(description="Why records are flagged `clock_doubtful` now, if they are.")


@router.get("/clock")
def read_clock(service: RunningService, _: Translate) -> ClockState:
    """The time that a record would get."""
    doubt = service.recorder.clock_watch.doubt()
    return ClockState(time=service.clock.now(), doubt=_(doubt) if doubt else None)


@router.post("/clock/confirm", responses=refusals(503))
def confirm_clock(user: Engineer, service: RunningService, _: Translate) -> ClockState:
    """Engineer. The clock is right as it stands, which ends the doubt and the `clock` alarm."""
    service.recorder.confirm_clock(user.name)
    return read_clock(service, _)
