"""The running parts of the service, as the panel's routes and the host links find them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from calc.message import say
from config.site import Site
from controller.clock import Clock
from controller.conflict import ConflictError
from controller.custody import Custody
from controller.events import EventQueue
from controller.hosts import Hosts
from controller.protection.site_protection import SiteProtection
from controller.records.recorder import Recorder
from controller.simulation import Simulation
from drivers.readings import LineStatus


@dataclass(frozen=True)
class Service:
    clock: Clock
    events: EventQueue
    protection: SiteProtection
    line_statuses: Callable[[], Mapping[str, LineStatus]]
    recorder: Recorder
    custody: Custody
    hosts: Hosts
    simulation: Simulation | None

    @property
    def site(self) -> Site:
        return self.protection.site

    def check_applicable(self, site: Site) -> None:
        """Refuse a site that differs from the running one in what only a restart can change."""
        running, offered = _fixed_at_start(self.site), _fixed_at_start(site)
        if changed := [name for name in running if running[name] != offered[name]]:
            raise ConflictError(
                say(
                    "The site file differs from the running service in {keys}; restart the service first",
                    keys=", ".join(changed),
                )
            )


def _fixed_at_start(site: Site) -> dict[str, object]:
    settings = site.settings
    return {
        "site.data_dir": settings.site.data_dir,
        "panel": settings.panel,
        "lines": settings.lines,
        "devices": site.devices,
        "tanks": [(t.id, t.horn, t.pump_permit, t.pump_running) for t in settings.tanks],
        "hosts": settings.hosts,
    }
