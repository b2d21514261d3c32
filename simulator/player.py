"""Plays a depot on its lines, in one thread of its own."""

import asyncio
import selectors
from collections.abc import Coroutine, Mapping
from threading import Thread
from typing import Any, Self

from simulator.depot import SimulatedDepot
from simulator.ports import Gateway, Terminal
from simulator.wire import Wire

_TICK_S = 0.05


class Player:
    """Inside `with`, each line answers at the site's `port`, or at the one that `ports` gives for its id."""

    def __init__(
        self, depot: SimulatedDepot, *, paced: bool = True, ports: Mapping[str, str] | None = None
    ) -> None:
        self.depot = depot
        self.wires = {name: Wire(line, depot, paced) for name, line in depot.site.lines.items()}
        places = {name: line.port for name, line in depot.site.lines.items()} | dict(ports or {})
        self._ports = {
            name: Gateway(self.wires[name], place) if "://" in place else Terminal(self.wires[name], place)
            for name, place in places.items()
        }

    @property
    def ports(self) -> dict[str, str]:
        return {name: port.name for name, port in self._ports.items()}

    def __enter__(self) -> Self:
        # epoll would round each wait up to a millisecond, which is a whole character at 9600 baud.
        self._loop = asyncio.SelectorEventLoop(selectors.SelectSelector())
        self._loop.call_soon(self._tick)
        self._thread = Thread(target=self._loop.run_forever, name="simulator", daemon=True)
        self._thread.start()
        try:
            for name in self._ports:
                self.plug(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for name in self._ports:
            self.unplug(name)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def plug(self, line: str) -> None:
        self._run(self._ports[line].plug())

    def unplug(self, line: str) -> None:
        """The port vanishes, and a master that has it open gets errors."""
        self._run(self._ports[line].unplug())

    def _run(self, job: Coroutine[Any, Any, None]) -> None:
        asyncio.run_coroutine_threadsafe(job, self._loop).result()

    def _tick(self) -> None:
        """Pumps and watchdogs go on while the lines are silent."""
        self._loop.call_later(_TICK_S, self._tick)
        self.depot.catch_up()
