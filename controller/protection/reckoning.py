"""Dead reckoning: where the level would be if its sensor had frozen and the fuel were still coming."""

from math import inf
from typing import NamedTuple

from calc.table import CalibrationTable
from controller.gauging.estimator import Estimator
from controller.gauging.level_source import LevelSource
from controller.protection.first_rise import FirstRise

ALIVE_MM = 24.0
"""A blocked sensor's noise and dead band never climb this far."""

_BEHIND_MM = 12.0
_NEW_HIGH_MM = 5.0
_TAKEN_UP_S = 10.0
"""Another tank has taken up the flow once it has been seen to for so long."""


class Fix(NamedTuple):
    """A volume and a flow, at a reading of the clock that runs only with the pump."""

    pumped_s: float
    volume_m3: float
    flow_m3_s: float
    others_m3_s: float

    def volume_at(self, pumped_s: float) -> float:
        return self.volume_m3 + self.flow_m3_s * (pumped_s - self.pumped_s)


class Reckoning:
    """Takes a fix at each sign of life: a rise that the estimator has seen, or a swing such as a wave's.

    The sensor may have frozen just before such a sign was recognised. So a fix is kept until a later one
    has been borne out by the next sign of its kind, which rests on later readings alone.
    """

    def __init__(self, source: LevelSource) -> None:
        self.level_mm: float | None = None
        """Where the level is reckoned to be, while the readings lag behind that."""
        self._source = source
        self._fix: Fix | None = None
        self._untried: dict[str, Fix] = {}
        self._pumped_s = self._alive_s = self._alone_s = self._started_s = 0.0
        self._first_rise, self._others_at_first_m3_s = FirstRise(), 0.0
        self._forgotten_s = self._read_s = -inf
        self._now_s: float | None = None
        self._rose_s = source.estimator.rose_s
        self._low_mm, self._high_mm, self._paused_mm = inf, -inf, inf

    def forget(self) -> None:
        if self._fix or self._untried or self._first_rise.ramp:
            self._started_s = self._forgotten_s = self._source.estimator.at_s
        self.level_mm = self._fix = None
        self._first_rise = FirstRise()
        self._untried.clear()

    def pause(self) -> None:
        """While the pump stands. A reckoning that had left the readings behind is kept until they move."""
        estimator = self._source.estimator
        if self._now_s is not None:
            self._now_s, self._paused_mm = None, estimator.accepted_mm
            self._untried.clear()
        if self.level_mm is None or abs(estimator.accepted_mm - self._paused_mm) > ALIVE_MM:
            self.forget()
        self._rose_s, self._low_mm, self._high_mm = estimator.rose_s, inf, estimator.accepted_mm

    def follow(self, now_s: float, table: CalibrationTable, density_kg_m3: float, others_m3_s: float) -> None:
        """While the pump runs. `others_m3_s` is what the other tanks on it are seen to take."""
        estimator = self._source.estimator
        if self._now_s is None:
            self._started_s = self._now_s = now_s
        self._pumped_s += now_s - self._now_s
        self._now_s = now_s
        if estimator.accepted_mm > self._high_mm + _NEW_HIGH_MM:
            # Noise can do this once or twice, so it is worth no fix, only a little more patience.
            self._high_mm, self._alive_s = estimator.accepted_mm, self._pumped_s
        signs = self._signs_of_life(estimator)
        is_young = (
            self._fix is None and estimator.trend is not None and estimator.trend.at_s == estimator.at_s
        )
        latest = self._fix_now(table, density_kg_m3, others_m3_s) if signs or is_young else None
        for sign in signs:
            self._take_sign(sign, latest)
        # The first figures of a flow are rough, so the highest is kept until one has been borne out.
        if latest and is_young and latest.flow_m3_s >= self._untried.get("first", latest).flow_m3_s:
            self._untried["first"] = latest
        fixes = [
            each for each in (self._fix, *self._untried.values()) if each and each >= (self._fix or each)
        ]
        fixes += self._first_fixes(table, density_kg_m3, others_m3_s)
        fix = max(fixes, key=lambda each: each.volume_at(self._pumped_s), default=None)
        self.level_mm = None
        if fix is None or others_m3_s - fix.others_m3_s <= fix.flow_m3_s / 4:
            self._alone_s = self._pumped_s
            if fix:
                self._reckon(fix, max(fixes).flow_m3_s, table, density_kg_m3)
        elif self._pumped_s - self._alone_s > _TAKEN_UP_S:
            self.forget()

    def _first_fixes(self, table: CalibrationTable, density_kg_m3: float, others_m3_s: float) -> list[Fix]:
        """The one that the first rise gives, if it does."""
        estimator = self._source.estimator
        if estimator.at_s != self._read_s and (self._fix is None or self._first_rise.has_begun):
            self._read_s = estimator.at_s
            self._first_rise.add(self._pumped_s, estimator.reading_mm)
        if (ramp := self._first_rise.ramp) is None:
            self._others_at_first_m3_s = others_m3_s
            return []
        volume_m3 = self._volume_m3(table, density_kg_m3, ramp.level_mm)
        flow_m3_s = flow_of(self._source, table, density_kg_m3, ramp.middle_mm, ramp.rate_mm_s)
        return [Fix(ramp.at_s, volume_m3, flow_m3_s, self._others_at_first_m3_s)]

    def _signs_of_life(self, estimator: Estimator) -> list[str]:
        signs = []
        if estimator.rose_s != self._rose_s:
            self._rose_s = estimator.rose_s
            signs.append("rise")
        self._low_mm = min(self._low_mm, estimator.accepted_mm)
        if estimator.accepted_mm - self._low_mm > ALIVE_MM:
            self._low_mm = estimator.accepted_mm
            signs.append("swing")
        return signs

    def _take_sign(self, sign: str, latest: Fix | None) -> None:
        if not self._untried:
            self._fix = None
        if (tried := self._untried.pop(sign, None)) and (self._fix is None or tried > self._fix):
            self._fix = tried
        if latest:
            self._untried[sign] = latest
        self._alive_s = self._pumped_s

    def _fix_now(self, table: CalibrationTable, density_kg_m3: float, others_m3_s: float) -> Fix | None:
        source, estimator, trend = self._source, self._source.estimator, self._source.estimator.trend
        if window := estimator.rise_since(self._started_s):
            # The flow is taken high rather than low, by half of its margin.
            rise_mm = window.rise_mm + window.margin_mm(estimator.roughness.spread_mm) / 2
            flow_m3_s = flow_of(source, table, density_kg_m3, window.mean_mm, rise_mm / window.length_s)
            level_mm = window.level_mm
        elif trend and trend.rate_mm_s > 0 and estimator.rose_s > self._forgotten_s:
            # The trend reaches back to before the pump's start, and so may show only half of the flow.
            share = 1 if self._fix or self._first_rise.ramp else 0.5
            flow_m3_s = flow_of(source, table, density_kg_m3, trend.middle_mm, trend.rate_mm_s / share)
            level_mm = trend.level_mm
        elif trend and self._fix and estimator.rose_s == estimator.moved_s:
            flow_m3_s, level_mm = self._fix.flow_m3_s, trend.level_mm
        else:
            return None
        return Fix(self._pumped_s, self._volume_m3(table, density_kg_m3, level_mm), flow_m3_s, others_m3_s)

    def _volume_m3(self, table: CalibrationTable, density_kg_m3: float, estimated_mm: float) -> float:
        return table.volume_m3(_within(table, self._source.true_mm(estimated_mm, density_kg_m3)))

    def _reckon(self, fix: Fix, latest_m3_s: float, table: CalibrationTable, density_kg_m3: float) -> None:
        """The level goes by the worst fix, but the wait for a sign of life by the latest and best flow."""
        source, estimator = self._source, self._source.estimator
        volume_m3 = min(fix.volume_at(self._pumped_s), table.full_m3)
        level_mm = table.level_mm(volume_m3)
        patience_mm = _BEHIND_MM + 1.2 * estimator.roughness.spread_mm
        patience_s = patience_mm * table.capacity_m3_mm(level_mm) / latest_m3_s if latest_m3_s else inf
        if self._pumped_s - self._alive_s > patience_s:
            behind_mm = level_mm - source.true_mm(estimator.roughness.crest_mm, density_kg_m3)
            if behind_mm > _BEHIND_MM and not estimator.has_waved(estimator.at_s - patience_s):
                self.level_mm = level_mm


def flow_of(
    source: LevelSource, table: CalibrationTable, density_kg_m3: float, middle_mm: float, rate_mm_s: float
) -> float:
    """In m³/s, for one of the estimator's rates and the level in the middle of its window."""
    level_mm = _within(table, source.true_mm(middle_mm, density_kg_m3))
    return rate_mm_s * source.scale(density_kg_m3) * table.capacity_m3_mm(level_mm)


def _within(table: CalibrationTable, level_mm: float) -> float:
    return min(max(level_mm, table.bottom_mm), table.top_mm)
