"""The last twenty minutes of a level, as straight lines fitted to windows of growing length.

Readings are summed into buckets of a second, and older buckets are merged in pairs, so that some twenty-five
buckets hold it all. Each window runs from the start of a bucket to the latest reading.
"""

from collections.abc import Iterator
from math import hypot, sqrt
from typing import NamedTuple

KEPT_S = 1200.0
NOISE_MM = 3.5
"""A spread over this is waves."""

_BUCKETS_OF_A_SIZE = 3
_SIGMAS = 4.5


class Window(NamedTuple):
    """The least-squares line through so many `readings`. `level_mm` is its value at the latest one.

    `changes` counts the readings that differ from the one before: a repeated value is no new evidence.
    Neither is noise that has not had its `memory_s` to change.
    """

    start_s: float
    length_s: float
    readings: int
    changes: int
    mean_mm: float
    level_mm: float
    rise_mm: float
    residual_mm: float
    memory_s: float

    @property
    def rate_mm_s(self) -> float:
        return self.rise_mm / self.length_s

    @property
    def spread_mm(self) -> float:
        """The standard deviation about the mean."""
        return hypot(self.residual_mm, self.rise_mm / sqrt(12))

    def margin_mm(self, spread_mm: float) -> float:
        """The rise that could be an illusion of noise and waves of this known spread.

        A wave of amplitude A and period P tilts the line by at most 6·A·P/(π·T), and P is 8 s at most.
        """
        return hypot(self._noise_margin_mm(spread_mm), spread_mm * min(28 / self.length_s, 4.6))

    def wide_margin_mm(self, spread_mm: float) -> float:
        """The same, allowing for waves that have only just begun.

        Part of a wave is nearly straight, so the shorter the window, the straighter it has to be.
        """
        spread_mm, length_s = max(spread_mm, self.residual_mm), self.length_s
        waves = max(45 / length_s, 500 / length_s**2)
        return hypot(self._noise_margin_mm(spread_mm), spread_mm * waves)

    def _noise_margin_mm(self, spread_mm: float) -> float:
        """The rise that chance could give. Waves count as noise where readings are too few to trace them."""
        length_s, count, memory_s = self.length_s, self.changes, self.memory_s
        noise_mm = min(spread_mm, NOISE_MM + spread_mm * length_s / count / 1.5)
        slow_variance = min(spread_mm, NOISE_MM) ** 2 * memory_s / (memory_s + length_s)
        return _SIGMAS * sqrt(12 * max(noise_mm**2 / count, slow_variance))


class _Bucket:
    """The means of time and level, and the sums of squares and products about them."""

    __slots__ = ("changes", "count", "level", "size", "start_s", "time", "tt", "tx", "xx")

    def __init__(self, at_s: float, level_mm: float, changed: bool) -> None:
        self.start_s = self.time = at_s
        self.level = level_mm
        self.count, self.changes, self.size = 1, int(changed), 1
        self.tt = self.tx = self.xx = 0.0

    def absorb(self, later: "_Bucket") -> None:
        count = self.count + later.count
        share = later.count / count
        dt, dx, weight = later.time - self.time, later.level - self.level, self.count * share
        self.tt += later.tt + weight * dt * dt
        self.tx += later.tx + weight * dt * dx
        self.xx += later.xx + weight * dx * dx
        self.time += dt * share
        self.level += dx * share
        self.count, self.changes = count, self.changes + later.changes


class LevelHistory:
    def __init__(self) -> None:
        self._buckets: list[_Bucket] = []
        """The newest first."""
        self._is_open = False
        self._at_s = self._level_mm = 0.0

    def add(self, at_s: float, level_mm: float) -> None:
        bucket = _Bucket(at_s, level_mm, level_mm != self._level_mm)
        self._at_s, self._level_mm = at_s, level_mm
        if self._is_open:
            self._buckets[0].absorb(bucket)
        else:
            self._buckets.insert(0, bucket)
            self._is_open = True

    def close_bucket(self) -> None:
        buckets, place = self._buckets, 0
        self._is_open = False
        while place + _BUCKETS_OF_A_SIZE < len(buckets):
            oldest = buckets[place + _BUCKETS_OF_A_SIZE]
            if oldest.size != buckets[place].size:
                break
            place += _BUCKETS_OF_A_SIZE - 1
            oldest.absorb(buckets.pop(place))
            oldest.size *= 2
        while self._at_s - buckets[-1].time > KEPT_S and len(buckets) > 1:
            buckets.pop()

    def windows(self, since_s: float, memory_s: float) -> Iterator[Window]:
        """From the shortest that has three readings to the longest that begins after a moment."""
        now_s, latest_mm = self._at_s, self._level_mm
        count, changes = 0, 1
        t = x = tt = tx = xx = 0.0
        for bucket in self._buckets:
            if bucket.start_s < since_s:
                return
            n, dt, dx = bucket.count, bucket.time - now_s, bucket.level - latest_mm
            count += n
            changes += bucket.changes
            t += n * dt
            x += n * dx
            tt += bucket.tt + n * dt * dt
            tx += bucket.tx + n * dt * dx
            xx += bucket.xx + n * dx * dx
            mean_t, mean_x = t / count, x / count
            stt, stx = tt - t * mean_t, tx - t * mean_x
            if count < 3 or stt < 1e-3:
                continue
            rate, length_s = stx / stt, sqrt(12 * stt / count)
            unexplained = xx - x * mean_x - rate * stx
            mean_mm = latest_mm + mean_x
            yield Window(
                bucket.start_s,
                length_s,
                count,
                changes,
                mean_mm,
                mean_mm - rate * mean_t,
                rate * length_s,
                sqrt(unexplained / (count - 2)) if unexplained > 0 else 0.0,
                memory_s,
            )
