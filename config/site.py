"""A site that has been read and checked, with its profiles and tables in place."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from config.device import Device
from config.line import LineSettings
from config.problems import Problem
from config.site_file import SiteFile
from config.tank import LAST_MODBUS_UNIT, SiteTank


@dataclass(frozen=True)
class Site:
    """Its whole source is `text` and `files`: each table and profile, by its name in the site file."""

    path: Path
    text: str
    files: Mapping[str, bytes]
    settings: SiteFile
    devices: Mapping[str, Device]
    tanks: Mapping[str, SiteTank]
    warnings: tuple[Problem, ...]

    def resolve(self, name: str) -> Path:
        """A path in the site file is relative to that file."""
        return self.path.parent / name

    @property
    def data_dir(self) -> Path:
        return self.resolve(self.settings.site.data_dir)

    @property
    def time_zone(self) -> ZoneInfo | None:
        """For `datetime.astimezone`, where `None` means the computer's own zone."""
        name = self.settings.site.time_zone
        return ZoneInfo(name) if name else None

    @cached_property
    def lines(self) -> Mapping[str, LineSettings]:
        """By id, with the path of a serial port resolved."""
        return {
            line.id: line
            if "://" in line.port
            else line.model_copy(update={"port": str(self.resolve(line.port))})
            for line in self.settings.lines
        }

    @cached_property
    def modbus_units(self) -> Mapping[int, str]:
        """The tank that answers to each unit id of the Modbus TCP server."""
        units = {tank.modbus_unit or place: tank.id for place, tank in enumerate(self.settings.tanks, 1)}
        return {unit: tank for unit, tank in units.items() if unit <= LAST_MODBUS_UNIT}

    def devices_on(self, line_id: str) -> tuple[Device, ...]:
        return tuple(device for device in self.devices.values() if device.settings.line == line_id)
