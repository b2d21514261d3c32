"""A tank's state at a past moment, from the stored samples: for an operation that nobody opened."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from math import inf
from statistics import fmean, median
from typing import NamedTuple

from config.tank import SiteTank
from controller.custody.bodies import Body, Instant
from controller.gauging.flags import Flag
from controller.gauging.state import TankState, state_at
from controller.records import samples
from controller.records.archive import Archive
from controller.records.samples import Sample

_REACH = timedelta(minutes=2)
_COARSE_S = 900
_LEAST_TOLERANCE_MM = 0.5
_AT_REST_SAMPLES = 3
_SETTLING_SAMPLES = 3
_OVERSHOOT_MM = 30.0
_EDGE_LAG = timedelta(seconds=20)
"""A movement's times are those of a median of five samples, which may be two samples late."""


class Recollection(Body):
    """The mean of `count` samples, one every `period_s`, in which the tank stood as it did at `time`."""

    time: Instant
    period_s: int
    count: int
    level_mm: float
    water_level_mm: float | None
    density_kg_m3: float
    temperature_c: float | None
    flags: tuple[Flag, ...]

    @property
    def is_coarse(self) -> bool:
        return self.period_s > samples.PERIOD_S

    @property
    def at_rest(self) -> bool:
        return self.is_coarse or self.count >= _AT_REST_SAMPLES

    def state(self, tank: SiteTank) -> TankState:
        return state_at(
            tank, self.level_mm, self.water_level_mm, self.density_kg_m3, self.temperature_c, self.flags
        )


class _Row(NamedTuple):
    time: datetime
    level_mm: float
    values: Mapping[str, float | None]
    flags: Sequence[str]


def recall(archive: Archive, tank: str, time: datetime, start: Recollection | None) -> Recollection | None:
    """The state at an operation's start, or given that `start`, at its end. `None` if none is stored."""
    found = archive.samples_between(tank, time - _REACH, time + _REACH)
    if not found:
        return _from_summary(archive, tank, time, after=start is not None)
    if not (rows := _measured(found)):
        return None
    tolerance_mm = _tolerance_mm([row.level_mm for row in rows])
    place = sum(row.time <= time for row in rows) - 1
    if place < 0 or (start and _ends_later(rows, place, start, tolerance_mm)):
        place += 1
    # A rough level overshoots as a flow stops, so a rest that follows at once tells the end better.
    later = range(place, min(place + _SETTLING_SAMPLES, len(rows) - 1) + 1) if start else [place]
    near = (at for at in later if abs(rows[at].level_mm - rows[place].level_mm) <= _OVERSHOOT_MM)
    runs = [_run_around(rows, at, tolerance_mm) for at in near]
    return _mean(time, samples.PERIOD_S, next((r for r in runs if len(r) >= _AT_REST_SAMPLES), runs[0]))


def widened(archive: Archive, tank: str, edge: datetime, limit: datetime, direction: int) -> datetime:
    """From a movement's `edge` as far towards `limit` as the level does not go against its `direction`."""
    outward = 1 if limit > edge else -1
    rows = _measured(archive.samples_between(tank, edge - _REACH, edge + _REACH))
    tolerance_mm = _tolerance_mm([row.level_mm for row in rows])
    first, last = sorted((edge - outward * _EDGE_LAG, limit))
    furthest_mm, reached = -inf, edge
    for row in [row for row in rows if first <= row.time <= last][::outward]:
        level_mm = row.level_mm * direction * outward
        if level_mm < furthest_mm - tolerance_mm:
            return reached
        furthest_mm, reached = max(furthest_mm, level_mm), row.time
    return limit


def _measured(found: Iterable[Sample]) -> list[_Row]:
    return [
        _Row(sample.time, level_mm, sample.values, sample.flags)
        for sample in found
        if sample.quality != "bad" and sample.values["mass_t"] is not None
        if (level_mm := sample.values["level_mm"]) is not None
    ]


def _run_around(rows: Sequence[_Row], place: int, tolerance_mm: float) -> list[_Row]:
    """This sample, and those on both sides of it that agree with it."""

    def agreeing(others: Iterable[_Row]) -> Iterable[_Row]:
        return takewhile(lambda row: abs(row.level_mm - rows[place].level_mm) <= tolerance_mm, others)

    return [*agreeing(reversed(rows[:place])), *agreeing(rows[place:])]


def _ends_later(rows: Sequence[_Row], place: int, start: Recollection, tolerance_mm: float) -> bool:
    """Whether the tank was still on its way at this sample, so that the next is nearer the end."""
    if place + 1 == len(rows):
        return False
    level_mm, moved_mm = rows[place].level_mm, abs(rows[place].level_mm - start.level_mm)
    rested = place > 0 and abs(level_mm - rows[place - 1].level_mm) <= tolerance_mm
    turns_back = abs(rows[place + 1].level_mm - start.level_mm) < moved_mm - tolerance_mm
    return moved_mm <= tolerance_mm or not (rested or turns_back)


def _tolerance_mm(levels_mm: Sequence[float]) -> float:
    """About four sigmas of the noise, from second differences, which a steady flow does not raise."""
    bends = [abs(a - 2 * b + c) for a, b, c in zip(levels_mm, levels_mm[1:], levels_mm[2:], strict=False)]
    return max(_LEAST_TOLERANCE_MM, 2.5 * median(bends) if len(bends) > 8 else 0)


def _from_summary(archive: Archive, tank: str, time: datetime, *, after: bool) -> Recollection | None:
    """The whole quarter of an hour that lies just outside the operation."""
    into = timedelta(seconds=time.timestamp() % _COARSE_S)
    period = timedelta(seconds=_COARSE_S)
    start = time - into + (period if into else timedelta()) if after else time - into - period
    for point in archive.history(tank, start, start + period - timedelta(seconds=1), 1):
        level_mm = point.mean["level_mm"]
        if point.quality != "bad" and level_mm is not None and point.mean["mass_t"] is not None:
            flags = ["density_lost"] if point.mean["density_kg_m3"] is None else []
            return _mean(time, _COARSE_S, [_Row(point.time, level_mm, point.mean, flags)])
    return None


def _mean(time: datetime, period_s: int, rows: Sequence[_Row]) -> Recollection | None:
    def mean(name: str) -> float | None:
        known = [value for row in rows if (value := row.values[name]) is not None]
        return round(fmean(known), 3) if known else None

    # While the densitometer was lost, only the mass and the volume tell which density was in use.
    mass_t, volume_m3 = mean("mass_t"), mean("volume_m3")
    density_kg_m3 = mean("density_kg_m3") or (mass_t and volume_m3 and round(mass_t / volume_m3 * 1000, 1))
    if not density_kg_m3:
        return None
    return Recollection(
        time=time,
        period_s=period_s,
        count=len(rows),
        level_mm=round(fmean(row.level_mm for row in rows), 1),
        water_level_mm=mean("water_level_mm"),
        density_kg_m3=density_kg_m3,
        temperature_c=mean("temperature_c"),
        flags=tuple(flag for flag in Flag if any(flag in row.flags for row in rows)),
    )
