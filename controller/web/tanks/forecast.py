"""Will it fit?"""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from calc import simon
from calc.message import RefusedError, say
from controller.conflict import ConflictError
from controller.gauging.flags import Quality
from controller.gauging.forecast import Verdict, forecast, volume_of
from controller.web.shell.dependencies import KnownTank, RunningService
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer, rounded

router = APIRouter(prefix="/api/v1", tags=["Tanks"])

Amount = Annotated[
    float | None, Query(ge=-1e6, le=1e6, allow_inf_nan=False, description="Below zero for an issue.")
]


class Outlook(Answer):
    """A level beyond the calibration table is `null`."""

    verdict: Verdict
    quality: Quality = Field(description="Of the state that the forecast starts from.")
    volume_m3: float = Field(description="The planned amount, m³.", examples=[8.0])
    mass_t: float = Field(description="The planned amount, tonnes.", examples=[6.596])
    level_mm: float | None = Field(description="The level that it would bring, mm.", examples=[1890.4])
    percent_full: float | None = Field(description="By volume, afterwards.", examples=[73.5])
    mass_error_pct: float | None = Field(
        description="The limit that the transfer would have.", examples=[0.61]
    )


@router.get("/tanks/{id}/forecast", responses=refusals(404, 409))
async def forecast_level(
    known: KnownTank, service: RunningService, volume_m3: Amount = None, mass_t: Amount = None
) -> Outlook:
    """Where a planned `volume_m3` or `mass_t` would bring the level, at the density now in the tank."""
    view = service.protection.recent_snapshot().tanks[known.id]
    if (volume_m3 is None) == (mass_t is None):
        raise RefusedError(say("Give either volume_m3 or mass_t"))
    if (stock := view.state.stock) is None or view.state.room_to_trip is None:
        raise ConflictError(say("The tank's volume is unknown at present, so there is no forecast"))
    change_m3 = volume_m3 or volume_of(mass_t or 0, stock)
    found = forecast(view.tank, view.state, stock, change_m3)
    level_mm = found.level_mm
    return Outlook(
        verdict=found.verdict,
        quality=view.state.quality,
        volume_m3=round(change_m3, 3),
        mass_t=simon.mass_t(change_m3, stock.density_kg_m3) if mass_t is None else mass_t,
        level_mm=level_mm,
        percent_full=None if level_mm is None else round(view.tank.percent_full(level_mm), 2),
        mass_error_pct=rounded(found.transfer.mass_error_pct, 4) if found.transfer else None,
    )
