"""Changes of level that no pump or valve could make."""

from collections import deque
from math import inf
from typing import NamedTuple

from controller.gauging.estimator import STEP_MM, Estimator, Step
from controller.gauging.roughness import SWING_MM

FASTEST_FALL_MM_S = 10.0
"""For a tank with no `max_rate_mm_min`, while its pump runs."""


class Jump(NamedTuple):
    """First read at `began_s` and confirmed at `at_s`. The levels are the estimator's."""

    began_s: float
    at_s: float
    from_mm: float
    to_mm: float


class JumpWatch:
    """Follows the readings up and down no faster than a level can, and reports when they get away.

    They must get further than waves could take them, and for two readings, so that a spike is no jump. A
    smaller step counts once the estimator has seen it stay.
    """

    def __init__(self) -> None:
        self._readings: deque[float] = deque(maxlen=3)
        self._at_s, self._highest_mm, self._lowest_mm = -inf, inf, -inf
        self._step: Step | None = None

    def look(self, estimator: Estimator, limit_mm_s: float) -> Jump | None:
        if estimator.at_s == self._at_s:
            return None
        before_s, self._at_s = self._at_s, estimator.at_s
        reach_mm = limit_mm_s * (self._at_s - before_s)
        self._readings.append(estimator.reading_mm)
        level_mm = sorted(self._readings)[1] if len(self._readings) == 3 else estimator.reading_mm
        self._highest_mm = min(self._highest_mm + reach_mm, level_mm)
        self._lowest_mm = max(self._lowest_mm - reach_mm, level_mm)
        for from_mm in (self._lowest_mm, self._highest_mm):
            if abs(level_mm - from_mm) > SWING_MM:
                self._highest_mm = self._lowest_mm = level_mm
                return Jump(before_s, estimator.at_s, from_mm, level_mm)
        step, seen = estimator.step, self._step
        self._step = step
        if step and step is not seen:
            size_mm, reach_mm = abs(step.to_mm - step.from_mm), limit_mm_s * step.interval_s
            if STEP_MM + reach_mm < size_mm <= SWING_MM + 2 * reach_mm:
                return Jump(step.at_s, step.at_s, step.from_mm, step.to_mm)
        return None
