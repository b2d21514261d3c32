"""How a tank's level moves. It follows the pressure, so that a change of density is no movement."""

from collections import deque
from dataclasses import dataclass
from statistics import fmean, linear_regression

MOVED_MM = 3.0
"""Well above the sensor's noise."""

_WINDOW_S = 15.0
_LEAST_POINTS = 4
_LEAST_RATE_MM_MIN = 2.5


class Motion:
    def __init__(self, now_s: float) -> None:
        self.moved_s = now_s
        self._anchor_mbar: float | None = None
        self._points: deque[tuple[float, float]] = deque()

    def add(self, at_s: float, head_mbar: float, mm_per_mbar: float) -> None:
        if self._anchor_mbar is None or abs(head_mbar - self._anchor_mbar) * mm_per_mbar > MOVED_MM:
            self._anchor_mbar, self.moved_s = head_mbar, at_s
        if not self._points or at_s - self._points[-1][0] >= 0.4:
            self._points.append((at_s, head_mbar))
        while at_s - self._points[0][0] > _WINDOW_S:
            self._points.popleft()

    def recent(self) -> "RecentMotion":
        return RecentMotion(tuple(self._points), self.moved_s)


@dataclass(frozen=True)
class RecentMotion:
    """The last seconds, as (time, mbar), so that the rate is worked out away from the line's thread."""

    points: tuple[tuple[float, float], ...]
    moved_s: float

    def rate_mm_min(self, mm_per_mbar: float) -> float | None:
        """Zero as soon as the level has stood for longer than the trend would allow."""
        trend = self._trend_mm_min(mm_per_mbar)
        has_stopped = trend and abs(trend) * (self.points[-1][0] - self.moved_s) / 60 > 2 * MOVED_MM
        return 0.0 if has_stopped else trend

    def steady_mbar(self, mm_per_mbar: float) -> float | None:
        """The mean pressure, if the level has stood all this while."""
        return fmean(mbar for _, mbar in self.points) if self._trend_mm_min(mm_per_mbar) == 0 else None

    def _trend_mm_min(self, mm_per_mbar: float) -> float | None:
        """The least-squares slope, or zero where that is only noise."""
        if len(self.points) < _LEAST_POINTS:
            return None
        times_s, heads_mbar = zip(*self.points, strict=True)
        trend = linear_regression(times_s, heads_mbar).slope * mm_per_mbar * 60
        # A short run of points has a noisier slope.
        least = _LEAST_RATE_MM_MIN * (_WINDOW_S / (times_s[-1] - times_s[0])) ** 1.5
        return trend if abs(trend) >= least else 0.0
