"""The life of the service's process: protection starts first, and its outputs drop first."""

import gc
import logging
import os
import signal
import socket
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from threading import Event, Thread
from typing import TYPE_CHECKING

from config.site import Site
from controller.clock import Clock
from controller.data_lock import sole_use_of
from controller.events import EventQueue
from controller.listening import listen
from controller.logs import logging_without_waiting
from controller.protection.latch_file import LatchFile
from controller.protection.site_protection import SiteProtection
from controller.simulation import Simulation
from controller.supervisor import Supervisor
from drivers.line import Line
from drivers.readings import LineStatus

if TYPE_CHECKING:
    from controller.service import Service

log = logging.getLogger(__name__)

_STALLED_S = 5.0
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def serve(site: Site, simulation: Simulation | None = None) -> None:
    """Run until SIGTERM or Ctrl-C."""
    # A line's thread needs the interpreter several times a frame, however busy the others are.
    sys.setswitchinterval(0.001)
    starter = _Starter(simulation)
    with logging_without_waiting(), ExitStack() as parts:
        with sole_use_of(site.data_dir):
            _try_addresses(site)
        for number in _STOP_SIGNALS:
            # On a thread, since the signal may find the main one holding protection's lock.
            signal.signal(number, lambda *_: Thread(target=starter.stop, name="stop").start())
        supervisor = parts.enter_context(Supervisor(site, starter.running))

        from controller.web.server import WebServer

        web = parts.enter_context(WebServer(supervisor))
        # A full collection would go through all that was imported, and hold up the lines for 0.1 s.
        gc.freeze()
        web.announce()
        _tell_systemd("READY=1")
        while not starter.stopping.wait(1):
            if supervisor.failure:
                raise supervisor.failure
            web.follow_settings()
            statuses = supervisor.service.line_statuses().values() if supervisor.is_running else ()
            if all(time.monotonic() - status.turned_s < _STALLED_S for status in statuses):
                _tell_systemd("WATCHDOG=1")
        _tell_systemd("STOPPING=1")


class _Starter:
    """Puts the real parts together, and can drop the outputs at any moment of doing so."""

    def __init__(self, simulation: Simulation | None) -> None:
        self.stopping = Event()
        self._simulation = simulation
        self._clock = Clock()
        self._events = EventQueue(self._clock)
        self._protection: SiteProtection | None = None

    def stop(self) -> None:
        self.stopping.set()
        if self._protection:
            self._protection.shut_down()

    @contextmanager
    def running(self, site: Site) -> Iterator["Service"]:
        clock, events = self._clock, self._events
        with sole_use_of(site.data_dir), ExitStack() as parts:
            for warning in site.warnings:
                log.warning("%s", warning)
            latches = LatchFile(site.data_dir)
            stored = latches.load(site.tanks, clock.now())
            protection = self._protection = SiteProtection(site, events, clock, stored, latches.save)
            if self.stopping.is_set():
                protection.shut_down()
            parts.enter_context(latches.writing(partial(protection.report_storage, "latches")))
            events.put("service_started")
            lines = parts.enter_context(_scanning(site, protection))

            # These take a second to import, and the first permit does not wait for them.
            from controller.custody import Custody
            from controller.hosts import Hosts
            from controller.losses.monitor import LossMonitor
            from controller.records.recorder import Recorder
            from controller.service import Service

            def line_statuses() -> Mapping[str, LineStatus]:
                return {name: line.status() for name, line in lines.items()}

            recorder = parts.enter_context(Recorder(protection, events, clock))
            parts.callback(events.put, "service_stopped")
            custody = parts.enter_context(Custody(protection, recorder, clock))
            parts.enter_context(LossMonitor(protection, recorder, custody, clock))
            hosts = Hosts(protection, recorder, clock)
            yield Service(
                clock, events, protection, line_statuses, recorder, custody, hosts, self._simulation
            )


def _try_addresses(site: Site) -> None:
    """Before any permit is given, or a start that keeps failing would switch the pumps each time."""
    for key, address in site.settings.listening_addresses.items():
        listen(address, key).close()


@contextmanager
def _scanning(site: Site, protection: SiteProtection) -> Iterator[Mapping[str, Line]]:
    lines = {name: Line(settings, site.devices_on(name), protection) for name, settings in site.lines.items()}
    protection.wake_line = lambda name: lines[name].wake()
    with ExitStack() as running:
        for line in lines.values():
            line.start()
            running.callback(line.stop)
        running.callback(protection.shut_down)
        yield lines


def _tell_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)
