"""How rough a tank's readings are, learned from the readings: noise, waves and a sensor's dead band.

A clean signal is straight lines, corners and steps, as a calibrator gives. A rough one keeps bending. Bends
are looked for among *points*, which are readings at least 0.39 s apart, and the spread is measured over
*blocks* of points.
"""

from collections import deque
from itertools import pairwise
from math import inf, sqrt
from statistics import linear_regression, median_low

from controller.gauging.windows import NOISE_MM

SWING_MM = 85.0
"""From crest to trough of the greatest waves, with the greatest noise and dead band on top."""

RECENT_S = 12.0

_POINT_S = 0.39
_RECENT_POINTS = 12
_BLOCK_S, _BLOCK_POINTS = 8.0, 16
_BENDS_WHEN_ROUGH = 3
_FEW_VALUES = 3
_LEAST_CHANGE_MM = 0.3
_LEAST_DEAD_BAND_MM, _DEAD_BAND_MM = 4.0, 13.0
_TURNS_OF_A_FLICKER, _TURNS_WHEN_RESTLESS, _TURNS_KEPT_S = 4, 10, 600.0
_DEAD_BAND_KEPT_S = 1800.0
_GREATEST_SPREAD_MM = 25.0
_LONGEST_MEMORY_S, _LONGEST_MEMORY_IN_WAVES_S = 4.0, 1.5


