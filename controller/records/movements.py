"""Product that came or went while no operation was open.

What is watched is the mass of all the liquid up to the level. Warmth raises the level but not that mass, and
neither does a water sensor that comes and goes. It is compared with the lowest and the highest that it has
been since the tank was last accounted for, so a slow leak is found as surely as a tanker.
"""

import zlib
from collections import deque
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from calc import simon
from config.tank import SiteTank
from controller.gauging.roughness import SWING_MM
from controller.gauging.state import TankState

# In per cent of the full tank.
_MOVEMENT_PCT = 0.35
_MOVEMENT_WITHOUT_DENSITY_PCT = 1.5
_NEAR_PCT = 0.1
_PROGRESS_PCT = 0.05

_FLICKER_MM = 9.0
"""A dead band and its noise can move the level of a small tank by more than that share."""

_MEDIAN_OF = 5
_RECENT_READINGS = 30
_OUTAGE_S = 60.0
_QUIET_S = (120.0, 3600.0)


@dataclass(frozen=True)
class Reading:
    """`liquid_t` counts bottom water as product.

    `basis` changes with the table, the sensor's mount and a laboratory density, none of which moves product.
    """

    time: str
    level_mm: float
    volume_m3: float | None
    mass_t: float | None
    liquid_t: float
    full_t: float
    density_lost: bool
    basis: int
    flicker_pct: float = 0.0

    def pct_above(self, other: "Reading") -> float:
        return (self.liquid_t - other.liquid_t) / self.full_t * 100


@dataclass(frozen=True)
class Movement:
    """`across_outage` says that the service or the sensor was out for some of it."""

    before: Reading
    after: Reading
    across_outage: bool

    @property
    def body(self) -> dict[str, Any]:
        before, after = self.before, self.after
        shown = ("time", "level_mm", "volume_m3", "mass_t")
        return {
            "before": {name: getattr(before, name) for name in shown},
            "after": {name: getattr(after, name) for name in shown},
            "change_t": round(after.liquid_t - before.liquid_t, 3),
            "change_pct": round(after.pct_above(before), 2),
            "across_outage": self.across_outage,
        }


@dataclass
class _Edge:
    """The `extreme` that a rise (`sign` 1) or a fall (−1) is measured from, and the last time near it."""

    sign: int
    extreme: Reading
    rest: Reading
    rest_s: float
    outage: bool = False

    def distance_pct(self, reading: Reading) -> float:
        return self.sign * reading.pct_above(self.extreme)


@dataclass
class _Flow:
    """A movement in progress. It has ended after `quiet_s` with no progress."""

    edge: _Edge
    quiet_s: float
    furthest: Reading
    furthest_s: float


