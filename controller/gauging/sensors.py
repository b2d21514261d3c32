"""Which of a tank's readings to believe, and for how long."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from calc import simon
from config.device import Device
from config.profile import Quantity
from config.tank import SiteTank
from controller.gauging.motion import Motion
from controller.gauging.state import Flag, Inputs, head_level_mm
from drivers.readings import Reading

Role = Literal["pressure", "vapour_pressure", "density", "temperature", "water"]

PRESSURE_HOLD_S = 3.0
SLOW_HOLD_S = 15.0

# A column that falls from a level over 500 mm to nothing is a failed sensor, unless a minute went unseen.
# "Nothing" allows for a dead sensor's drift, and the doubt ends only back in the measuring range.
_COLLAPSE_FROM_MM = 500.0
_COLLAPSE_TO_MM = 30.0
_COLLAPSE_WITHIN_S = 60.0

_ZERO_DRIFT_MBAR = 3.0
_WATER_ERROR_MM = 2.0


@dataclass
class Track:
    """One quantity of one device: its last valid reading, and how the latest try went."""

    device: Device
    quantity: Quantity
    hold_s: float
    tried: bool = False
    current: bool = False
    value: float | None = None
    at_s: float = -math.inf
    registers: tuple[int, ...] = ()

    @property
    def range(self) -> tuple[float, float]:
        return self.device.range(self.quantity)

    def take(self, reading: Reading, valid: bool) -> None:
        self.tried, self.current = True, valid
        if valid:
            self.value, self.at_s, self.registers = reading.value, reading.at_s, reading.registers

    def fresh(self, now_s: float) -> bool:
        return now_s - self.at_s < self.hold_s


class TankSensors:
    """A tank's tracks. `collapsed` is the standing suspicion of a pressure that fell to nothing at once."""

    def __init__(self, tank: SiteTank, devices: Mapping[str, Device], now_s: float) -> None:
        self.tracks: dict[Role, Track] = {}
        self.motion = Motion(now_s)
        self.collapsed = False
        self._smoothed_mbar: float | None = None
        self._early_density: Reading | None = None
        self.configure(tank, devices)

    def configure(self, tank: SiteTank, devices: Mapping[str, Device]) -> None:
        """Take new settings, keeping the history of each sensor that stays."""
        self.tank, settings = tank, tank.settings
        wiring: dict[Role, tuple[str | None, Quantity, float]] = {
            "pressure": (settings.pressure, "pressure_mbar", PRESSURE_HOLD_S),
            "vapour_pressure": (settings.vapour_pressure, "pressure_mbar", PRESSURE_HOLD_S),
            "density": (settings.density, "density_kg_m3", SLOW_HOLD_S),
            "temperature": (settings.density, "temperature_c", SLOW_HOLD_S),
            "water": (settings.water, "water_level_mm", SLOW_HOLD_S),
        }
        kept = {(role, track.device.id): track for role, track in self.tracks.items()}
        self.tracks = {
            role: kept.get((role, name)) or Track(devices[name], quantity, hold_s)
            for role, (name, quantity, hold_s) in wiring.items()
            if name
        }
        self._pressures = [track for track in self.tracks.values() if track.quantity == "pressure_mbar"]

    def take(self, reading: Reading) -> None:
        for role, track in self.tracks.items():
            if (track.device.id, track.quantity) != (reading.device, reading.quantity):
                continue
            if role == "density":
                self._early_density = None
            if reading.value is None:
                track.take(reading, valid=False)
            elif role == "pressure":
                self._take_pressure(track, reading, reading.value)
            else:
                track.take(reading, self._believes(role, reading, reading.value))

    def forget_collapse(self) -> None:
        """On an engineer's word that the tank really is empty."""
        if self.collapsed:
            self.collapsed = False
            self.tracks["pressure"].value, self.tracks["pressure"].at_s = None, -math.inf

    @property
    def tried(self) -> bool:
        return all(track.tried for track in self.tracks.values())

    @property
    def pressure_current(self) -> bool:
        """Whether the very last try was valid, as against an older value being held."""
        return all(track.current for track in self._pressures)

    @property
    def head_mbar(self) -> float | None:
        """The liquid's own pressure when it was last valid, however long ago."""
        pressure_mbar = self.tracks["pressure"].value
        return None if pressure_mbar is None else pressure_mbar - self._vapour_mbar

    @property
    def mm_per_mbar(self) -> float:
        return simon.column_mm(1, self._last_density_kg_m3, self.tank.mount)

    @property
    def may_be_dry(self) -> bool:
        """Whether the densitometer could be out of the liquid, whatever the product."""
        return self.head_mbar is None or self._is_shallow(self.tank.settings.max_density_kg_m3)

    @property
    def water_at_full_scale(self) -> bool:
        water = self.tracks.get("water")
        return water is not None and water.value is not None and water.value >= water.range[1]

    def protective_level_mm(self, now_s: float) -> float | None:
        """The level that alarms and the trip go by: never smoothed, and erring high when in doubt."""
        head_mbar = self.head_mbar
        if head_mbar is None or not self._pressure_fresh(now_s):
            return None
        if self._above_range:
            return math.inf
        settings, density_kg_m3 = self.tank.settings, self._last_density_kg_m3
        if settings.protect_by_min_density or not self.tracks["density"].fresh(now_s):
            density_kg_m3 = min(density_kg_m3, settings.min_density_kg_m3)
        return head_level_mm(self.tank, head_mbar, density_kg_m3)

    def inputs(self, now_s: float, check_due: bool) -> Inputs:
        tracks, water = self.tracks, self.tracks.get("water")
        if not self.tried:
            return Inputs(flags=(Flag.STARTING,))
        fresh = self._pressure_fresh(now_s)
        density_fresh = tracks["density"].fresh(now_s) or self._early_density is not None
        applies: dict[Flag, bool] = {
            Flag.PRESSURE_LOST: not fresh,
            Flag.ABOVE_RANGE: fresh and self._above_range,
            Flag.DENSITY_LOST: not (density_fresh and tracks["temperature"].fresh(now_s)),
            Flag.WATER_LOST: water is not None and not water.fresh(now_s),
            Flag.WATER_DEEP: self.water_at_full_scale,
            Flag.CHECK_DUE: check_due,
        }
        return Inputs(
            pressure_mbar=self._smoothed_mbar if fresh else None,
            vapour_mbar=self._vapour_mbar,
            density_kg_m3=tracks["density"].value,
            temperature_c=tracks["temperature"].value,
            water_level_mm=water.value if water else None,
            flags=tuple(flag for flag, found in applies.items() if found),
            registers={role: track.registers for role, track in tracks.items()},
        )

    @property
    def _vapour_mbar(self) -> float:
        vapour = self.tracks.get("vapour_pressure")
        return vapour.value or 0.0 if vapour else 0.0

    @property
    def _last_density_kg_m3(self) -> float:
        return self.tracks["density"].value or self.tank.settings.min_density_kg_m3

    @property
    def _above_range(self) -> bool:
        """A sensor that stands at the very top of its range may be saturated."""
        pressure = self.tracks["pressure"]
        return pressure.value is not None and pressure.value >= pressure.range[1]

    def _pressure_fresh(self, now_s: float) -> bool:
        return all(track.fresh(now_s) for track in self._pressures)

    def _is_shallow(self, density_kg_m3: float) -> bool:
        head_mbar = self.head_mbar
        return (
            head_mbar is not None
            and head_level_mm(self.tank, head_mbar, density_kg_m3) < simon.LEVEL_RANGE_MM[0]
        )

    def _believes(self, role: Role, reading: Reading, value: float) -> bool:
        low, high = self.tracks[role].range
        if role == "vapour_pressure":
            return low - _ZERO_DRIFT_MBAR <= value < high
        if role == "water":
            # Under its range is no water, and a little over it is full scale; far outside is a fault code.
            return min(low, 0) - _WATER_ERROR_MM <= value <= 3 * high
        if role == "temperature":
            return low <= value <= high
        if self.head_mbar is None:
            # Whether the densitometer is wet will be known with the first pressure.
            self._early_density = reading
            return False
        in_band = max(low, 1) <= value <= min(high, self.tank.settings.max_density_kg_m3)
        # A half-dry densitometer reads light, which would make the level look deep enough.
        return in_band and not self._is_shallow(max(value, self._last_density_kg_m3))

    def _take_pressure(self, track: Track, reading: Reading, value_mbar: float) -> None:
        head_mbar, elapsed_s = value_mbar - self._vapour_mbar, reading.at_s - track.at_s
        under_range = min(value_mbar - track.range[0], head_mbar) < -_ZERO_DRIFT_MBAR
        if not under_range:
            was_deep = elapsed_s < _COLLAPSE_WITHIN_S and self._last_level_mm > _COLLAPSE_FROM_MM
            column_mm = head_mbar * self.mm_per_mbar
            if column_mm < _COLLAPSE_TO_MM:
                self.collapsed |= was_deep
            elif column_mm + self.tank.mount.offset_mm >= simon.LEVEL_RANGE_MM[0]:
                self.collapsed = False
        track.take(reading, valid=not (under_range or self.collapsed))
        if not track.current:
            return
        if self._above_range:
            self._smoothed_mbar = None
        else:
            self._smoothed_mbar = self._smooth(value_mbar, elapsed_s)
            self.motion.add(reading.at_s, head_mbar, self.mm_per_mbar)
        if self._early_density:
            self.take(self._early_density)

    @property
    def _last_level_mm(self) -> float:
        return head_level_mm(self.tank, self.head_mbar or 0, self._last_density_kg_m3)

    def _smooth(self, value_mbar: float, elapsed_s: float) -> float:
        """A first-order lag, which starts afresh after a gap."""
        lag_s = self.tank.settings.smoothing_s
        if not lag_s or self._smoothed_mbar is None or elapsed_s >= PRESSURE_HOLD_S:
            return value_mbar
        return value_mbar + (self._smoothed_mbar - value_mbar) * math.exp(-elapsed_s / lag_s)
