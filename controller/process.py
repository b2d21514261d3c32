"""The life of the service's process: protection starts first, and its outputs drop first."""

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

from config.site import Site
from controller.clock import Clock
from controller.data_lock import sole_use_of
from controller.events import EventQueue
from controller.listening import listen
from controller.logs import logging_without_waiting
from controller.protection.latch_file import LatchFile
from controller.protection.site_protection import SiteProtection
from controller.simulation import Simulation
from drivers.line import Line
from drivers.readings import LineStatus

log = logging.getLogger(__name__)

_STALLED_S = 5.0
_STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


def serve(site: Site, simulation: Simulation | None = None) -> None:
    """Run until SIGTERM or Ctrl-C."""
    # A line's thread needs the interpreter several times a frame, however busy the others are.
    sys.setswitchinterval(0.001)
    clock = Clock()
    events = EventQueue(clock)
    with logging_without_waiting(), sole_use_of(site.data_dir), ExitStack() as parts:
        for warning in site.warnings:
            log.warning("%s", warning)
        _try_addresses(site)
        latches = LatchFile(site.data_dir)
        protection = SiteProtection(site, events, clock, latches.load(site.tanks, clock.now()), latches.save)
        parts.enter_context(latches.writing(partial(protection.report_storage, "latches")))
        stopping = _stop_on_signal(protection)
        events.put("service_started")
        lines = parts.enter_context(_scanning(site, protection))

        # These take a second to import, and the first permit does not wait for them.
        from controller.custody import Custody
        from controller.hosts import Hosts
        from controller.records.recorder import Recorder
        from controller.service import Service
        from controller.web.server import WebServer

        def line_statuses() -> Mapping[str, LineStatus]:
            return {name: line.status() for name, line in lines.items()}

        recorder = parts.enter_context(Recorder(protection, events, clock))
        parts.callback(events.put, "service_stopped")
        custody = parts.enter_context(Custody(protection, recorder, clock))
        hosts = parts.enter_context(Hosts(protection, recorder, clock))
        service = Service(clock, events, protection, line_statuses, recorder, custody, hosts, simulation)
        url = parts.enter_context(WebServer(service)).url
        print(f"Panel: {url}", flush=True)
        _tell_systemd("READY=1")
        while not stopping.wait(1):
            if all(time.monotonic() - status.turned_s < _STALLED_S for status in line_statuses().values()):
                _tell_systemd("WATCHDOG=1")
        _tell_systemd("STOPPING=1")


def _try_addresses(site: Site) -> None:
    """Before any permit is given, or a start that keeps failing would switch the pumps each time."""
    panel, modbus = site.settings.panel, site.settings.hosts.modbus
    listen(panel.listen, "panel.listen").close()
    if modbus:
        listen(modbus.listen, "hosts.modbus.listen").close()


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


def _stop_on_signal(protection: SiteProtection) -> Event:
    """Drop the outputs at once, even in the middle of starting, and then let the main thread wind down."""
    stopping = Event()

    def stop() -> None:
        protection.shut_down()
        stopping.set()

    for number in _STOP_SIGNALS:
        # On a thread, since the signal may find the main one holding protection's lock.
        signal.signal(number, lambda *_: Thread(target=stop, name="stop").start())
    return stopping


def _tell_systemd(message: str) -> None:
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.setblocking(False)
            channel.sendto(message.encode(), "\0" + address[1:] if address.startswith("@") else address)
