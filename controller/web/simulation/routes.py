"""The demo's controls. They are no part of the API, and a real site has none."""

from typing import Annotated

from fastapi import APIRouter, Depends

from calc.message import say
from controller.simulation import Flow, Simulation
from controller.web.shell.dependencies import KnownTank, OperatorOrOnSite, RunningService
from controller.web.shell.models import Body
from controller.web.shell.refusal import HttpError

router = APIRouter(prefix="/simulation", include_in_schema=False)


class Controls(Body):
    flow: Flow | None = None
    sensor_broken: bool | None = None


async def _simulation(service: RunningService) -> Simulation:
    if service.simulation is None:
        raise HttpError(404, say("There is no such page or record"))
    return service.simulation


RunningSimulation = Annotated[Simulation, Depends(_simulation)]


@router.get("/{id}")
def read_controls(depot: RunningSimulation, tank: KnownTank) -> Controls:
    return Controls(flow=depot.flow(tank.id), sensor_broken=depot.sensor_broken(tank.id))


@router.post("/{id}")
def set_controls(
    _who: OperatorOrOnSite, depot: RunningSimulation, tank: KnownTank, wanted: Controls
) -> Controls:
    if wanted.flow is not None:
        depot.set_flow(tank.id, wanted.flow)
    if wanted.sensor_broken is not None:
        depot.set_sensor_broken(tank.id, wanted.sensor_broken)
    return read_controls(depot, tank)
