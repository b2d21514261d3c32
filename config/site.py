"""A site that has been read and checked, with its profiles and tables in place."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

from calc.simon import SensorMount, Vessel
from calc.table import CalibrationTable
from config.problems import Problem
from config.profile import SENSOR_RANGES, Profile, Quantity, ValueMap
from config.site_file import DeviceSettings, LineSettings, SiteFile, TankSettings


@dataclass(frozen=True)
class Device:
    settings: DeviceSettings
    profile: Profile

    @property
    def id(self) -> str:
        return self.settings.id

    @cached_property
    def values(self) -> Mapping[Quantity, ValueMap]:
        """The profile's maps, scaled for the unit that the site states."""
        unit = self.settings.unit
        return {
            quantity: found.in_unit(unit, self.range(quantity)) if unit and found.needs_unit else found
            for quantity, found in self.profile.maps.items()
        }

    def range(self, quantity: Quantity) -> tuple[float, float]:
        stated = self.settings.range_mbar if quantity == "pressure_mbar" else None
        return stated or self.profile.maps[quantity].range or SENSOR_RANGES[quantity]


@dataclass(frozen=True)
class Tank:
    settings: TankSettings
    table: CalibrationTable
    gravity_m_s2: float

    @property
    def id(self) -> str:
        return self.settings.id

    @cached_property
    def mount(self) -> SensorMount:
        return SensorMount(self.settings.pressure_slope, self.settings.mount_offset_mm, self.gravity_m_s2)

    @cached_property
    def vessel(self) -> Vessel:
        return Vessel(self.table, self.settings.table_error_pct, self.settings.group, self.settings.viscous)

    def percent_full(self, level_mm: float) -> float:
        """By volume, of the table's top row."""
        return self.table.volume_m3(level_mm) / self.table.full_m3 * 100

    def level_at_percent(self, percent: float) -> float:
        """90 % of a horizontal tank's volume lies well under 90 % of its height."""
        return self.table.level_mm(max(self.table.full_m3 * percent / 100, self.table.rows[0].volume_m3))


@dataclass(frozen=True)
class Site:
    """Its whole source is `text` and `files`: each table and profile, by its name in the site file."""

    path: Path
    text: str
    files: Mapping[str, bytes]
    settings: SiteFile
    devices: Mapping[str, Device]
    tanks: Mapping[str, Tank]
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
        return {tank.modbus_unit or place: tank.id for place, tank in enumerate(self.settings.tanks, 1)}

    def devices_on(self, line_id: str) -> tuple[Device, ...]:
        return tuple(device for device in self.devices.values() if device.settings.line == line_id)
