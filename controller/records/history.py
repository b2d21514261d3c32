"""A tank's past as a trend: at most so many points, each the least, the mean and the greatest of its step."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import Connection, Integer, Row, Select, bindparam, func, select

from controller.gauging.flags import QUALITIES, Quality
from controller.records import samples as sampling
from controller.records import summaries as summing
from controller.records.database import Database
from controller.records.schema import PARTS, PER_UNIT, VALUES, samples, summaries

MAX_POINTS = 1000

_MAX_ROWS = 6000
"""A trend is made from the shortest period that covers its span in this many rows."""

_PERIODS_S = (sampling.PERIOD_S, *summing.KEPT_DAYS)
_LASTING_PERIODS_S = tuple(period for period, days in summing.KEPT_DAYS.items() if days > sampling.KEPT_DAYS)
_LATE_SAMPLE_MS = 15_000
_EXPORT_ROWS = 1000

Totals = Sequence[Any]
"""A step's number, its first and last time, its worst quality, and then the `PARTS` of each value."""


@dataclass(frozen=True)
class Point:
    """`time` is where the step's data begins, and `quality` the worst in it.

    `mean`, `min` and `max` have the names of `VALUES`. A point of `None`s stands at the start of an outage.
    """

    time: datetime
    quality: Quality
    mean: dict[str, float | None]
    min: dict[str, float | None]
    max: dict[str, float | None]


