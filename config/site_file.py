"""The keys of the site file, each with its own limits. `docs/site-file.md` says what they mean."""

import re
from datetime import date, time
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, field_validator

from calc.density import Group
from calc.message import RefusedError, say
from config.address import Address, split_address
from config.document import Section, suggest
from config.hosts import HostSettings
from config.profile import MBAR_PER_UNIT, PERCENT, check_range

Language = Literal["ru", "en"]
GATEWAY_SCHEMES = ("rtu+tcp", "tcp")


def _checked_id(name: str) -> str:
    """An id becomes part of addresses and topics."""
    if not re.fullmatch(r"[\w№](?:[\w№. -]{0,30}[\w.])?", name):
        raise RefusedError(
            say("must be 1 to 32 letters, digits, spaces, dots or dashes, starting with a letter or digit")
        )
    return name


Id = Annotated[str, AfterValidator(_checked_id)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
FileName = Annotated[str, Field(min_length=1, max_length=1000)]
Level = Annotated[float, Field(ge=0, le=30_000)]
Density = Annotated[float, Field(ge=500, le=1200)]


class SiteSettings(Section):
    name: Name
    data_dir: FileName = "data"
    gravity_m_s2: float = Field(ge=9.76, le=9.84)
    time_zone: str | None = None
    language: Language = "ru"
    shift_ends: tuple[time, ...] = Field(default=(time(8), time(20)), max_length=24)
    tape_tolerance_mm: float = Field(default=3, gt=0, le=50)
    settling_time_s: float = Field(default=600, ge=0, le=86_400)

    @field_validator("time_zone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise RefusedError(
                say("“{name}” is not a time zone; write it like Europe/Moscow", name=name)
            ) from None
        return name

    @field_validator("shift_ends", mode="before")
    @classmethod
    def _are_times_of_day(cls, times: object) -> object:
        """Pydantic would take 8 for eight seconds past midnight."""
        if isinstance(times, list) and any(isinstance(entry, int | float) for entry in times):
            raise RefusedError(say('must be times of day, such as ["08:00", "20:00"]'))
        return times


class PanelSettings(Section):
    listen: Address = "127.0.0.1:8080"
    host_names: tuple[Name, ...] = ()
    login_to_view: bool = False
    session_minutes: float = Field(default=30, ge=1, le=1440)
    tls_certificate: FileName | None = None
    tls_key: FileName | None = None


class LineSettings(Section):
    id: Id
    port: FileName
    baud: int = Field(default=9600, ge=1200, le=921_600)
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 1
    timeout_ms: int = Field(default=200, ge=10, le=2000)
    scan_period_ms: int = Field(default=500, ge=0, le=2000)
    echo: bool = False

    @field_validator("port")
    @classmethod
    def _is_a_port(cls, port: str) -> str:
        scheme, is_url, address = port.partition("://")
        if is_url:
            if scheme not in GATEWAY_SCHEMES:
                raise RefusedError(say("must be a serial port, rtu+tcp://HOST:PORT or tcp://HOST:PORT"))
            split_address(address)
        return port


class DeviceSettings(Section):
    id: Id
    line: str
    address: int = Field(ge=1, le=247)
    profile: FileName
    unit: str | None = None
    range_mbar: tuple[float, float] | None = None

    _range_is_ordered = field_validator("range_mbar")(check_range)

    @field_validator("unit")
    @classmethod
    def _is_a_unit(cls, unit: str) -> str:
        units = {name.lower(): name for name in (PERCENT, *MBAR_PER_UNIT)}
        if known := (units | {"%": PERCENT, "per cent": PERCENT}).get(unit.lower()):
            return known
        raise RefusedError(
            say("“{unit}” is not a known unit; {cure}", unit=unit, cure=suggest(unit, units.values()))
        )


class Channel(Section):
    """One output or input of a relay module, counted from 0."""

    device: str
    channel: int = Field(ge=0)


class TankSettings(Section):
    id: Id
    product: Name
    group: Group = "product"
    viscous: bool = False
    min_density_kg_m3: Density
    max_density_kg_m3: Density

    table: FileName
    table_level_unit: str | None = None
    table_volume_unit: str | None = None
    table_error_pct: float | None = Field(default=None, gt=0, le=10)
    table_expires: date | None = None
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


class SiteFile(Section):
    site: SiteSettings
    panel: PanelSettings = PanelSettings()
    lines: tuple[LineSettings, ...] = Field(min_length=1, max_length=64)
    devices: tuple[DeviceSettings, ...] = Field(min_length=1, max_length=2000)
    tanks: tuple[TankSettings, ...] = Field(min_length=1, max_length=247)
    hosts: HostSettings = HostSettings()
