"""The sudden fall of a tank that should be still: a theft or a burst.

To a gauge a theft looks like a sale. So a tank earns its alarm: each fall that a meter or an issue accounts
for raises its credit, each that nothing accounts for lowers it, and only a tank in credit is expected to be
still.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

WINDOW_S = 1800
_MEAN_S = 30
_LONGEST_PAUSE_S = 120
_LEAST_GRACE_S = 180
_LONGEST_GRACE_S = 2700
_VERDICT_S = 3600
_DAY_S = 86_400
# A meter's clock and the gauge's may differ by this much.
_SKEW_S = 120
# A wrong table may make a sale look this much larger than it was.
_TABLE_SLACK = 1.15
_MOST_CREDIT = 10
_PENALTY = 3

# Gives the time and the kilograms of each recorded outflow since a time.
Sales = Callable[[float], Sequence[tuple[float, float]]]


class _Mean(NamedTuple):
    time_s: float
    mass_kg: float


@dataclass
class Fall:
    """From `start`, and first seen at `seen`. `sounds` says that the tank should have been still."""

    start: _Mean
    seen: _Mean
    sounds: bool
    missing_kg: float = 0.0


class FallWatch:
    """One tank. It is given the time, and asks for the sales only while the level is down."""

    def __init__(self, credit: int, sales: Sales) -> None:
        self.credit = credit
        self.alarming: Fall | None = None
        self._sales = sales
        self._grace_s: float = _LEAST_GRACE_S
        self._readings: list[_Mean] = []
        self._means: deque[_Mean] = deque(maxlen=WINDOW_S // _MEAN_S)
        self._fall: Fall | None = None
        self._in_operation = False
        self._last_s = self._credited_s = -math.inf

    def forget(self) -> None:
        """The masses before and after this moment cannot be compared."""
        self._readings.clear()
        self._means.clear()
        self._fall = self.alarming = None

    def operate(self, now_s: float, is_issue: bool) -> None:
        """An operation is open. One that was opened a little late still accounts for its fall."""
        if self._fall and not (is_issue and now_s - self._fall.seen.time_s <= self._grace_s):
            self._score(-_PENALTY)
        elif is_issue and not self._in_operation:
            self._score(1)
        self._in_operation = True
        self.forget()

    def take(self, now_s: float, mass_kg: float, least_kg: float, closed: bool) -> None:
        """`least_kg` is the smallest fall that matters, and `closed` an hour in which nothing is sold."""
        if not 0 <= now_s - self._last_s <= _LONGEST_PAUSE_S:
            self.forget()
        self._last_s, self._in_operation = now_s, False
        self._readings.append(_Mean(now_s, mass_kg))
        if now_s - self._readings[0].time_s < _MEAN_S:
            return
        self._means.append(_Mean(*map(fmean, zip(*self._readings, strict=True))))
        self._readings = self._readings[-1:]
        if len(self._means) < 4:
            return
        least_kg = max(least_kg, 6 * self._ripple_kg())
        now = _Mean(now_s, max(self._means[-1].mass_kg, self._means[-2].mass_kg))
        if self._fall:
            self._follow(self._fall, now, least_kg)
        else:
            self._look(now, least_kg, closed)

    def _look(self, now: _Mean, least_kg: float, closed: bool) -> None:
        means = list(self._means)
        # The lower of two neighbours, so that one crest starts no fall.
        starts = [_Mean(a.time_s, min(a.mass_kg, b.mass_kg)) for a, b in pairwise(means[:-1])]
        starts = [start for start in starts if start.mass_kg - now.mass_kg > least_kg]
        lasting, self.alarming = self.alarming, None
        if not starts:
            return
        sales = self._sales(starts[0].time_s - _SKEW_S)
        start = max(starts, key=lambda start: _missing_kg(start, now, sales))
        missing_kg = _missing_kg(start, now, sales)
        if missing_kg > least_kg:
            self._fall = Fall(start, now, bool(lasting) or closed or self._should_be_still(now), missing_kg)
            self.alarming = lasting and self._fall
        elif now.time_s - self._credited_s > WINDOW_S:
            self._credited_s = now.time_s
            self._score(1)

    def _should_be_still(self, now: _Mean) -> bool:
        """With no credit either way, a sale or an issue on record shows that this site records them."""
        return self.credit > 0 or (self.credit == 0 and bool(self._sales(now.time_s - _DAY_S)))

    def _follow(self, fall: Fall, now: _Mean, least_kg: float) -> None:
        sales = self._sales(fall.start.time_s - _SKEW_S)
        waited_s = now.time_s - fall.seen.time_s
        fall.missing_kg = _missing_kg(fall.start, now, sales)
        if min(fall.missing_kg, _missing_kg(fall.start, fall.seen, sales)) <= least_kg:
            if sales:
                # A till that reports late is waited for next time, and its next sale may be longer.
                wanted_s = max(4 * (waited_s - _LEAST_GRACE_S / 2), 0.98 * self._grace_s)
                self._grace_s = min(max(wanted_s, _LEAST_GRACE_S), _LONGEST_GRACE_S)
                self._score(1)
            self._fall = self.alarming = None
        elif waited_s > _VERDICT_S:
            self._score(-_PENALTY)
            self._fall = None
        elif fall.sounds and waited_s >= self._grace_s:
            self.alarming = fall

    def _ripple_kg(self) -> float:
        masses = [mean.mass_kg for mean in self._means]
        bends = [abs(a - 2 * b + c) for a, b, c in zip(masses, masses[1:], masses[2:], strict=False)]
        return 0.6 * median(bends)

    def _score(self, points: int) -> None:
        self.credit = max(-_MOST_CREDIT, min(self.credit + points, _MOST_CREDIT))


def _missing_kg(start: _Mean, end: _Mean, sales: Sequence[tuple[float, float]]) -> float:
    sold_kg = sum(kg for time_s, kg in sales if start.time_s - _SKEW_S <= time_s <= end.time_s + _SKEW_S)
    return start.mass_kg - end.mass_kg - _TABLE_SLACK * sold_kg
