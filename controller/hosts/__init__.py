"""Read-only links to a SCADA, a PLC and a broker. They take snapshots, and so cannot delay a trip."""

from contextlib import ExitStack
from typing import Self

from controller.clock import Clock
from controller.hosts.modbus import ModbusServer
from controller.hosts.mqtt import Publisher
from controller.protection.plant import Plant
from controller.records.journal import Journal


class Hosts:
    """Runs the links that the site file asks for."""

    def __init__(self, plant: Plant, journal: Journal, clock: Clock) -> None:
        settings = plant.site.settings.hosts
        self.modbus = ModbusServer(settings.modbus.listen, plant, clock) if settings.modbus else None
        self.mqtt = Publisher(settings.mqtt, plant, journal, clock) if settings.mqtt else None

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
