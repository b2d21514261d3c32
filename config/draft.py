"""A site as far as it could be read, for the checks between its keys."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from calc.message import Message, say
from calc.table import CalibrationTable
from config.device import Device
from config.document import Section, suggest
from config.sensors import SENSORS
from config.site_file import SiteFile
from config.tank import SiteTank

Finding = tuple[str, Message]


@dataclass(frozen=True)
class Draft:
    """Devices by id, and tables by their tank's place."""

    settings: SiteFile
    devices: Mapping[str, Device]
    tables: Mapping[int, CalibrationTable]

    def tank(self, place: int) -> SiteTank:
        """Of a site that has no mistakes."""
        settings = self.settings.tanks[place]
        errors = {
            key: max(self.devices[name].error(sensor.quantity) for name in names)
            for key, sensor in SENSORS.items()
            if (names := settings.devices_for(key))
        }
        return SiteTank(settings, self.tables[place], self.settings.site.gravity_m_s2, errors)


def sound(section: Section, *keys: str) -> bool:
    """Whether these required keys survived in a section that has mistakes."""
    return all(hasattr(section, key) for key in keys)


def unknown_id(name: str, entries: Iterable[Section]) -> Message | None:
    known = [entry_id for entry in entries if (entry_id := getattr(entry, "id", None))]
    if name in known:
        return None
    return say("nothing has the id “{name}”; {cure}", name=name, cure=suggest(name, known))
