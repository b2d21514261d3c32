"""How rough a tank's readings are, learned from the readings: noise, waves and a sensor's dead band.

A clean signal is straight lines, corners and steps, as a calibrator gives. A rough one keeps bending.
"""

from collections import deque
from itertools import pairwise
from math import inf, sqrt
from statistics import linear_regression, median_low

SWING_MM = 85.0
"""From crest to trough of the greatest waves, with the greatest noise and dead band on top."""

_POINT_S = 0.39
_RECENT_S, _RECENT_POINTS = 12.0, 12
_BLOCK_S, _BLOCK_POINTS = 8.0, 16
_BENDS_WHEN_ROUGH = 3
_LEAST_CHANGE_MM = 0.3
_LEAST_DEAD_BAND_MM, _DEAD_BAND_MM = 4.0, 13.0
_TURNS_OF_A_FLICKER, _FLICKER_S = 4, 600.0
_DEAD_BAND_KEPT_S = 1800.0
_GREATEST_SPREAD_MM = 25.0


class Roughness:
    """`spread_mm` is the standard deviation of the readings about their trend.

    A sensor with a dead band moves in small jumps: `grain_mm` is their size, and `play_mm` that of those
    which go to and fro.
    """

    def __init__(self) -> None:
        self.is_rough = self._was_rough = False
        self.spread_mm = self.grain_mm = self.play_mm = 0.0
        self._points: deque[tuple[float, float]] = deque()
        self._crests: deque[tuple[float, float]] = deque()
        self._troughs: deque[tuple[float, float]] = deque()
        self._bends_s = deque([-inf] * _BENDS_WHEN_ROUGH, maxlen=_BENDS_WHEN_ROUGH)
        self._turns_s = deque([-inf] * _TURNS_OF_A_FLICKER, maxlen=_TURNS_OF_A_FLICKER)
        self._change_mm = self._earlier_change_mm = self._jump_mm = 0.0
        self._jumped_s = -inf
        self._latest_mm = 0.0
        self._block: list[tuple[float, float]] = []
        self._spreads_mm: deque[float] = deque(maxlen=3)

    @property
    def crest_mm(self) -> float:
        """The highest recent reading, or on a clean signal, the latest."""
        latest_mm = self._latest_mm
        return min(self._crests[0][1], latest_mm + SWING_MM) if self.is_rough else latest_mm

    @property
    def trough_mm(self) -> float:
        latest_mm = self._latest_mm
        return max(-self._troughs[0][1], latest_mm - SWING_MM) if self.is_rough else latest_mm

    def add(self, at_s: float, level_mm: float) -> None:
        points = self._points
        self._latest_mm = level_mm
        if not points or at_s - points[-1][0] >= _POINT_S:
            self._add_point(at_s, level_mm)
        for extremes, height_mm in ((self._crests, level_mm), (self._troughs, -level_mm)):
            while extremes and extremes[-1][1] <= height_mm:
                extremes.pop()
            extremes.append((at_s, height_mm))
            while extremes[0][0] < points[0][0]:
                extremes.popleft()

    def _add_point(self, at_s: float, level_mm: float) -> None:
        """Waves bend too little between readings that are closer together than these points."""
        points = self._points
        if points:
            change_mm = level_mm - points[-1][1]
            if self._bends(at_s, change_mm):
                self._bends_s.append(at_s)
            if not (change_mm or self._earlier_change_mm) and 0 < abs(self._change_mm) <= _DEAD_BAND_MM:
                self.grain_mm, self._jumped_s = abs(self._change_mm), at_s
            self._earlier_change_mm, self._change_mm = self._change_mm, change_mm
        points.append((at_s, level_mm))
        while len(points) > _RECENT_POINTS and at_s - points[0][0] > _RECENT_S:
            points.popleft()
        self.is_rough = self._bends_s[0] >= points[0][0]
        if at_s - self._jumped_s > _DEAD_BAND_KEPT_S:
            self.grain_mm = self.play_mm = 0.0
        self._learn(at_s, level_mm)

    def _bends(self, at_s: float, change_mm: float) -> bool:
        size_mm, before_mm = abs(change_mm), abs(self._change_mm)
        if not _LEAST_CHANGE_MM < size_mm < SWING_MM:
            return False
        previous_mm, self._jump_mm = self._jump_mm, change_mm
        turns = previous_mm * change_mm < 0
        if turns and size_mm <= _DEAD_BAND_MM and abs(previous_mm) <= _DEAD_BAND_MM:
            self.play_mm, self._jumped_s = max(min(size_mm, abs(previous_mm)), 0.9 * self.play_mm), at_s
            if min(size_mm, abs(previous_mm)) > _LEAST_DEAD_BAND_MM:
                self._turns_s.append(at_s)
        if before_mm > _LEAST_CHANGE_MM:
            bend_mm = abs(change_mm - self._change_mm)
            return before_mm < SWING_MM and bend_mm > max(2 * _LEAST_CHANGE_MM, 0.2 * size_mm)
        if size_mm > _DEAD_BAND_MM:
            # A calibrator comes back to the same values, and a slow sensor under waves does not.
            level_mm = self._points[-1][1] + change_mm
            return turns and all(abs(level_mm - earlier) > _LEAST_CHANGE_MM for _, earlier in self._points)
        return turns or (size_mm > _LEAST_DEAD_BAND_MM and abs(change_mm - previous_mm) < 0.4 * size_mm)

    def _learn(self, at_s: float, level_mm: float) -> None:
        """The median of three blocks passes over one that holds a step or the start of a flow."""
        block, spreads_mm = self._block, self._spreads_mm
        if abs(self._change_mm) > SWING_MM:
            block.clear()
        self._was_rough = self.is_rough or (self._was_rough and len(block) > 0)
        block.append((at_s, level_mm))
        if len(block) >= _BLOCK_POINTS and at_s - block[0][0] >= _BLOCK_S:
            spreads_mm.append(self._block_spread_mm())
            block.clear()
            median_mm, known_mm = median_low(spreads_mm), self.spread_mm
            if len(spreads_mm) > 1 and known_mm / 2 < median_mm < 1.5 * known_mm:
                # One block alone is too chancy to judge by.
                median_mm = known_mm + (min(spreads_mm[-1], 1.5 * known_mm) - known_mm) / 8
            elif self._was_rough:
                median_mm = max(median_mm, 0.75 * known_mm)
            self.spread_mm = max(median_mm, self.play_mm / 3 if at_s - self._turns_s[0] < _FLICKER_S else 0)
        elif not spreads_mm and len(block) > 3:
            self.spread_mm = self._block_spread_mm()

    def _block_spread_mm(self) -> float:
        times_s, levels_mm = zip(*self._block, strict=True)
        if not self._was_rough:
            changes_mm = [later - earlier for earlier, later in pairwise(levels_mm)]
            bends_mm = [later - earlier for earlier, later in pairwise(changes_mm)]
            # For normal noise these medians are 0.95 and 1.65 sigma. A flow inflates one, steps the other.
            quiet_mm = min(median_low(map(abs, changes_mm)) / 0.95, median_low(map(abs, bends_mm)) / 1.65)
            if not quiet_mm:
                return 0.0
        slope, intercept = linear_regression(times_s, levels_mm)
        squares = sum((mm - intercept - slope * at_s) ** 2 for at_s, mm in self._block)
        residual_mm = sqrt(squares / (len(levels_mm) - 2))
        return min(residual_mm, _GREATEST_SPREAD_MM if self._was_rough else 2 * quiet_mm)
