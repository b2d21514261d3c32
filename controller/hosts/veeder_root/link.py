"""One gauge, on whichever of TCP and a serial port the site file names."""

from contextlib import ExitStack
from typing import Self

from config.hosts import VeederRootSettings
from controller.hosts.veeder_root.gauge import Gauge
from controller.hosts.veeder_root.serial_port import TillPort
from controller.hosts.veeder_root.server import TillServer
from controller.protection.site_protection import SiteProtection
from controller.records.archive import Archive


class TillLink:
    def __init__(self, settings: VeederRootSettings, protection: SiteProtection, archive: Archive) -> None:
        self.gauge = Gauge(settings, protection, archive)
        self.tcp = TillServer(settings.listen, self.gauge) if settings.listen else None
        path = protection.site.resolve(settings.port) if settings.port else None
        self.serial = TillPort(path, settings, self.gauge) if path else None

    def __enter__(self) -> Self:
        with ExitStack() as starting:
            for way in (self.tcp, self.serial):
                if way:
                    starting.enter_context(way)
            self._running = starting.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()
