"""The flow in the first seconds of a fill, which are too few for the estimator to tell it from a wave.

If the readings rise and then show nothing but noise, it was no wave. The sensor may have frozen, and that
rise is the flow to go by.
"""

from collections import deque
from itertools import pairwise
from math import inf, sqrt
from statistics import fmean, linear_regression, median
from typing import NamedTuple

_YOUNG_S = 20.0
_POINT_S, _LOOK_S = 0.09, 0.24
_LEAST_RISE_MM = 12.0
_LEAST_VALUES = 4
_LEAST_STOP_S = 1.0
_GREATEST_NOISE_MM = 4.5
_NOISE_REACH_MM = 12.0


class Ramp(NamedTuple):
    """A straight rise that stopped at `level_mm` at `at_s`. The rate belongs to `middle_mm`."""

    at_s: float
    level_mm: float
    middle_mm: float
    rate_mm_s: float


class FirstRise:
    """Watches from the pump's start until `_YOUNG_S` after the level has left its rest."""

    def __init__(self) -> None:
        self.ramp: Ramp | None = None
        self._points: deque[tuple[float, float]] = deque()
        self._until_s, self._looked_s = inf, -inf

    @property
    def has_begun(self) -> bool:
        return self._until_s < inf

    def add(self, at_s: float, level_mm: float) -> None:
        points = self._points
        if at_s > self._until_s:
            if self.ramp and level_mm > self.ramp.level_mm + 2 * _NOISE_REACH_MM:
                self.ramp = None
            return
        if not points or at_s - points[-1][0] >= _POINT_S:
            points.append((at_s, level_mm))
        if self.has_begun:
            if at_s - self._looked_s >= _LOOK_S:
                self.ramp, self._looked_s = _ramp_of(list(points)), at_s
        elif _has_left_its_rest(points):
            self._until_s = at_s + _YOUNG_S
        elif at_s - points[0][0] > _YOUNG_S / 2:
            points.popleft()


def _has_left_its_rest(points: deque[tuple[float, float]]) -> bool:
    """For two points running, so that noise does not start the watch."""
    return len(points) > 2 and min(points[-1][1], points[-2][1]) - points[0][1] > _LEAST_RISE_MM


def _ramp_of(points: list[tuple[float, float]]) -> Ramp | None:
    """The line through a rise that the readings rest before and after. A step has none."""
    levels_mm = [level_mm for _, level_mm in points]
    # The rise may have begun with the very first point.
    low_mm = min(median(levels_mm[:5]), levels_mm[0] + _GREATEST_NOISE_MM / 2)
    high_mm = median(mm for at_s, mm in points if points[-1][0] - at_s <= 1.5 * _LEAST_STOP_S)
    rise_mm = high_mm - low_mm
    if rise_mm < _LEAST_RISE_MM:
        return None
    last = next(n for n, level_mm in enumerate(levels_mm) if level_mm >= high_mm - rise_mm / 10)
    first = max((n for n in range(last) if levels_mm[n] <= low_mm + rise_mm / 10), default=0)
    if len(set(levels_mm[first : last + 1])) < _LEAST_VALUES:
        return None
    rate_mm_s, start_mm = linear_regression(*zip(*points[first : last + 1], strict=True))
    if rate_mm_s <= 0:
        return None
    began_s, stopped_s = (low_mm - start_mm) / rate_mm_s, (high_mm - start_mm) / rate_mm_s
    noise_mm = max(
        _noise_mm([level_mm for at_s, level_mm in points if at_s < began_s]),
        _noise_mm([level_mm for at_s, level_mm in points if at_s > stopped_s]),
    )
    if points[-1][0] - stopped_s < _LEAST_STOP_S or rise_mm < _LEAST_RISE_MM + 3 * noise_mm:
        return None
    return Ramp(stopped_s, high_mm, low_mm + rise_mm / 2, rate_mm_s)


def _noise_mm(levels_mm: list[float]) -> float:
    """The spread, or infinity if it is not that of noise.

    Noise changes between readings by as much as it strays from its mean. A wave or a flow strays more.
    """
    changes_mm = [later - earlier for earlier, later in pairwise(levels_mm) if later != earlier]
    if not changes_mm:
        return 0.0
    mean_mm = fmean(levels_mm)
    spread_mm = sqrt(fmean((level_mm - mean_mm) ** 2 for level_mm in levels_mm))
    change_mm = sqrt(fmean(change_mm**2 for change_mm in changes_mm) / 2)
    return spread_mm if spread_mm <= min(1.4 * change_mm + 0.5, _GREATEST_NOISE_MM) else inf
