"""A `[[tanks]]` table of the site file, and the tank with its calibration table in place."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, model_validator

from calc.density import Group
from calc.simon import SensorMount, Vessel
from calc.table import CalibrationTable
from config.document import Section
from config.keys import Density, FileName, Id, Level, Name
from config.sensors import SENSORS

MAX_TANKS = 500
LAST_MODBUS_UNIT = 247

CHANNEL_KEYS = {
    "horn": "outputs",
    "pump_permit": "outputs",
    "pump_running": "inputs",
    "high_level_switch": "inputs",
}

ERROR_KEYS = ("level_error_mm", "density_error_kg_m3", "temperature_error_c")
METHOD_KEYS = {
    "simon": ("pressure", "vapour_pressure", "pressure_slope", "mount_offset_mm", "protect_by_min_density"),
    "static": ("level", *ERROR_KEYS),
}
"""The keys that belong to one method alone."""

PLAIN_RISE_MM = 12.0
"""A rise that neither noise nor a dead band of 6 mm can hide."""

# With no `min_flow_m3_h`, a tank that this flow would not plainly raise in two minutes is taken to get it.
WIDE_TANK_FLOW_M3_H = 20.0
WIDE_TANK_M2 = 55.0


class Channel(Section):
    """One output or input of a relay module, counted from 0."""

    device: str
    channel: int = Field(ge=0)


class Thermometer(Section):
    """One of a tank's thermometers. It counts while the surface is above it."""

    device: str
    height_mm: float = Field(default=0, ge=0, le=100_000)


def _listed(given: object) -> object:
    """One thermometer or several, each as a device's id or as a table with its height."""
    entries = given if isinstance(given, list | tuple) else [given]
    return tuple({"device": entry} if isinstance(entry, str) else entry for entry in entries)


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

    level_error_mm: float = Field(default=2, gt=0, le=100)
    density_error_kg_m3: float = Field(default=0.5, gt=0, le=50)
    temperature_error_c: float = Field(default=0.2, gt=0, le=10)
    lab_density_valid_h: float = Field(default=72, gt=0, le=8784)

    warn_level_mm: Level
    trip_level_mm: Level
    hysteresis_mm: float = Field(default=10, ge=0, le=500)
    low_level_mm: Level | None = None
    high_water_mm: Level | None = None
    max_rate_mm_min: float | None = Field(default=None, gt=0)
    stuck_after_s: float = Field(default=120, ge=1, le=3600)
    min_flow_m3_h: float | None = Field(default=None, gt=0, le=100_000)
    protect_by_min_density: bool = False

    pressure: str | None = None
    vapour_pressure: str | None = None
    level: str | None = None
    density: str | None = None
    temperature: Annotated[tuple[Thermometer, ...], BeforeValidator(_listed), Field(max_length=32)] = ()
    water: str | None = None
    horn: Channel | None = None
    pump_permit: Channel | None = None
    pump_running: Channel | None = None
    high_level_switch: Channel | None = None
    modbus_unit: int | None = Field(default=None, ge=1, le=LAST_MODBUS_UNIT)

    @model_validator(mode="before")
    @classmethod
    def _gives_a_level_gauge_no_mount(cls, keys: object) -> object:
        if isinstance(keys, dict) and keys.get("method") == "static":
            return {"mount_offset_mm": 0} | keys
        return keys

    def devices_for(self, sensor: str) -> tuple[str, ...]:
        """By a key of `SENSORS`. A tank with no thermometer of its own goes by its densitometer's."""
        if sensor == "temperature":
            return tuple(each.device for each in self.temperature) or self.devices_for("density")
        name: str | None = getattr(self, sensor)
        return (name,) if name else ()


@dataclass(frozen=True)
class SiteTank:
    """`module_errors` has, by sensor, the error limit that an input module adds, in the sensor's unit."""

    settings: TankSettings
    table: CalibrationTable
    gravity_m_s2: float
    module_errors: Mapping[str, float] = field(default_factory=dict)

    @property
    def id(self) -> str:
        return self.settings.id

    @property
    def sensors(self) -> tuple[str, ...]:
        """The ids of the devices that its sensor keys name, in the order of `SENSORS`."""
        named = (key for key in SENSORS if getattr(self.settings, key))
        return tuple(name for key in named for name in self.settings.devices_for(key))

    @cached_property
    def widest_m2(self) -> float:
        """The greatest area of the surface under H0.95, taken over tenths of that height."""
        low_mm, step_mm = self.table.bottom_mm, (self.settings.trip_level_mm - self.table.bottom_mm) / 10
        volumes_m3 = [self.table.volume_m3(min(low_mm + n * step_mm, self.table.top_mm)) for n in range(11)]
        return max(upper - lower for lower, upper in pairwise(volumes_m3)) / step_mm * 1000 if step_mm else 0

    @cached_property
    def stuck_wait_s(self) -> float:
        """How long a running pump may show no rise: `stuck_after_s`, or as long as the least flow needs."""
        settings = self.settings
        flow_m3_h = settings.min_flow_m3_h or (WIDE_TANK_FLOW_M3_H if self.widest_m2 > WIDE_TANK_M2 else inf)
        return max(settings.stuck_after_s, PLAIN_RISE_MM / 1000 * self.widest_m2 / flow_m3_h * 3600)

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
