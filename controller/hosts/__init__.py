"""Read-only links to a SCADA, a till, a broker and phones. They take snapshots, so cannot delay a trip."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Self

from controller.clock import Clock
from controller.protection.site_protection import SiteProtection
from controller.records.recorder import Recorder

if TYPE_CHECKING:
    from controller.hosts.modbus import ModbusServer
    from controller.hosts.mqtt.publisher import Publisher
    from controller.hosts.notify.notifier import Notifier
    from controller.hosts.veeder_root.link import TillLink


class Hosts:
    """Runs the links that the site file asks for, once. The others are not even imported."""

    modbus: "ModbusServer | None" = None
    mqtt: "Publisher | None" = None
    veeder_root: "TillLink | None" = None
    notifier: "Notifier | None" = None

    def __init__(self, protection: SiteProtection, recorder: Recorder, clock: Clock) -> None:
        settings = protection.site.settings.hosts
        if settings.modbus:
            from controller.hosts.modbus import ModbusServer

            self.modbus = ModbusServer(settings.modbus, protection, clock)
        if settings.mqtt:
            from controller.hosts.mqtt.publisher import Publisher

            self.mqtt = Publisher(settings.mqtt, protection, recorder, clock)
        if settings.veeder_root:
            from controller.hosts.veeder_root.link import TillLink

            self.veeder_root = TillLink(settings.veeder_root, protection, recorder)
        if settings.notify:
            from controller.hosts.notify.notifier import Notifier

            self.notifier = Notifier(settings.notify, protection, clock)

    def __enter__(self) -> Self:
        with ExitStack() as starting:
            for link in (self.modbus, self.veeder_root, self.mqtt, self.notifier):
                if link:
                    starting.enter_context(link)
            self._running = starting.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._running.close()