class Roughness:
    """`spread_mm` is the standard deviation of the readings about their trend.

    A sensor with a dead band moves in small jumps: `grain_mm` is their size, and `play_mm` that of those
    which go to and fro. The noise of a sensor that smooths its output takes `memory_s` to become new.
    """

    def __init__(self) -> None:
        self.is_rough = self._was_rough = False
        self.spread_mm = self.grain_mm = self.play_mm = self.memory_s = 0.0
        self._points: deque[tuple[float, float]] = deque()
        self._crests: deque[tuple[float, float]] = deque()
        self._troughs: deque[tuple[float, float]] = deque()
        self._bends_s = deque([-inf] * _BENDS_WHEN_ROUGH, maxlen=_BENDS_WHEN_ROUGH)
        self._flickers_s = deque([-inf] * _TURNS_OF_A_FLICKER, maxlen=_TURNS_OF_A_FLICKER)
        self._turns_s = deque([-inf] * _TURNS_WHEN_RESTLESS, maxlen=_TURNS_WHEN_RESTLESS)
        self._change_mm = self._earlier_change_mm = self._jump_mm = 0.0
        self._jumped_s = -inf
        self._latest_mm = self._heading_mm = 0.0
        self._block: list[tuple[float, float]] = []
        self._block_changes, self._block_squares = 0, 0.0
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

    @property
    def noise_mm(self) -> float:
        """As much of the spread as may be noise."""
        return min(self.spread_mm, NOISE_MM)

    @property
    def is_restless(self) -> bool:
        """Whether the readings have turned more often than somebody with a calibrator would turn them."""
        return self._points[-1][0] - self._turns_s[0] < _TURNS_KEPT_S

    def add(self, at_s: float, level_mm: float) -> None:
        points, change_mm = self._points, level_mm - self._latest_mm
        self._latest_mm = level_mm
        if 0 < abs(change_mm) < SWING_MM:
            if change_mm * self._heading_mm < 0:
                self._turns_s.append(at_s)
            self._heading_mm = change_mm
            self._block_changes += 1
            self._block_squares += change_mm * change_mm
        if not points or at_s - points[-1][0] >= _POINT_S:
            self._add_point(at_s, level_mm)
        for extremes, height_mm in ((self._crests, level_mm), (self._troughs, -level_mm)):
            while extremes and extremes[-1][1] <= height_mm:
                extremes.pop()
            extremes.append((at_s, height_mm))
            while extremes[0][0] < points[0][0]:
                extremes.popleft()

    def unlearn_step(self, spread_before_mm: float) -> None:
        """A step that has stayed is no roughness, although the block that holds it looks rough."""
        self._begin_block()
        if self.spread_mm > spread_before_mm:
            self.spread_mm = spread_before_mm
            if self._spreads_mm:
                self._spreads_mm[-1] = spread_before_mm

    def _add_point(self, at_s: float, level_mm: float) -> None:
        """Waves bend too little between readings that are closer together than these points."""
        points = self._points
        if points:
            self._see_change(at_s, level_mm - points[-1][1])
        points.append((at_s, level_mm))
        while len(points) > _RECENT_POINTS and at_s - points[0][0] > RECENT_S:
            points.popleft()
        # It takes three recent bends to become rough, and one to stay so.
        self.is_rough = self._bends_s[-1 if self.is_rough else 0] >= points[0][0]
        if at_s - self._jumped_s > _DEAD_BAND_KEPT_S:
            self.grain_mm = self.play_mm = 0.0
        self._learn(at_s, level_mm)

    def _see_change(self, at_s: float, change_mm: float) -> None:
        before_mm, earlier_mm = self._change_mm, self._earlier_change_mm
        if abs(change_mm) >= SWING_MM and not self.is_restless and len(self._values_mm()) <= 2 * _FEW_VALUES:
            # A calibrator has gone on to another range.
            self._bends_s.extend([-inf] * _BENDS_WHEN_ROUGH)
            self._jump_mm = 0.0
        elif _LEAST_CHANGE_MM < abs(change_mm) < SWING_MM:
            if self._bends(change_mm):
                self._bends_s.append(at_s)
                if before_mm and 0 < abs(earlier_mm) < SWING_MM:
                    self._see_curve(at_s, turns=min(change_mm * before_mm, change_mm * earlier_mm) < 0)
            self._see_play(at_s, change_mm)
            self._jump_mm = change_mm
        if not (change_mm or earlier_mm) and 0 < abs(before_mm) <= _DEAD_BAND_MM:
            self.grain_mm, self._jumped_s = abs(before_mm), at_s
        self._earlier_change_mm, self._change_mm = before_mm, change_mm

    def _bends(self, change_mm: float) -> bool:
        size_mm, before_mm = abs(change_mm), abs(self._change_mm)
        if before_mm > _LEAST_CHANGE_MM:
            bend_mm = abs(change_mm - self._change_mm)
            return before_mm < SWING_MM and bend_mm > max(2 * _LEAST_CHANGE_MM, 0.2 * size_mm)
        turns = self._jump_mm * change_mm < 0
        if size_mm > _DEAD_BAND_MM:
            # A calibrator comes back to a few values, and a slow sensor under waves shows many.
            values_mm = self._values_mm()
            return turns and (round(self._latest_mm) not in values_mm or len(values_mm) > _FEW_VALUES)
        return turns or (size_mm > _LEAST_DEAD_BAND_MM and abs(change_mm - self._jump_mm) < 0.4 * size_mm)

    def _values_mm(self) -> set[int]:
        return {round(level_mm) for _, level_mm in self._points}

    def _see_curve(self, at_s: float, turns: bool) -> None:
        """A bend among points that all differ. If the level also turns without a rest, it is a wave."""
        self._turns_s.append(at_s)
        self.is_rough |= turns

    def _see_play(self, at_s: float, change_mm: float) -> None:
        smaller_mm, greater_mm = sorted((abs(change_mm), abs(self._jump_mm)))
        if self._jump_mm * change_mm < 0 and greater_mm <= _DEAD_BAND_MM:
            self.play_mm, self._jumped_s = max(smaller_mm, 0.9 * self.play_mm), at_s
            if smaller_mm > _LEAST_DEAD_BAND_MM:
                self._flickers_s.append(at_s)

    def _learn(self, at_s: float, level_mm: float) -> None:
        """The median of three blocks passes over one that holds a step or the start of a flow."""
        block, spreads_mm = self._block, self._spreads_mm
        if abs(self._change_mm) > SWING_MM:
            self._begin_block()
        self._was_rough = self.is_rough or (self._was_rough and len(block) > 0)
        block.append((at_s, level_mm))
        if len(block) >= _BLOCK_POINTS and at_s - block[0][0] >= _BLOCK_S:
            spreads_mm.append(self._block_spread_mm())
            median_mm, known_mm = median_low(spreads_mm), self.spread_mm
            if len(spreads_mm) > 1 and known_mm / 2 < median_mm < 1.5 * known_mm:
                # One block alone is too chancy to judge by.
                median_mm = known_mm + (min(spreads_mm[-1], 1.5 * known_mm) - known_mm) / 8
            elif self._was_rough:
                median_mm = max(median_mm, 0.75 * known_mm)
            flickers = at_s - self._flickers_s[0] < _TURNS_KEPT_S
            self.spread_mm = max(median_mm, self.play_mm / 3 if flickers else 0)
            memory_s = self._block_memory_s(at_s - block[0][0])
            self.memory_s += (memory_s - self.memory_s) / (4 if len(spreads_mm) > 1 else 1)
            self._begin_block()
        elif not spreads_mm and len(block) > 3:
            self.spread_mm = self._block_spread_mm()

    def _begin_block(self) -> None:
        self._block.clear()
        self._block_changes, self._block_squares = 0, 0.0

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

    def _block_memory_s(self, length_s: float) -> float:
        """Independent readings differ by √2 of their spread, and smoothed ones by less.

        That ratio gives the filter's time constant. The memory is twice the constant, and is trebled
        because a block is too short to show all the spread of slow noise.
        """
        if not self._block_squares:
            return 0.0
        constant_s = 2 * self.spread_mm**2 * length_s / self._block_squares - length_s / self._block_changes
        longest_s = _LONGEST_MEMORY_IN_WAVES_S if self.spread_mm > NOISE_MM else _LONGEST_MEMORY_S
        return min(max(6 * constant_s, 0), longest_s)
