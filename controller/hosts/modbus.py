"""The Modbus TCP server.

It is not pymodbus's, which queues replies without limit for a host that does not read them.
"""

import asyncio
import struct
from collections.abc import AsyncGenerator

from config.hosts import ModbusHostSettings
from controller.clock import Clock
from controller.hosts.registers import answer
from controller.hosts.tcp import TcpServer
from controller.protection.site_protection import SiteProtection

MAX_CONNECTIONS = 100

_HEADER = struct.Struct(">HHHB")
_MAX_FRAME_BYTES = 254
_PAUSE_AFTER_REPLY_S = 0.02


class ModbusServer(TcpServer):
    def __init__(self, settings: ModbusHostSettings, protection: SiteProtection, clock: Clock) -> None:
        super().__init__(settings.listen, "hosts.modbus.listen", MAX_CONNECTIONS, _PAUSE_AFTER_REPLY_S)
        self._word_order = settings.word_order
        self._protection = protection
        self._clock = clock
        self._started_s = clock.monotonic()

    async def _replies(self, reader: asyncio.StreamReader) -> AsyncGenerator[bytes, None]:
        while True:
            transaction, protocol, length, unit = _HEADER.unpack(await reader.readexactly(_HEADER.size))
            if protocol != 0 or not 2 <= length <= _MAX_FRAME_BYTES:
                return
            request = await reader.readexactly(length - 1)
            heartbeat = int(self._clock.monotonic() - self._started_s)
            reply = answer(unit, request, self._protection.recent_snapshot(), heartbeat, self._word_order)
            yield _HEADER.pack(transaction, 0, len(reply) + 1, unit) + reply
