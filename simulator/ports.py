"""Where a master reaches a simulated line: a pseudo-terminal behind a link, or a gateway's TCP port."""

import asyncio
import os
import socket
import termios
import tty
from collections.abc import Callable, Iterable
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path
from typing import SupportsIndex

from config.address import split_address
from simulator.wire import Wire

_TERMINALS = Path("/dev/pts")
_SPEEDS = slice(4, 6)


def can_link(path: Path) -> bool:
    """Whether a link may be put here: outside /dev, and in place of nothing but a dead simulator's link."""
    folder = Path(os.path.realpath(path.parent))
    if folder.is_relative_to("/dev") or not (folder.is_dir() and os.access(folder, os.W_OK)):
        return False
    if not path.is_symlink():
        return not path.exists()
    terminal = path.readlink()
    if terminal.parent != _TERMINALS:
        return False
    # Terminals' numbers are used again: one that is younger than the link is somebody else's.
    return not terminal.exists() or terminal.stat().st_ctime_ns > path.lstat().st_mtime_ns


def is_free_loopback(host: str, port: int) -> bool:
    with suppress(ValueError, OSError):
        address = ip_address("127.0.0.1" if host == "localhost" else host)
        if address.is_loopback and port:
            family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
            socket.create_server((str(address), port), family=family).close()
            return True
    return False


class _Receiver(asyncio.StreamReader):
    """What is sent at another baud rate is lost, as on copper."""

    def __init__(self, is_in_tune: Callable[[], bool]) -> None:
        super().__init__()
        self._is_in_tune = is_in_tune

    def feed_data(self, data: Iterable[SupportsIndex]) -> None:
        if self._is_in_tune():
            super().feed_data(data)


class Terminal:
    """Each plugging-in makes a new pseudo-terminal, as a USB adapter may come back under a new name."""

    def __init__(self, wire: Wire, name: str) -> None:
        self.name = name
        self._wire = wire
        self._link = Path(name)
        self._serving: asyncio.Task[None] | None = None

    async def plug(self) -> None:
        if self._serving:
            return
        if not can_link(self._link):
            raise FileExistsError(f"{self.name}: something is in the way of the link; name another port")
        self._link.unlink(missing_ok=True)
        # Holding the master's end open too keeps the terminal alive while no master has it.
        our_end, self._masters_end = os.openpty()
        tty.setraw(self._masters_end)
        reader = _Receiver(self._set_speed())
        self._transport, _ = await asyncio.get_running_loop().connect_read_pipe(
            lambda: asyncio.StreamReaderProtocol(reader), os.fdopen(our_end, "rb", buffering=0)
        )
        transport = self._transport

        def send(data: bytes) -> None:
            # What nobody reads is lost, as on a wire.
            if not transport.is_closing():
                with suppress(BlockingIOError):
                    os.write(our_end, data)

        self._serving = asyncio.create_task(self._wire.serve(reader, send))
        self._link.symlink_to(os.ttyname(self._masters_end))

    def _set_speed(self) -> Callable[[], bool]:
        """Returns a test of whether the master has kept to it. An odd baud rate cannot be told."""
        speed = getattr(termios, f"B{self._wire.baud}", None)
        if speed is None:
            return lambda: True
        terminal = self._masters_end
        settings = termios.tcgetattr(terminal)
        settings[_SPEEDS] = speed, speed
        termios.tcsetattr(terminal, termios.TCSANOW, settings)
        return lambda: termios.tcgetattr(terminal)[_SPEEDS][-1] == speed

    async def unplug(self) -> None:
        if not self._serving:
            return
        with suppress(OSError):
            if self._link.readlink() == Path(os.ttyname(self._masters_end)):
                self._link.unlink()
        serving, self._serving = self._serving, None
        serving.cancel()
        self._transport.close()
        os.close(self._masters_end)
        await asyncio.wait([serving])


class Gateway:
    """Listens at `rtu+tcp://HOST:PORT` or `tcp://HOST:PORT`. For port 0, `name` tells which one it got."""

    def __init__(self, wire: Wire, name: str) -> None:
        self.name = name
        self._wire = wire
        self._server: asyncio.Server | None = None
        self._masters: set[asyncio.StreamWriter] = set()

    async def plug(self) -> None:
        if self._server:
            return
        host, port = split_address(self.name.partition("://")[2])
        self._server = await asyncio.start_server(self._serve, host, port)
        self.name = f"{self.name.rpartition(':')[0]}:{self._server.sockets[0].getsockname()[1]}"

    async def unplug(self) -> None:
        if self._server:
            self._server.close()
            self._server = None
        for master in self._masters:
            master.transport.abort()
        while self._masters:
            await asyncio.sleep(0.001)

    async def _serve(self, reader: asyncio.StreamReader, master: asyncio.StreamWriter) -> None:
        def send(data: bytes) -> None:
            if not master.is_closing():
                master.write(data)

        self._masters.add(master)
        try:
            with suppress(ConnectionError):
                await self._wire.serve(reader, send)
        finally:
            self._masters.discard(master)
            master.close()
