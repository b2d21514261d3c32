"""The alarm list, silencing and acknowledging. Nothing here waits for a thread or the database."""

from fastapi import APIRouter
from pydantic import Field

from controller.web.shell.dependencies import (
    KnownTank,
    Operator,
    OperatorOrOnSite,
    RunningService,
    Translate,
)
from controller.web.shell.errors import refusals
from controller.web.shell.live_state import LiveAlarm
from controller.web.shell.models import Answer, Body

router = APIRouter(prefix="/api/v1", tags=["Alarms"])
open_router = APIRouter(prefix="/api/v1", tags=["Alarms"])


class Acknowledgement(Body):
    ids: list[str] = Field(description="The alarms that the operator has seen.", examples=[["high:1:"]])


class Silenced(Answer):
    horn: bool = Field(description="Whether the horn still sounds.", examples=[False])


@router.get("/alarms")
async def list_alarms(service: RunningService, _: Translate) -> list[LiveAlarm]:
    """Every alarm that is active or unacknowledged, the most urgent first."""
    return [LiveAlarm.of(alarm, _) for alarm in service.protection.recent_snapshot().alarms]


@router.post("/alarms/acknowledge")
async def acknowledge_alarms(
    user: Operator, seen: Acknowledgement, service: RunningService, _: Translate
) -> list[LiveAlarm]:
    """Operator. An alarm that has gone meanwhile is passed over. Answers with the list as it then stands."""
    for alarm in service.protection.recent_snapshot().alarms:
        if alarm.key.id in seen.ids:
            service.protection.acknowledge(alarm.key.id, user.name)
    return await list_alarms(service, _)


@open_router.post("/silence")
async def silence_all(who: OperatorOrOnSite, service: RunningService) -> Silenced:
    """Operator, or anyone at the panel PC itself. Stop every horn until the next new alarm."""
    service.protection.silence(None, who)
    return Silenced(horn=any(view.horn for view in service.protection.recent_snapshot().tanks.values()))


@open_router.post("/tanks/{id}/silence", responses=refusals(404))
async def silence_tank(who: OperatorOrOnSite, tank: KnownTank, service: RunningService) -> Silenced:
    """Operator, or anyone at the panel PC itself. Stop this tank's horn until the next new alarm."""
    service.protection.silence(tank.id, who)
    return Silenced(horn=service.protection.recent_snapshot().tanks[tank.id].horn)
