"""A `[[devices]]` table of the site file, and the device with its profile in place."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from pydantic import AfterValidator, Field, field_validator

from calc.message import RefusedError, say
from config.document import Section, suggest
from config.keys import FileName, Id, Name
from config.profile import SENSOR_RANGES, Profile, Quantity, Setup
from config.registers import MBAR_PER_UNIT, PERCENT, Shown, ValueMap, check_range

# Of the span, for an input module whose error nobody has stated.
ASSUMED_MODULE_ERROR_PCT = 0.25

_COUNTS = {"uint16": 2**16, "int16": 2**16, "uint32": 2**32, "int32": 2**32, "bcd16": 10**4, "bcd32": 10**8}


def _pressure_unit(unit: str) -> str:
    units = {name.lower(): name for name in (PERCENT, *MBAR_PER_UNIT)}
    if known := (units | {"%": PERCENT, "per cent": PERCENT}).get(unit.lower()):
        return known
    raise RefusedError(
        say("“{unit}” is not a known unit; {cure}", unit=unit, cure=suggest(unit, units.values()))
    )


class DeviceSettings(Section):
    id: Id
    line: str
    address: int = Field(ge=1, le=247)
    profile: FileName
    unit: Annotated[str, AfterValidator(_pressure_unit)] | None = None
    range_mbar: tuple[float, float] | None = None
    channel: int | None = Field(default=None, ge=0, le=255)
    measures: Quantity | None = None
    span: tuple[float, float] | None = None
    module_error_pct: float | None = Field(default=None, ge=0, le=10)
    reference_height_mm: float | None = Field(default=None, gt=0, le=100_000)
    serial: Name | None = None

    _range_is_ordered = field_validator("range_mbar")(check_range)

    @field_validator("span")
    @classmethod
    def _has_a_width(cls, span: tuple[float, float] | None) -> tuple[float, float] | None:
        if span and not 0 < abs(span[1] - span[0]) < 1e9:
            raise RefusedError(say("must be two different values: the one at 4 mA, then the one at 20 mA"))
        return span


@dataclass(frozen=True)
class Device:
    settings: DeviceSettings
    profile: Profile

    @property
    def id(self) -> str:
        return self.settings.id

    @property
    def channel(self) -> int:
        return self.settings.channel or 0

    @cached_property
    def values(self) -> Mapping[Quantity, ValueMap]:
        """What the device gives, at its channel's registers and scaled as the site states.

        The map of a device with a `span` gives the loop's current in mA, which stands for the quantity.
        """
        return {
            quantity: self._scaled(quantity, found.on_channel(self.channel, self.profile.stride))
            for quantity, found in self._maps.items()
        }

    @cached_property
    def setup(self) -> tuple[Setup, ...]:
        """The settings that the device needs for what it gives, at its channel's registers."""
        entries = (entry for entry in self.profile.setup if entry.when in (None, self.read_as))
        return tuple(entry.on_channel(self.channel, self.profile.stride) for entry in entries)

    @property
    def shown(self) -> tuple[Shown, ...]:
        return tuple(shown.on_channel(self.channel, self.profile.stride) for shown in self.profile.show)

    @property
    def read_as(self) -> Quantity | None:
        """The one value of the profile that is read, if the site chooses one."""
        return "current_ma" if self.settings.span else self.settings.measures

    @property
    def stated_error_pct(self) -> float | None:
        """The input module's error, of the span, as the site or else the profile states it."""
        stated, current = self.settings.module_error_pct, self.profile.values.current_ma
        return current.error_pct if stated is None and current else stated

    @property
    def rollover_l(self) -> float | None:
        """The litres after which a totalizer's count repeats, where its type tells."""
        total = self.values.get("total_l")
        if total is None or total.factor or total.type not in _COUNTS:
            return None
        return _COUNTS[total.type] * abs(total.scale)

    @property
    def fingerprint(self) -> str:
        """Changes with whatever can change a reading, and not with what is only compared or shown."""
        idle = {"show"} if any(entry.write for entry in self.profile.setup) else {"show", "setup"}
        profile = self.profile.model_dump_json(exclude_defaults=True, exclude=idle)
        return self.settings.model_dump_json(exclude_defaults=True, exclude={"serial"}) + profile

    def range(self, quantity: Quantity) -> tuple[float, float]:
        """A value at or over the top may be a saturated one."""
        settings = self.settings
        if settings.span:
            return min(settings.span), max(settings.span)
        if quantity == "pressure_mbar" and settings.range_mbar:
            return settings.range_mbar
        low, high = self._maps[quantity].range or SENSOR_RANGES[quantity]
        if quantity == "level_mm" and settings.reference_height_mm:
            return low, min(high, settings.reference_height_mm)
        return low, high

    def error(self, quantity: Quantity) -> float:
        """The limit of what an input module adds to its sensor's error, in the quantity's unit."""
        if not self.settings.span:
            return 0.0
        low, high = self.range(quantity)
        stated_pct = self.stated_error_pct
        return (high - low) * (ASSUMED_MODULE_ERROR_PCT if stated_pct is None else stated_pct) / 100

    @cached_property
    def _maps(self) -> Mapping[Quantity, ValueMap]:
        maps, measures = self.profile.maps, self.settings.measures
        if not measures:
            return maps
        return {measures: maps[self.read_as]} if self.read_as in maps else {}

    def _scaled(self, quantity: Quantity, found: ValueMap) -> ValueMap:
        if found.needs_unit and self.settings.unit:
            return found.in_unit(self.settings.unit, self.range(quantity))
        if found.from_top and self.settings.reference_height_mm:
            return found.below(self.settings.reference_height_mm)
        return found
