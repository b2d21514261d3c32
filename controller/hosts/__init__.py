"""Read-only links to a SCADA, a PLC and a broker. They take snapshots, and so cannot delay a trip."""

from contextlib import ExitStack
from typing import Self

from controller.clock import Clock
from controller.hosts.modbus import ModbusServer
from controller.hosts.mqtt import Publisher
from controller.protection.site_protection import SiteProtection
from controller.records.recorder import Recorder


class Hosts:
    """Runs the links that the site file asks for."""

    def __init__(self, protection: SiteProtection, recorder: Recorder, clock: Clock) -> None:
        settings = protection.site.settings.hosts
        self.modbus = ModbusServer(settings.modbus.listen, protection, clock) if settings.modbus else None
        self.mqtt = Publisher(settings.mqtt, protection, recorder, clock) if settings.mqtt else None

    def __enter__(self) -> Self:
        with ExitStack() as starting:
            if self.modbus:
                starting.enter_context(self.modbus)
            if self.mqtt:
                starting.enter_context(self.mqtt)
            self._running = starting.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()
