"""A tank's state at a past moment, from the stored samples: for an operation that nobody opened."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from statistics import fmean, median
from typing import NamedTuple

from config.tank import SiteTank
from controller.custody.bodies import Body, Instant
from controller.gauging.flags import Flag
from controller.gauging.state import TankState, state_at
from controller.records import samples
from controller.records.archive import Archive

_REACH = timedelta(minutes=2)
_COARSE_S = 900
_LEAST_TOLERANCE_MM = 0.5
_AT_REST_SAMPLES = 3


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
    rows = [
        _Row(sample.time, level_mm, sample.values, sample.flags)
        for sample in found
        if sample.quality != "bad" and sample.values["mass_t"] is not None
        if (level_mm := sample.values["level_mm"]) is not None
    ]
    if not rows:
        return None
    tolerance_mm = _tolerance_mm([row.level_mm for row in rows])
    place = sum(row.time <= time for row in rows) - 1
    if place < 0 or (start and place + 1 < len(rows) and not _has_ended(rows, place, start, tolerance_mm)):
        place += 1

    def agreeing(others: Iterable[_Row]) -> Iterable[_Row]:
        return takewhile(lambda row: abs(row.level_mm - rows[place].level_mm) <= tolerance_mm, others)

    return _mean(time, samples.PERIOD_S, [*agreeing(reversed(rows[:place])), *agreeing(rows[place:])])


def _has_ended(rows: Sequence[_Row], place: int, start: Recollection, tolerance_mm: float) -> bool:
    """Whether the tank had moved and come to rest by this sample. If not, the next is nearer the end."""
    level_mm = rows[place].level_mm
    rested = place > 0 and abs(level_mm - rows[place - 1].level_mm) <= tolerance_mm
    return rested and abs(level_mm - start.level_mm) > tolerance_mm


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
