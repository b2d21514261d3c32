"""A `[[devices]]` table of the site file, and the device with its profile in place."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pydantic import Field, field_validator

from calc.message import RefusedError, say
from config.document import Section, suggest
from config.keys import FileName, Id
from config.profile import MBAR_PER_UNIT, PERCENT, SENSOR_RANGES, Profile, Quantity, ValueMap, check_range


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
