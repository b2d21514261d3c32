"""A tank's level as an estimate. Every "is it moving, rising or still?" is asked here.

It is pure, is given the time, and costs a constant time a reading. Once a second it takes the longest window
of its history that agrees with all the shorter ones, within what the tank's own roughness explains. On a
clean signal nothing is explained away, so the shortest window wins as soon as anything changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from controller.gauging.inputs import StillWindow
from controller.gauging.roughness import RECENT_S, SWING_MM, Roughness
from controller.gauging.windows import NOISE_MM, LevelHistory, Window

MOVED_MM = 3.0
STEP_MM = 20.0
"""A smaller step may be a dead band's."""

_ASSESS_S = 0.99
_STEP_HOLDS_S, _STEP_READINGS = 1.5, 3
_FEW_CHANGES = 10
_QUIET_MM = 0.5
_WAVES_MM = 5.0
"""The spread of waves that no noise and dead band could feign."""

_GAP_S = 30.0
_LONGEST_WAVE_S = 8.0
_LEAST_STILL_S = 2.0
_LONGEST_MEAN_S = 300.0
_LEAST_RISE_MM = 0.6
_ROUNDING_MM = 0.002
_NEAR_SHARE = 0.2
_LEVEL_SHARE = 0.6
"""The end of a fitted line is √(4/12) as uncertain as its rise."""


class Step(NamedTuple):
    """A change between two readings that has stayed. `interval_s` is the time between them."""

    at_s: float
    from_mm: float
    to_mm: float
    interval_s: float


@dataclass(frozen=True, slots=True)
class Trend:
    """The mean level at a moment, and the bounds that it surely lies within.

    The rate is zero unless it is beyond doubt. It is the mean over a window, and belongs to `middle_mm`.
    """

    at_s: float
    level_mm: float
    least_mm: float
    most_mm: float
    middle_mm: float
    rate_mm_s: float


