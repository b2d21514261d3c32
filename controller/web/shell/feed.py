"""The live state for every screen: one snapshot a tick, serialised once for each language."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable

from controller.i18n import Translator
from controller.service import Service
from controller.web.shell.live_state import LiveState

TICK_S = 0.5


def with_stamp(frame: bytes) -> bytes:
    """With the time as a comment, by which a screen that has fallen behind can tell that the state is old."""
    return frame.removesuffix(b"\n") + b": %d ms\n\n" % (time.monotonic() * 1000)


class Feed:
    """With no viewers it does nothing. A slow viewer misses ticks, and nothing queues up for it."""

    def __init__(self, service: Callable[[], Service]) -> None:
        self._service = service
        self._tick = -1
        self._frames: dict[str, bytes] = {}
        self.is_open = True

    async def frames(self, translator: Translator) -> AsyncIterator[bytes]:
        """Server-sent events, until the server stops and clears `is_open`."""
        while self.is_open:
            yield self._frame(translator)
            await asyncio.sleep(TICK_S - time.monotonic() % TICK_S)

    def _frame(self, translator: Translator) -> bytes:
        if (tick := int(time.monotonic() // TICK_S)) != self._tick:
            service, self._tick, self._frames = self._service(), tick, {}
            self._snapshot, self._running = service.protection.recent_snapshot(), service.custody.running
        if translator.language not in self._frames:
            state = LiveState.of(self._snapshot, translator, self._running)
            self._frames[translator.language] = f"data: {state.model_dump_json()}\n\n".encode()
        return self._frames[translator.language]