def trend(connection: Connection, tank: str, start: datetime, end: datetime, points: int) -> list[Point]:
    start_ms, end_ms = _narrowed(connection, sampling.to_ms(start), sampling.to_ms(end))
    periods_s = kept_periods(connection, start_ms)
    period_s = next((p for p in periods_s if end_ms - start_ms <= p * 1000 * _MAX_ROWS), periods_s[-1])
    # Samples fall anywhere; summaries begin on multiples of their period.
    grain_ms = 1 if period_s == sampling.PERIOD_S else period_s * 1000
    origin_ms = start_ms - start_ms % grain_ms
    step_ms = (max(end_ms - origin_ms, 0) // (min(points, MAX_POINTS) * grain_ms) + 1) * grain_ms
    steps = _steps(connection, tank, period_s, origin_ms, end_ms, step_ms)

    found = []
    slack_ms = _LATE_SAMPLE_MS if grain_ms == 1 else 0
    for before, step in zip([None, *steps], steps, strict=False):
        if before and step[0] - before[0] > 1 and step[1] - before[2] > step_ms + slack_ms:
            unknown = dict.fromkeys(VALUES)
            outage = sampling.from_ms(origin_ms + (before[0] + 1) * step_ms)
            found.append(Point(outage, "bad", unknown, unknown, unknown))
        found.append(_point(step, start_ms))
    return found


def export(database: Database, tank: str, start: datetime, end: datetime) -> Iterator[Point]:
    """No transaction stays open between pages, so the reader may be as slow as it likes."""
    start_ms, end_ms = sampling.to_ms(start), sampling.to_ms(end)
    with database.reading() as connection:
        period_s = kept_periods(connection, start_ms)[0]
    if end_ms - start_ms > sampling.KEPT_DAYS * 86_400_000:
        period_s = _LASTING_PERIODS_S[0]
    step_ms = 1 if period_s == sampling.PERIOD_S else period_s * 1000
    from_ms = start_ms
    while True:
        with database.reading() as connection:
            next_ms = _next_time(connection, tank, period_s, from_ms - from_ms % step_ms)
            if next_ms is None or next_ms > end_ms:
                return
            origin_ms = next_ms - next_ms % step_ms
            from_ms = origin_ms + period_s * 1000 * _EXPORT_ROWS
            steps = _steps(connection, tank, period_s, origin_ms, min(from_ms - 1, end_ms), step_ms)
        yield from (_point(step, start_ms) for step in steps)


def _oldest_sample(connection: Connection) -> Row[int, int] | None:
    query = select(samples.c.round, samples.c.time_ms).order_by(samples.c.sequence).limit(1)
    return connection.execute(query).first()


def _narrowed(connection: Connection, start_ms: int, end_ms: int) -> tuple[int, int]:
    """A young site's points are spent on the time that it has run, or its first hour would be one dot."""
    oldest = _oldest_sample(connection)
    if not oldest or oldest.round > 1:
        return start_ms, end_ms
    first_ms = connection.execute(select(func.min(samples.c.time_ms))).scalar_one()
    last_ms = connection.execute(select(func.max(samples.c.time_ms))).scalar_one()
    return max(start_ms, first_ms), min(end_ms, last_ms)


def kept_periods(connection: Connection, start_ms: int) -> tuple[int, ...]:
    """Those that still reach back to this time."""
    oldest = _oldest_sample(connection)
    return _PERIODS_S if oldest and (oldest.round == 1 or oldest.time_ms <= start_ms) else _LASTING_PERIODS_S


def _next_time(connection: Connection, tank: str, period_s: int, from_ms: int) -> int | None:
    of_samples = select(func.min(samples.c.time_ms)).where(
        samples.c.time_ms >= from_ms, samples.c.tank == tank
    )
    of_summaries = select(func.min(summaries.c.time_ms)).where(
        summaries.c.period_s == period_s, summaries.c.tank == tank, summaries.c.time_ms >= from_ms
    )
    times_ms = (connection.scalar(of_samples), connection.scalar(of_summaries))
    return min((time_ms for time_ms in times_ms if time_ms is not None), default=None)


def _steps(
    connection: Connection, tank: str, period_s: int, origin_ms: int, end_ms: int, step_ms: int
) -> Sequence[Totals]:
    span = {"tank": tank, "period_s": period_s, "origin_ms": origin_ms, "end_ms": end_ms, "step_ms": step_ms}
    if period_s == sampling.PERIOD_S:
        return connection.execute(_query("samples"), span).all()
    steps: dict[int, Totals] = {step[0]: step for step in connection.execute(_query("summaries"), span).all()}
    for step in connection.execute(_query("waiting"), span | {"folded": summing.folded(connection)[0]}):
        steps[step[0]] = _joined(steps[step[0]], step) if step[0] in steps else step
    return [steps[number] for number in sorted(steps)]


@cache
def _query(source: str) -> Select[*tuple[Any, ...]]:
    table, totals = samples, summing.sample_totals()
    time_ms: Any = samples.c.time_ms
    conditions = []
    if source == "summaries":
        table, totals, time_ms = summaries, summing.summary_totals(), summaries.c.time_ms
        conditions.append(summaries.c.period_s == bindparam("period_s"))
    elif source == "waiting":
        # As they will be once folded. Being an expression, it also keeps SQLite off the index of times.
        time_ms -= time_ms % (bindparam("period_s", type_=Integer) * 1000)
        conditions.append(samples.c.sequence > bindparam("folded"))
    origin_ms = bindparam("origin_ms", type_=Integer)
    number = ((time_ms - origin_ms) // bindparam("step_ms", type_=Integer)).label("step")
    return (
        select(number, func.min(time_ms), func.max(time_ms), func.max(table.c.quality), *totals)
        .where(
            table.c.tank == bindparam("tank"), time_ms.between(origin_ms, bindparam("end_ms")), *conditions
        )
        .group_by("step")
        .order_by("step")
    )


def _joined(one: Totals, other: Totals) -> Totals:
    merges: list[Any] = [min, min, max, max, *[min, max, sum, sum] * len(VALUES)]
    pairs = ([part for part in pair if part is not None] for pair in zip(one, other, strict=True))
    return [merge(pair) if pair else None for merge, pair in zip(merges, pairs, strict=True)]


def _point(step: Totals, start_ms: int) -> Point:
    _, first_ms, _, quality, *totals = step
    mean: dict[str, float | None] = dict.fromkeys(VALUES)
    lowest, highest = mean.copy(), mean.copy()
    parts = [iter(totals)] * len(PARTS)
    for name, low, high, total, count in zip(VALUES, *parts, strict=True):
        if count:
            mean[name] = round(total / count) / PER_UNIT
            lowest[name], highest[name] = low / PER_UNIT, high / PER_UNIT
    return Point(sampling.from_ms(max(first_ms, start_ms)), QUALITIES[quality], mean, lowest, highest)
