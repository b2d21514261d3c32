"""The sensor that a tank's level comes from: a pressure less the vapour's, or a level gauge.

Its value is the signal. The estimator gets the signal at a fixed number of millimetres to the unit, so that a
change of density is no movement.
"""

import math

from calc import simon
from calc.message import say
from config.tank import SiteTank
from controller.gauging.estimator import Estimator
from controller.gauging.inputs import StillWindow
from controller.gauging.methods import method_of
from controller.gauging.roughness import RECENT_S
from controller.gauging.tracks import OUT_OF_RANGE, VITAL_HOLD_S, Track
from drivers.readings import Reading

# A column that falls from a depth to nothing is a failed sensor, unless a minute went unseen.
# "Nothing" allows for a dead sensor's drift, and the doubt ends only back in the measuring range.
_DEEP_MM = 440.0
_NOTHING_MM = 30.0
_COLLAPSE_WITHIN_S = 60.0
_RECOVERED_MM = 90.0
_COLLAPSED = say("it fell to nothing at once")

_LOOP_UNDER_RANGE = 0.2 / 16
"""NAMUR NE 43 counts a loop as measuring down to 3.8 mA."""


class LevelSource:
    """`collapsed` is the standing suspicion of a signal that fell to nothing at once."""

    track: Track

    def __init__(self, tank: SiteTank, now_s: float) -> None:
        self.estimator = Estimator(now_s)
        self.collapsed = False
        self._method = method_of(tank)
        usual_kg_m3 = (tank.settings.min_density_kg_m3 + tank.settings.max_density_kg_m3) / 2
        self.mm_per_unit = self._method.mm_per_unit(tank, usual_kg_m3)
        self._lagged = 0.0

    def configure(self, tank: SiteTank, track: Track, vapour: Track | None) -> None:
        self._tank, self.track, self._vapour = tank, track, vapour
        self.tracks = (track, vapour) if vapour else (track,)
        loop_drift = (track.high - track.low) * _LOOP_UNDER_RANGE if track.device.settings.span else 0
        self._drift = max(self._method.zero_drift, loop_drift)

    @property
    def signal(self) -> float | None:
        """When it was last valid, however long ago."""
        return None if self.track.value is None else self.track.value - self.vapour_mbar

    @property
    def vapour_mbar(self) -> float:
        return (self._vapour and self._vapour.value) or 0.0

    @property
    def is_current(self) -> bool:
        """Whether the very last try was valid, as against an older value being held."""
        return self.track.current and (self._vapour is None or self._vapour.current)

    @property
    def is_saturated(self) -> bool:
        """A sensor that stands at the very top of its range may be."""
        return self.track.value is not None and self.track.value >= self.track.high

    @property
    def is_uncovered(self) -> bool:
        """Whether the liquid may be under all that the sensor can see."""
        above = (self.signal or 0) - max(self.track.low, 0)
        return above * self.mm_per_unit < _NOTHING_MM

    @property
    def surprise(self) -> tuple[float, float]:
        """The time of the last sudden change, and its size as a share of the signal."""
        at_s, size_mm = self.estimator.surprised
        return at_s, size_mm / max(self.estimator.reading_mm, _NOTHING_MM)

    def inflow_since(self, then_s: float, then_mm: float) -> float:
        """The share of the contents that has come in since a reading of the estimator's. Waves add none."""
        estimator, trend = self.estimator, self.estimator.trend
        swing_mm = estimator.roughness.crest_mm - estimator.roughness.trough_mm
        flowed_mm = trend.rate_mm_s * min(estimator.at_s - then_s, RECENT_S) if trend else 0.0
        risen_mm = max(estimator.reading_mm - then_mm - swing_mm, flowed_mm, 0)
        return risen_mm / max(estimator.reading_mm, _NOTHING_MM)

    def fresh(self, now_s: float) -> bool:
        return self.track.fresh(now_s) and (self._vapour is None or self._vapour.fresh(now_s))

    def is_waiting(self, now_s: float) -> bool:
        """Whether only a busy line keeps it from being fresh."""
        return all(track.fresh(now_s) or track.is_waiting(now_s) for track in self.tracks)

    def level_mm(self, density_kg_m3: float) -> float | None:
        """By the last valid reading, never smoothed."""
        return None if self.signal is None else self._method.level_mm(self._tank, self.signal, density_kg_m3)

    def true_mm(self, estimated_mm: float, density_kg_m3: float) -> float:
        """The level for one of the estimator's figures."""
        return self._method.level_mm(self._tank, estimated_mm / self.mm_per_unit, density_kg_m3)

    def scale(self, density_kg_m3: float) -> float:
        """True millimetres to one of the estimator's."""
        return self._method.mm_per_unit(self._tank, density_kg_m3) / self.mm_per_unit

    def is_shallow(self, density_kg_m3: float) -> bool:
        """Whether the level is unknown, or under the range in which a densitometer is surely wet."""
        return self.is_uncovered or self._rough_level_mm(density_kg_m3) < simon.LEVEL_RANGE_MM[0] - 0.05

    def shown(self) -> tuple[float | None, StillWindow | None]:
        """The sensor's value to gauge by, and the window whose mean it is."""
        if self.is_saturated:
            return None, None
        estimator = self.estimator
        level_mm, window = estimator.best()
        if self._tank.settings.smoothing_s:
            lag_mm = abs(self._lagged * self.mm_per_unit - level_mm)
            if not window or lag_mm > 0.05 + estimator.roughness.spread_mm:
                return self._lagged + self.vapour_mbar, None
        if level_mm == estimator.reading_mm:
            return self.track.value, window
        return level_mm / self.mm_per_unit + self.vapour_mbar, window

    def forget_collapse(self) -> None:
        """On an engineer's word that the tank really is empty."""
        if self.collapsed:
            self.collapsed = False
            self.track.value, self.track.at_s = None, -math.inf

    def take(self, reading: Reading) -> None:
        track, elapsed_s = self.track, reading.at_s - self.track.at_s
        signal = -math.inf if reading.value is None else reading.value - self.vapour_mbar
        in_range = reading.value is not None and min(reading.value - track.low, signal) >= -self._drift
        if in_range:
            self._watch_for_collapse(signal, elapsed_s)
        track.take(reading, (_COLLAPSED if self.collapsed else None) if in_range else OUT_OF_RANGE)
        if not track.current:
            return
        lag_s = self._tank.settings.smoothing_s
        if self.is_saturated or (self._vapour and self._vapour.value is None):
            return
        is_afresh = not lag_s or reading.at_s - self.estimator.at_s >= max(VITAL_HOLD_S, 2 * lag_s)
        self._lagged = (
            signal if is_afresh else signal + (self._lagged - signal) * math.exp(-elapsed_s / lag_s)
        )
        self.estimator.add(reading.at_s, signal * self.mm_per_unit)

    def _rough_level_mm(self, density_kg_m3: float) -> float:
        """As `level_mm`, without the cost of rounding."""
        column_mm = (self.signal or 0) * self._method.mm_per_unit(self._tank, density_kg_m3)
        return column_mm + self._tank.mount.offset_mm

    def _watch_for_collapse(self, signal: float, elapsed_s: float) -> None:
        """The depth has to be more than a spike."""
        column_mm = (signal - max(self.track.low, 0)) * self.mm_per_unit
        if column_mm < _NOTHING_MM:
            depth_mm = min(self.estimator.accepted_mm, self.estimator.reading_mm)
            depth_mm -= max(self.track.low, 0) * self.mm_per_unit
            self.collapsed |= elapsed_s < _COLLAPSE_WITHIN_S and depth_mm > _DEEP_MM
        elif self.collapsed:
            self.collapsed = column_mm < max(
                _RECOVERED_MM, simon.LEVEL_RANGE_MM[0] - self._tank.mount.offset_mm
            )
