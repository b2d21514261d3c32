"""The tanks as they are now. Nothing here waits for a thread or the database."""

from collections.abc import AsyncIterator

from fastapi import APIRouter, Request
from sse_starlette import EventSourceResponse

from controller.web.shell.dependencies import (
    KnownTank,
    Operator,
    RunningService,
    Translate,
    may_view,
    panel_of,
    token_of,
    user_of,
)
from controller.web.shell.errors import refusals
from controller.web.shell.feed import with_stamp
from controller.web.shell.live_state import LiveState, LiveTank

router = APIRouter(prefix="/api/v1", tags=["Tanks"])

_STALLED_VIEWER_S = 10


@router.get("/tanks")
async def list_tanks(service: RunningService, _: Translate) -> list[LiveTank]:
    """In the order of the site file, all from one instant."""
    return [LiveTank.shown(view, _) for view in service.protection.recent_snapshot().tanks.values()]


@router.get("/tanks/{id}", responses=refusals(404))
async def read_tank(tank: KnownTank, service: RunningService, _: Translate) -> LiveTank:
    """One tank, as in the list."""
    return LiveTank.shown(service.protection.recent_snapshot().tanks[tank.id], _)


@router.post("/tanks/{id}/pump-reset", responses=refusals(404, 409))
async def reset_pump(user: Operator, tank: KnownTank, service: RunningService, _: Translate) -> LiveTank:
    """Operator. End this tank's trip; 409 while the cause lasts."""
    service.protection.reset_pump(tank.id, user.name)
    return await read_tank(tank, service, _)


@router.get("/state")
async def read_state(service: RunningService, _: Translate) -> LiveState:
    """Tanks, alarms and totals by product, all from one instant."""
    return LiveState.of(service.protection.recent_snapshot(), _, service.custody.running)


@router.get("/live", include_in_schema=False)
async def stream_state(request: Request, _: Translate, stamped: bool = False) -> EventSourceResponse:
    """The state twice a second, and a `session` event when this screen's login has ended."""

    async def events() -> AsyncIterator[bytes]:
        has_token = bool(token_of(request))
        async for frame in panel_of(request).feed.frames(_):
            if has_token and not user_of(request):
                has_token = False
                yield b"event: session\ndata: ended\n\n"
            if not may_view(request):
                return
            yield with_stamp(frame) if stamped else frame

    return EventSourceResponse(events(), ping=0, send_timeout=_STALLED_VIEWER_S)
