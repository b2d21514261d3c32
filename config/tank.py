"""A `[[tanks]]` table of the site file, and the tank with its calibration table in place."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from pydantic import Field

from calc.density import Group
from calc.simon import SensorMount, Vessel
from calc.table import CalibrationTable
from config.document import Section
from config.keys import Density, FileName, Id, Level, Name
from config.sensors import SENSORS


class Channel(Section):
    """One output or input of a relay module, counted from 0."""

    device: str
    channel: int = Field(ge=0)


class TankSettings(Section):
    id: Id
    name: Name | None = None
    product: Name
    method: Literal["simon", "static"] = "simon"
    group: Group = "product"
    viscous: bool = False
    min_density_kg_m3: Density
    max_density_kg_m3: Density

    table: FileName
    table_level_unit: str | None = None
    table_volume_unit: str | None = None
    table_error_pct: float | None = Field(default=None, gt=0, le=10)
    table_expires: date | None = None
    table_number: Name | None = None
    table_date: date | None = None
    base_height_mm: Level | None = None
    dead_cavity_mm: Level | None = None

    pressure_slope: float = Field(default=1.0, ge=0.5, le=2)
    mount_offset_mm: float = Field(ge=-1000, le=2000)
    vents_freely: bool | None = None
    smoothing_s: float = Field(default=0, ge=0, le=60)

    warn_level_mm: Level
    trip_level_mm: Level
    hysteresis_mm: float = Field(default=10, ge=0, le=500)
    low_level_mm: Level | None = None
    high_water_mm: Level | None = None
    max_rate_mm_min: float | None = Field(default=None, gt=0)
    stuck_after_s: float = Field(default=120, ge=1, le=3600)
    protect_by_min_density: bool = False

    pressure: str
    vapour_pressure: str | None = None
    density: str
    water: str | None = None
    horn: Channel | None = None
    pump_permit: Channel | None = None
    pump_running: Channel | None = None
    modbus_unit: int | None = Field(default=None, ge=1, le=247)


@dataclass(frozen=True)
class SiteTank:
    settings: TankSettings
    table: CalibrationTable
    gravity_m_s2: float

    @property
    def id(self) -> str:
        return self.settings.id

    @property
    def sensors(self) -> tuple[str, ...]:
        """The ids of the devices that its sensor keys name, in the order of `SENSORS`."""
        return tuple(name for key in SENSORS if (name := getattr(self.settings, key, None)))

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
