"""A TCP server on a thread of its own, which no host can exhaust by connecting, asking or not reading."""

import asyncio
import socket
from abc import ABC, abstractmethod
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress
from threading import Thread
from typing import Self

from controller.listening import listen

_UNREAD_LIMIT_S = 10.0


class TcpServer(ABC):
    """`key` is where the site file gives the address. A connection rests for `pause_s` after each reply."""

    def __init__(self, address: str, key: str, max_connections: int, pause_s: float) -> None:
        self._address, self._key = address, key
        self._max_connections, self._pause_s = max_connections, pause_s
        self._by_last_request: dict[asyncio.StreamWriter, None] = {}
        self._stopping = asyncio.Event()

    def __enter__(self) -> Self:
        listener = listen(self._address, self._key)
        self.port: int = listener.getsockname()[1]
        self._loop = asyncio.new_event_loop()
        self._thread = Thread(target=self._run, args=(listener,), name=self._key, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._loop.call_soon_threadsafe(self._stopping.set)
        self._thread.join()

    @property
    def connections(self) -> int:
        return len(self._by_last_request)

    @abstractmethod
    def _replies(self, reader: asyncio.StreamReader) -> AsyncGenerator[bytes, None]:
        """The reply to each request of one connection, which is closed when they end."""

    def _run(self, listener: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve(listener))

    async def _serve(self, listener: socket.socket) -> None:
        server = await asyncio.start_server(self._converse, sock=listener, limit=4096)
        await self._stopping.wait()
        server.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """The connection that has been quiet longest makes way, so that dead ones never lock a host out."""
        if len(self._by_last_request) >= self._max_connections:
            self._drop(next(iter(self._by_last_request)))
        self._by_last_request[writer] = None
        try:
            with suppress(asyncio.IncompleteReadError, asyncio.CancelledError, OSError):
                async with aclosing(self._replies(reader)) as replies:
                    async for reply in replies:
                        if writer.is_closing():
                            break
                        await self._send(writer, reply)
        finally:
            self._drop(writer)

    async def _send(self, writer: asyncio.StreamWriter, reply: bytes) -> None:
        self._by_last_request[writer] = self._by_last_request.pop(writer)
        writer.write(reply)
        async with asyncio.timeout(_UNREAD_LIMIT_S):
            await writer.drain()
        await asyncio.sleep(self._pause_s)

    def _drop(self, writer: asyncio.StreamWriter) -> None:
        self._by_last_request.pop(writer, None)
        writer.transport.abort()
