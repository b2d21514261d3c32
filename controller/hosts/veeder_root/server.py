"""The same bytes as on the serial port, over TCP."""

import asyncio
from collections.abc import AsyncGenerator

from controller.hosts.tcp import TcpServer
from controller.hosts.veeder_root.gauge import Gauge

MAX_CONNECTIONS = 32

_READ_BYTES = 128
_PAUSE_AFTER_REPLY_S = 0.05
_PAUSE_AFTER_NOISE_S = 0.002


class TillServer(TcpServer):
    def __init__(self, address: str, gauge: Gauge) -> None:
        super().__init__(address, "hosts.veeder_root.listen", MAX_CONNECTIONS, _PAUSE_AFTER_REPLY_S)
        self._gauge = gauge

    async def _replies(self, reader: asyncio.StreamReader) -> AsyncGenerator[bytes, None]:
        requests = self._gauge.requests()
        while data := await reader.read(_READ_BYTES):
            for function in requests.feed(data):
                if self._gauge.needs_database(function):
                    yield await asyncio.to_thread(self._gauge.answer, function)
                else:
                    yield self._gauge.answer(function)
            await asyncio.sleep(_PAUSE_AFTER_NOISE_S)