class Watch:
    """One tank. `baseline` is what the last run of the service left in its own `baseline`."""

    def __init__(self, baseline: Reading | None = None) -> None:
        self._window: deque[Reading] = deque(maxlen=_MEDIAN_OF)
        self._recent: deque[Reading] = deque(maxlen=_RECENT_READINGS)
        self._edges: list[_Edge] = []
        self._flow: _Flow | None = None
        self._seen_s = float("-inf")
        self._tank: SiteTank | None = None
        self._basis = 0
        self._is_new = baseline is None
        if baseline:
            self._rest_at(baseline, float("inf"))

    @property
    def baseline(self) -> Reading | None:
        if self._flow:
            return self._flow.edge.rest
        trusted = [reading for reading in self._recent if not reading.density_lost] or self._recent
        return trusted[-1] if trusted else None

    def observe(self, tank: SiteTank, state: TankState, time: datetime, now_s: float) -> Movement | None:
        """Take one sample, and give the movement that it shows to have ended."""
        reading = self._reading(tank, state, time)
        if reading is None:
            return None
        if self._edges and reading.basis != self._edges[0].extreme.basis:
            return self.end(None)
        if now_s - self._seen_s > _OUTAGE_S:
            self._window.clear()
            for edge in self._edges:
                edge.outage = True
        self._seen_s = now_s
        self._window.append(reading)
        if not self._edges:
            self._rest_at(reading, now_s)
        if len(self._window) < _MEDIAN_OF:
            return None
        median = sorted(self._window, key=lambda found: found.liquid_t)[_MEDIAN_OF // 2]
        reading = replace(median, time=self._window[_MEDIAN_OF // 2].time)
        # A new tank's first sample comes before its noise and waves are learned, and may be a crest.
        if self._is_new and abs(reading.level_mm - self._edges[0].rest.level_mm) < SWING_MM / 2:
            self._rest_at(reading, now_s)
        self._is_new = False
        self._recent.append(reading)
        if self._flow:
            return self._follow(self._flow, reading, now_s)
        self._look_for_flow(reading, now_s)
        return None

    def end(self, last: tuple[SiteTank, TankState, datetime] | None) -> Movement | None:
        """Give what has moved up to this `last` state, or else the last sample, and start afresh."""
        reading = (last and self._reading(*last)) or (self._recent[-1] if self._recent else None)
        edges = [self._flow.edge] if self._flow else self._edges
        self._edges, self._flow, self._is_new = [], None, False
        self._window.clear()
        self._recent.clear()
        for edge in edges:
            if reading and reading.basis == edge.extreme.basis and _has_moved(edge, reading):
                return Movement(edge.rest, reading, edge.outage)
        return None

    def _rest_at(self, reading: Reading, now_s: float) -> None:
        self._edges, self._flow = [_Edge(sign, reading, reading, now_s) for sign in (1, -1)], None
        self._recent.clear()
        self._recent.append(reading)

    def _look_for_flow(self, reading: Reading, now_s: float) -> None:
        for edge in self._edges:
            if _has_moved(edge, reading):
                # The slower it came this far, the longer a pause must be to count as its end.
                brisk = edge.sign * reading.pct_above(self._recent[0]) > 2 * _NEAR_PCT
                quiet_s = min(max(0 if brisk else (now_s - edge.rest_s) / 2, _QUIET_S[0]), _QUIET_S[1])
                self._flow = _Flow(edge, quiet_s, reading, now_s)
                return
        if self._edges[0].extreme.density_lost and not reading.density_lost:
            self._rest_at(reading, now_s)
        for edge in self._edges:
            if edge.distance_pct(reading) < 0 and not reading.density_lost:
                edge.extreme = reading
            if edge.distance_pct(reading) <= _NEAR_PCT and not reading.density_lost:
                # A movement may have begun already, so the values are those of a few minutes ago.
                calm = next(found for found in self._recent if edge.distance_pct(found) <= _NEAR_PCT)
                edge.rest, edge.rest_s, edge.outage = replace(calm, time=reading.time), now_s, False

    def _follow(self, flow: _Flow, reading: Reading, now_s: float) -> Movement | None:
        progress_pct = flow.edge.sign * reading.pct_above(flow.furthest)
        if progress_pct > _PROGRESS_PCT:
            flow.furthest, flow.furthest_s = reading, now_s
            return None
        turned = progress_pct < -_NEAR_PCT * 2
        if not turned and now_s - flow.furthest_s < flow.quiet_s:
            return None
        after = flow.furthest if turned else replace(reading, time=flow.furthest.time)
        self._rest_at(after, now_s)
        return Movement(flow.edge.rest, after, flow.edge.outage)

    def _reading(self, tank: SiteTank, state: TankState, time: datetime) -> Reading | None:
        if state.level_mm is None or state.density_kg_m3 is None or "starting" in state.flags:
            return None
        table = tank.table
        if tank is not self._tank:
            rows = [(row.level_mm, row.volume_m3) for row in table.rows]
            self._tank, self._basis = tank, zlib.crc32(repr((tank.mount, rows)).encode())
        table_mm = min(max(state.level_mm, table.bottom_mm), table.top_mm)
        wall = 1 if state.temperature_c is None else simon.wall_factor(state.temperature_c)
        tonnes_m3, lab = state.density_kg_m3 / 1000, state.inputs.lab
        return Reading(
            time=time.isoformat(),
            level_mm=state.level_mm,
            volume_m3=state.volume_m3,
            mass_t=state.mass_t,
            liquid_t=table.volume_m3(table_mm) * wall * tonnes_m3,
            full_t=table.full_m3 * tonnes_m3,
            density_lost="density_lost" in state.flags,
            basis=self._basis
            ^ (zlib.crc32(repr((lab.density_kg_m3, lab.temperature_c)).encode()) if lab else 0),
            flicker_pct=_FLICKER_MM * table.capacity_m3_mm(table_mm) / table.full_m3 * 100,
        )


def _has_moved(edge: _Edge, reading: Reading) -> bool:
    """With a stale density, warmth does change the computed mass of a horizontal tank."""
    blind = reading.density_lost or edge.extreme.density_lost
    least_pct = _MOVEMENT_WITHOUT_DENSITY_PCT if blind else _MOVEMENT_PCT
    return edge.distance_pct(reading) > max(least_pct, reading.flicker_pct)