class Estimator:
    """`moved_s` is when the level was last seen to have moved, and `rose_s` to have risen.

    Each such sighting rests only on readings that came after the one before it. `surprised` is the time and
    the size of the last reading that lay further from the trend than the waves do. The size becomes zero if
    that reading turns out to have been a spike.
    """

    def __init__(self, now_s: float) -> None:
        self.roughness = Roughness()
        self.trend: Trend | None = None
        self.step: Step | None = None
        self.moved_s = self.rose_s = now_s
        self.surprised = (-inf, 0.0)
        self.at_s, self.reading_mm = -inf, 0.0
        self.accepted_mm = 0.0
        """The latest reading that is not suspected of being a spike."""
        self._accepted_s = self._assessed_s = -inf
        self._history = LevelHistory()
        self._suspects: list[tuple[float, float]] = []
        self._moved_to_mm = self._moved_mm_s = 0.0
        self._unchanged_since_s = self._trend_since_s = -inf
        self._swing_mm = self._spread_mm = 0.0
        """As they were before the latest reading, or before the suspects."""
        self._mean: Window | None = None
        self._nearest: Window | None = None
        self._same_since_s, self._same_count = now_s, 0

    def add(self, at_s: float, level_mm: float) -> None:
        if level_mm != self.reading_mm:
            self._same_since_s, self._same_count = at_s, 0
        self._same_count += 1
        if self.at_s == -inf:
            self._moved_to_mm = self.accepted_mm = level_mm
            self._accepted_s = at_s
        if _GAP_S < at_s - self.at_s < inf:
            self._bridge(at_s, level_mm)
        self.at_s, self.reading_mm = at_s, level_mm
        if not self._suspects:
            self._swing_mm = self.roughness.crest_mm - self.roughness.trough_mm
            self._spread_mm = self.roughness.spread_mm
        self.roughness.add(at_s, level_mm)
        self._sift(at_s, level_mm)
        if not self._suspects and at_s - self._assessed_s >= _ASSESS_S:
            self._assess(at_s)

    @property
    def standing_trend(self) -> Trend | None:
        """The trend, unless the latest readings have left it."""
        return None if self._suspects else self.trend

    @property
    def _wander_mm(self) -> float:
        """How far the noise of a tank at rest may drift to one side, through a filter or a dead band."""
        return 0.0 if self.trend and self.trend.rate_mm_s else self.roughness.noise_mm

    def still_s(self, now_s: float) -> float:
        is_stepping = self._suspects and abs(self.reading_mm - self.accepted_mm) > STEP_MM
        return now_s - (self._suspects[0][0] if is_stepping else self.moved_s)

    def best(self) -> tuple[float, StillWindow | None]:
        """The level to show and to record, and while the tank is still, the window whose mean it is."""
        reading_mm, trend, mean = self.reading_mm, self.trend, self._mean
        if trend is None or self._suspects:
            return reading_mm, None
        if not (self.roughness.spread_mm and self.roughness.is_restless):
            same_s = self.at_s - self._same_since_s
            if (
                same_s < (_LONGEST_WAVE_S / 2 if self.roughness.is_rough else _LEAST_STILL_S)
                or trend.rate_mm_s
            ):
                return reading_mm, None
            length_s = int(min(same_s, _LONGEST_MEAN_S))
            return reading_mm, StillWindow(length_s, round(self._same_count * length_s / same_s), 0.0)
        level_mm = trend.level_mm
        if mean:
            level_mm = mean.mean_mm
        elif nearest := self._nearest:
            level_mm = nearest.level_mm + nearest.rate_mm_s * (self.at_s - trend.at_s)
        if abs(reading_mm - level_mm) > 5 * self.roughness.spread_mm + self.roughness.play_mm:
            return reading_mm, None
        return level_mm, mean and StillWindow(
            round(mean.length_s, 1), mean.readings, round(mean.spread_mm, 2)
        )

    def has_risen(self, since_s: float, by_mm: float) -> bool:
        """Whether the readings after a moment show such a rise, beyond what any wave could feign."""
        step, least_step_mm = self.step, max(by_mm, STEP_MM if self.roughness.grain_mm else 0)
        if step and step.at_s > since_s and step.to_mm - step.from_mm > least_step_mm:
            return True
        return any(window.rise_mm > by_mm and self._is_sure(window) for window in self._windows(since_s))

    def rise_since(self, since_s: float) -> Window | None:
        """The longest window of the present trend that begins after a moment, if it shows a rise."""
        found = self._longest_since(max(since_s, self._trend_since_s))
        if found is None or found.rise_mm < MOVED_MM:
            return None
        margin_mm = found.margin_mm(max(self.roughness.spread_mm, found.residual_mm))
        outlasts_a_wave = found.length_s > _LONGEST_WAVE_S and found.rise_mm > margin_mm
        return found if outlasts_a_wave or self._is_sure(found) else None

    def may_be_rising(self, since_s: float, rate_mm_s: float) -> bool:
        """Whether the readings after a moment show a likely rise, or waves that could hide this rate."""
        if (window := self._longest_since(since_s)) is None:
            return False
        spread_mm = max(self.roughness.spread_mm, window.residual_mm)
        margin_mm = window.margin_mm(spread_mm)
        if spread_mm > _WAVES_MM:
            return window.rise_mm + margin_mm > rate_mm_s * window.length_s
        return window.rise_mm > max(margin_mm / 2, MOVED_MM)

    def has_waved(self, since_s: float) -> bool:
        """Whether the readings after a moment swing as those of a blocked sensor cannot."""
        window = self._longest_since(since_s)
        return window is not None and window.changes > _FEW_CHANGES and window.residual_mm > _WAVES_MM

    def _longest_since(self, since_s: float) -> Window | None:
        return max(self._windows(since_s), key=lambda window: window.readings, default=None)

    def _windows(self, since_s: float = -inf) -> Iterator[Window]:
        return self._history.windows(since_s, self.roughness.memory_s)

    def _bridge(self, at_s: float, level_mm: float) -> None:
        """After a gap in the readings, a level that is elsewhere has moved, and is not taken for a spike."""
        self._suspects.clear()
        if abs(level_mm - self.accepted_mm) > MOVED_MM + 7 * self.roughness.spread_mm:
            self._take_step(Step(at_s, self.accepted_mm, level_mm, at_s - self._accepted_s))
            self._accepted_s, self.accepted_mm = at_s, level_mm

    def _sift(self, at_s: float, level_mm: float) -> None:
        """Hold back a reading that is far from the trend, until the next ones show what it was."""
        suspects, spread_mm = self._suspects, self._spread_mm
        rate_mm_s = self.trend.rate_mm_s if self.trend else 0.0
        change_mm = level_mm - self.accepted_mm
        surprise_mm = min(abs(change_mm), abs(change_mm - rate_mm_s * (at_s - self._accepted_s)))
        if surprise_mm <= MOVED_MM + 7 * spread_mm:
            if suspects and suspects[0][0] == self.surprised[0]:
                self.surprised = suspects[0][0], 0.0
            suspects.clear()
            self._accept(at_s, level_mm)
            return
        if not suspects:
            self._note_surprise(at_s, change_mm)
        suspects.append((at_s, level_mm))
        first_s, first_mm = suspects[0]
        drift_mm = level_mm - first_mm
        stays = min(abs(drift_mm), abs(drift_mm - rate_mm_s * (at_s - first_s))) <= 0.5 + 5 * spread_mm
        if not stays:
            self._note_surprise(at_s, drift_mm)
        # Under noise, the crest of a wave that has just begun looks like a step until the wave comes back.
        size_mm = abs(first_mm - self.accepted_mm)
        may_be_a_wave = STEP_MM < size_mm < SWING_MM and (
            self.roughness.is_rough or spread_mm > _QUIET_MM / 2
        )
        holds_s = _LONGEST_WAVE_S / 2 if may_be_a_wave else _STEP_HOLDS_S
        if stays and (at_s - first_s < holds_s or len(suspects) < _STEP_READINGS):
            return
        if stays and not (may_be_a_wave and size_mm < self._swing_mm - abs(rate_mm_s) * RECENT_S):
            self._take_step(Step(first_s, self.accepted_mm, first_mm, first_s - self._accepted_s))
        for reading in suspects:
            self._accept(*reading)
        suspects.clear()

    def _note_surprise(self, at_s: float, size_mm: float) -> None:
        if abs(size_mm) > min(1.5 * self._swing_mm, SWING_MM):
            self.surprised = at_s, size_mm

    def _accept(self, at_s: float, level_mm: float) -> None:
        self._accepted_s, self.accepted_mm = at_s, level_mm
        self._history.add(at_s, level_mm)

    def _take_step(self, step: Step) -> None:
        self.step = step
        if abs(step.to_mm - step.from_mm) > STEP_MM:
            self.roughness.unlearn_step(self._spread_mm)
            self._history, self._assessed_s = LevelHistory(), -inf
            self.trend = Trend(step.at_s, step.to_mm, -inf, inf, step.to_mm, 0.0)
            self._mean, self._nearest, self._moved_to_mm = None, None, step.from_mm
        roughness = self.roughness
        least_mm = STEP_MM if roughness.spread_mm > _QUIET_MM else max(MOVED_MM, 2.2 * roughness.play_mm)
        if abs(step.to_mm - self._moved_to_mm) > least_mm:
            self._note_move(step.at_s, step.to_mm, rose=step.to_mm > max(self._moved_to_mm, step.from_mm))

    def _note_move(self, at_s: float, level_mm: float, rose: bool) -> None:
        self.moved_s, self._moved_to_mm = at_s, level_mm
        if rose:
            self.rose_s = at_s

    def _assess(self, now_s: float) -> None:
        self._assessed_s = now_s
        self._history.close_bucket()
        spread_mm = self.roughness.spread_mm
        best, mean, moved = self._survey(now_s, max(spread_mm, 0.3 * self.roughness.grain_mm))
        if moved:
            if moved.start_s - self.moved_s > moved.length_s and not (self.trend and self.trend.rate_mm_s):
                self._unchanged_since_s = moved.start_s
            self._note_move(now_s, moved.level_mm, rose=moved.rise_mm > 0)
        if best is None or (best.readings < 4 and self.trend is None):
            self._mean = None
            return
        is_flowing = abs(best.rise_mm) > _LEAST_RISE_MM + self._wander_mm and self._is_sure(best)
        doubt_mm = _LEVEL_SHARE * best.wide_margin_mm(spread_mm) if best.readings > 4 else inf
        self.trend = Trend(
            now_s,
            best.level_mm,
            best.level_mm - doubt_mm,
            best.level_mm + doubt_mm,
            best.mean_mm,
            best.rate_mm_s if is_flowing else 0.0,
        )
        self._trend_since_s = best.start_s
        if moved:
            self._moved_mm_s = self.trend.rate_mm_s
        self._mean = None if is_flowing or now_s - self.moved_s < _LEAST_STILL_S else mean
        is_shown = self._mean is None and spread_mm
        self._nearest = self._nearest_window(best.start_s, spread_mm) if is_shown else best

    def _nearest_window(self, since_s: float, spread_mm: float) -> Window | None:
        """A closer agreement than the trend's, so that the level shown does not run on when a flow stops."""
        nearest, low_mm, high_mm = None, -inf, inf
        for window in self._windows(since_s):
            margin_mm = _NEAR_SHARE * window.margin_mm(spread_mm)
            low_mm, high_mm = (
                max(low_mm, window.level_mm - margin_mm),
                min(high_mm, window.level_mm + margin_mm),
            )
            if low_mm > high_mm:
                break
            nearest = window
        return nearest

    def _survey(self, now_s: float, spread_mm: float) -> tuple[Window | None, Window | None, Window | None]:
        """The longest window that agrees with the shorter, the one to average, and one that shows a move."""
        best = mean = moved = None
        # The first quarter of a rest may hold the tail of the movement before it.
        mean_from_s = now_s - min(0.75 * (now_s - self.moved_s), _LONGEST_MEAN_S)
        low_mm = low_mm_s = -inf
        high_mm = high_mm_s = inf
        agrees, least_mm = True, MOVED_MM + self._wander_mm
        for window in self._windows():
            start_s, length_s, readings, _, _, level_mm, rise_mm, _, _ = window
            if agrees := agrees and (start_s >= self._unchanged_since_s or not best):
                margin_mm = window.margin_mm(spread_mm) + _ROUNDING_MM
                low_mm = max(low_mm, level_mm - _LEVEL_SHARE * margin_mm)
                high_mm = min(high_mm, level_mm + _LEVEL_SHARE * margin_mm)
                low_mm_s = max(low_mm_s, (rise_mm - margin_mm) / length_s)
                high_mm_s = min(high_mm_s, (rise_mm + margin_mm) / length_s)
                if agrees := low_mm <= high_mm and low_mm_s <= high_mm_s:
                    best = window
                    mean = window if start_s >= mean_from_s else mean
                    shortfall_mm = abs(self._moved_mm_s) * length_s - abs(rise_mm)
                    if start_s >= self.moved_s and shortfall_mm > margin_mm + abs(rise_mm):
                        self._unchanged_since_s, self._moved_mm_s = self.moved_s, 0.0
            if start_s >= self.moved_s:
                if not moved and abs(rise_mm) > least_mm and readings > 3 and self._shows_a_move(window):
                    moved = window
            elif not agrees:
                break
        return best, mean, moved

    def _shows_a_move(self, window: Window) -> bool:
        """A few noisy readings can line up by chance, so they are allowed the greatest noise."""
        spread_mm = max(self.roughness.spread_mm, window.residual_mm)
        if window.changes < _FEW_CHANGES and self.roughness.spread_mm > _QUIET_MM:
            spread_mm = max(spread_mm, NOISE_MM)
        return abs(window.rise_mm) > window.margin_mm(spread_mm)

    def _is_sure(self, window: Window) -> bool:
        rise_mm, spread_mm = abs(window.rise_mm), self.roughness.spread_mm
        if rise_mm > SWING_MM + window.margin_mm(max(spread_mm, window.residual_mm)):
            return True
        return (
            window.readings > 4
            and window.length_s > _STEP_HOLDS_S
            and rise_mm > window.wide_margin_mm(spread_mm)
        )
