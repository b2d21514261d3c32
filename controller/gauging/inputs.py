"""All that a tank's state is computed from. Records keep it for ever, so a new field needs a default."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from math import hypot, sqrt

from controller.gauging.flags import Flag


@dataclass(frozen=True)
class StillWindow:
    """The readings of a still tank that were averaged. `spread_mm` is their standard deviation."""

    length_s: float
    count: int
    spread_mm: float

    @property
    def error_mm(self) -> float:
        """Of the mean: noise averages out with the count, and a wave of 8 s or less with the length."""
        return hypot(min(self.spread_mm, 3) / sqrt(self.count), 3.6 * self.spread_mm / self.length_s)


@dataclass(frozen=True)
class LabDensity:
    """A sample's density at the temperature at which it was measured, and who entered it when."""

    density_kg_m3: float
    temperature_c: float
    who: str
    time: datetime


@dataclass(frozen=True)
class Inputs:
    """The believed readings, the registers of the last of each, and the flags that their history earns.

    With a `window`, the pressure or the level is its mean. With a `lab`, that is the density to go by.
    `density_temperature_c` is the densitometer's own, where the tank has other thermometers, and
    `held_density_kg_m3` the lighter one that protection keeps to while the densitometer is in doubt.
    """

    pressure_mbar: float | None = None
    vapour_mbar: float = 0.0
    density_kg_m3: float | None = None
    temperature_c: float | None = None
    water_level_mm: float | None = None
    flags: tuple[Flag, ...] = ()
    registers: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    level_mm: float | None = None
    window: StillWindow | None = None
    lab: LabDensity | None = None
    density_temperature_c: float | None = None
    held_density_kg_m3: float | None = None
