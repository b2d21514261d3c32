"""Minimum, mean and maximum over periods of several lengths, so that a trend of any span reads few rows.

Samples are folded in by sequence number and merged with what is there, so each counts once whatever the clock
does. That is done in batches, which spares the flash; a trend adds the samples that are still waiting.
"""

from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, func, literal, select
from sqlalchemy.dialects.sqlite import insert

from controller.records import bookmarks
from controller.records import samples as sampling
from controller.records.schema import PARTS, VALUES, samples, summaries

_FIVE_YEARS = 5 * 366

KEPT_DAYS = {120: sampling.KEPT_DAYS, 900: _FIVE_YEARS, 7200: _FIVE_YEARS, 43_200: _FIVE_YEARS}
"""By the period in seconds."""

_BATCH_ROUNDS = 60
_FOLDED = "samples_folded"


def folded(connection: Connection) -> tuple[int, int]:
    """The sequence number and round of the last sample that the summaries hold."""
    sequence, round_ = bookmarks.read(connection, _FOLDED, (0, 0))
    return sequence, round_


def sample_totals() -> list[ColumnElement[Any]]:
    """A summary's value columns, in their order, as aggregates of samples."""
    return [getattr(func, part)(samples.c[name]) for name in VALUES for part in PARTS]


def summary_totals() -> list[ColumnElement[Any]]:
    """The same, as aggregates of summaries."""
    merges: dict[str, Any] = {"min": func.min, "max": func.max, "sum": func.sum, "count": func.sum}
    return [merges[part](summaries.c[f"{name}_{part}"]) for name in VALUES for part in PARTS]


def catch_up(connection: Connection) -> None:
    """Once a batch of samples is waiting, fold it in, and delete what has served its time."""
    (sequence, done_round), newest = folded(connection), sampling.newest(connection)
    if newest[1] - done_round < _BATCH_ROUNDS:
        return
    for period_s in KEPT_DAYS:
        _fold(connection, period_s, sequence)
    bookmarks.write(connection, _FOLDED, newest)
    sampling.prune(connection)
    if newest[1] // sampling.ROUNDS_A_DAY > done_round // sampling.ROUNDS_A_DAY:
        for period_s, days in KEPT_DAYS.items():
            if (limit := newest[1] - days * sampling.ROUNDS_A_DAY) > 0:
                old = (summaries.c.period_s == period_s) & (summaries.c.round <= limit)
                connection.execute(delete(summaries).where(old))


def _fold(connection: Connection, period_s: int, after: int) -> None:
    start_ms = samples.c.time_ms - samples.c.time_ms % (period_s * 1000)
    keys = (literal(period_s), samples.c.tank, start_ms)
    waiting = (
        select(*keys, func.max(samples.c.round), func.max(samples.c.quality), *sample_totals())
        .where(samples.c.sequence > after)
        .group_by(samples.c.tank, start_ms)
    )
    statement = insert(summaries).from_select(summaries.c.keys(), waiting)
    merged = {
        column.name: _merged(column, statement.excluded[column.name])
        for column in summaries.c
        if not column.primary_key
    }
    connection.execute(statement.on_conflict_do_update(list(summaries.primary_key), set_=merged))


def _merged(old: ColumnElement[Any], new: ColumnElement[Any]) -> ColumnElement[Any]:
    if old.name.endswith(("_sum", "_count")):
        return func.coalesce(old + new, old, new)
    return func.coalesce((func.min if old.name.endswith("_min") else func.max)(old, new), old, new)
