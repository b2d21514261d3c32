"""What a person tells the service of a tank: a laboratory density, and that its readings are right."""

from fastapi import APIRouter
from pydantic import Field

from calc.message import RefusedError, say
from config.keys import Density, Name
from controller.gauging.method import carried
from controller.web.shell.dependencies import Engineer, KnownTank, Operator, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.live_state import LiveTank
from controller.web.shell.models import Body

router = APIRouter(prefix="/api/v1/tanks/{id}", tags=["Tanks"], responses=refusals(404))

# A tank's band is for its own temperatures, which may lie 40 °C from the laboratory's.
_BEYOND_BAND_KG_M3 = 30.0


class SampleDensity(Body):
    density_kg_m3: Density = Field(description="As measured, kg/m³.", examples=[835.4])
    temperature_c: float = Field(
        ge=-50, le=150, description="Of the sample when measured, °C.", examples=[20]
    )


class Confirmation(Body):
    reason: Name = Field(description="How the level was checked.", examples=["Dipped: 2810 mm"])


@router.post("/lab-density")
async def enter_lab_density(
    user: Operator, tank: KnownTank, sample: SampleDensity, service: RunningService, _: Translate
) -> LiveTank:
    """Operator. The tank goes by it whenever it has no live densitometer. It is sealed with who and when."""
    settings = tank.settings
    least, most = settings.min_density_kg_m3, settings.max_density_kg_m3
    at_15 = carried(settings.group, sample.density_kg_m3, sample.temperature_c, 15)
    if at_15 is None or not least - _BEYOND_BAND_KG_M3 <= at_15 <= most + _BEYOND_BAND_KG_M3:
        raise RefusedError(
            say(
                "{density:g} kg/m³ at {temperature:g} °C is far from this tank's {least:g} to {most:g} "
                "kg/m³; check both figures and the tank",
                density=sample.density_kg_m3,
                temperature=sample.temperature_c,
                least=least,
                most=most,
            )
        )
    service.protection.set_lab_density(tank.id, sample.density_kg_m3, sample.temperature_c, user.name)
    return LiveTank.shown(service.protection.recent_snapshot().tanks[tank.id], _)


@router.post("/confirm")
async def confirm_readings(
    user: Engineer, tank: KnownTank, word: Confirmation, service: RunningService, _: Translate
) -> LiveTank:
    """Engineer. End every doubt of the level and the density. A trip still needs its reset.

    With the sensor dead, this says that the tank is under H0.9, so that it can be isolated.
    """
    service.protection.confirm(tank.id, user.name, word.reason)
    return LiveTank.shown(service.protection.recent_snapshot().tanks[tank.id], _)
