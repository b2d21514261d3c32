"""The Modbus TCP server.

It is not pymodbus's, which queues replies without limit for a host that does not read them.
"""

import asyncio
import socket
import struct
from contextlib import suppress
from threading import Thread
from typing import Self

from controller.clock import Clock
from controller.hosts.registers import answer
from controller.listening import listen
from controller.protection.site_protection import SiteProtection

MAX_CONNECTIONS = 100

_HEADER = struct.Struct(">HHHB")
_MAX_FRAME_BYTES = 254
_PAUSE_AFTER_REPLY_S = 0.02
_UNREAD_LIMIT_S = 10.0


class ModbusServer:
    def __init__(self, address: str, protection: SiteProtection, clock: Clock) -> None:
        self._address = address
        self._protection = protection
        self._clock = clock
        self._started_s = clock.monotonic()
        self._by_last_request: dict[asyncio.StreamWriter, None] = {}
        self._stopping = asyncio.Event()

    def __enter__(self) -> Self:
        listener = listen(self._address, "hosts.modbus.listen")
        self.port: int = listener.getsockname()[1]
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._run, args=(listener,), name="modbus-tcp", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    @property
    def connections(self) -> int:
        return len(self._by_last_request)

    def _run(self, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve(listener))

    async def _serve(self, listener: socket.socket) -> None:
        server = await asyncio.start_server(self._converse, sock=listener, limit=4096)
        await self._stopping.wait()
        server.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """The connection that has been quiet longest makes way, so that dead ones never lock a host out."""
        if len(self._by_last_request) >= MAX_CONNECTIONS:
            self._drop(next(iter(self._by_last_request)))
        self._by_last_request[writer] = None
        with suppress(asyncio.IncompleteReadError, asyncio.CancelledError, OSError):
            while await self._answer_one(reader, writer):
                await asyncio.sleep(_PAUSE_AFTER_REPLY_S)
        self._drop(writer)

    async def _answer_one(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> bool:
        transaction, protocol, length, unit = _HEADER.unpack(await reader.readexactly(_HEADER.size))
        if protocol != 0 or not 2 <= length <= _MAX_FRAME_BYTES:
            return False
        request = await reader.readexactly(length - 1)
        if writer.is_closing():
            return False
        self._by_last_request[writer] = self._by_last_request.pop(writer)
        heartbeat = int(self._clock.monotonic() - self._started_s)
        reply = answer(unit, request, self._protection.recent_snapshot(), heartbeat)
        writer.write(_HEADER.pack(transaction, 0, len(reply) + 1, unit) + reply)
        async with asyncio.timeout(_UNREAD_LIMIT_S):
            await writer.drain()
        return True

    def _drop(self, writer: asyncio.StreamWriter) -> None:
        self._by_last_request.pop(writer, None)
        writer.transport.abort()
