"""How a tank's level moves. It follows the pressure, so that a change of density is no movement."""

from collections import deque
from statistics import linear_regression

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

    def points(self) -> tuple[tuple[float, float], ...]:
        """The last seconds, as (time, mbar), for `rate_mm_min` to work on outside the line's thread."""
        return tuple(self._points)


def rate_mm_min(points: tuple[tuple[float, float], ...], mm_per_mbar: float) -> float | None:
    """The least-squares slope; zero where the level has not moved by more than noise."""
    if len(points) < _LEAST_POINTS:
        return None
    times_s, heads_mbar = zip(*points, strict=True)
    rate = linear_regression(times_s, heads_mbar).slope * mm_per_mbar * 60
    # A short run of points has a noisier slope.
    least = _LEAST_RATE_MM_MIN * (_WINDOW_S / (times_s[-1] - times_s[0])) ** 1.5
    return rate if abs(rate) >= least else 0.0
