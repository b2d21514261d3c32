"""Each tank's values every 10 s, for 35 days of running."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import Connection, delete, func, insert, select

from controller.gauging.flags import QUALITIES, Flag, Quality
from controller.gauging.state import TankState
from controller.records import bookmarks
from controller.records.schema import PER_UNIT, VALUES, samples

PERIOD_S = 10
ROUNDS_A_DAY = 86_400 // PERIOD_S
KEPT_DAYS = 35

_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)
_LARGEST_VALUE = 1e9
_SKIPPED_TO = "samples_skipped_to"
_LOST_WITH = {
    Flag.DENSITY_LOST: "density_kg_m3",
    Flag.TEMPERATURE_LOST: "temperature_c",
    Flag.WATER_LOST: "water_level_mm",
}

Round = Sequence[Mapping[str, object]]
"""The rows of all the tanks at one instant, not yet numbered."""


@dataclass(frozen=True)
class Sample:
    """`sequence` only grows, and is apart from that of the records. `values` has the names of `VALUES`."""

    sequence: int
    time: datetime
    tank: str
    quality: Quality
    flags: tuple[str, ...]
    values: Mapping[str, float | None]


def to_ms(time: datetime) -> int:
    return (time - _EPOCH) // _MILLISECOND


def from_ms(time_ms: int) -> datetime:
    return _EPOCH + time_ms * _MILLISECOND


def row_of(time: datetime, tank: str, state: TankState) -> dict[str, object]:
    """A state goes on with a lost sensor's last value, which history must not pass off as a reading."""
    stale = {_LOST_WITH.get(flag) for flag in (*state.inputs.flags, *state.flags)}
    if "density_kg_m3" in stale and state.inputs.level_mm is None:
        stale.add("temperature_c")  # With no level gauge, the densitometer is the thermometer too.
    return {
        "time_ms": to_ms(time),
        "tank": tank,
        "quality": QUALITIES.index(state.quality),
        "flags": " ".join(state.flags),
        **{name: None if name in stale else _stored(getattr(state, name)) for name in VALUES},
    }


def newest(connection: Connection) -> tuple[int, int]:
    """The last sequence number and the last round."""
    query = select(samples.c.sequence, samples.c.round).order_by(samples.c.sequence.desc()).limit(1)
    sequence, round_ = connection.execute(query).first() or (0, 0)
    return sequence, round_


def append(connection: Connection, rounds: Iterable[Round]) -> None:
    sequence, last_round = newest(connection)
    sequence = max(sequence, bookmarks.read(connection, _SKIPPED_TO, 0))
    rows = [{**row, "round": round_} for round_, taken in enumerate(rounds, last_round + 1) for row in taken]
    if rows:
        connection.execute(
            insert(samples), [row | {"sequence": n} for n, row in enumerate(rows, sequence + 1)]
        )


def skip_numbers(connection: Connection, now: datetime) -> None:
    """After a loss, go on from the time in milliseconds, which is beyond any number that was given out."""
    bookmarks.write(connection, _SKIPPED_TO, max(to_ms(now), newest(connection)[0]))


def prune(connection: Connection) -> None:
    """By the count of rounds, so that a clock that jumps years ahead deletes nothing."""
    limit = newest(connection)[1] - KEPT_DAYS * ROUNDS_A_DAY
    first_kept = (
        select(samples.c.sequence).where(samples.c.round > limit).order_by(samples.c.sequence).limit(1)
    )
    connection.execute(delete(samples).where(samples.c.sequence < first_kept.scalar_subquery()))


def after(connection: Connection, sequence: int, limit: int) -> list[Sample]:
    query = select(samples).where(samples.c.sequence > sequence).order_by(samples.c.sequence).limit(limit)
    return [_sample(row) for row in connection.execute(query).mappings()]


def between(connection: Connection, tank: str, start: datetime, end: datetime) -> list[Sample]:
    span = samples.c.time_ms.between(to_ms(start), to_ms(end))
    query = select(samples).where(span, samples.c.tank == tank).order_by(samples.c.time_ms)
    return [_sample(row) for row in connection.execute(query).mappings()]


def count_after(connection: Connection, sequence: int) -> int:
    """From the numbers at the two ends, since a backlog may be millions of rows."""
    number = samples.c.sequence
    first = connection.scalar(select(func.min(number)).where(number > sequence))
    if first is None:
        return 0
    skipped_to = bookmarks.read(connection, _SKIPPED_TO, 0)
    before_skip = select(func.count()).where(number >= first, number <= skipped_to)
    return (connection.scalar(before_skip) or 0) + max(newest(connection)[0] - max(first - 1, skipped_to), 0)


def _stored(value: float | None) -> int | None:
    return round(value * PER_UNIT) if value is not None and abs(value) < _LARGEST_VALUE else None


def _sample(row: Mapping[Any, Any]) -> Sample:
    return Sample(
        row["sequence"],
        from_ms(row["time_ms"]),
        row["tank"],
        QUALITIES[row["quality"]],
        tuple(row["flags"].split()),
        {name: None if row[name] is None else row[name] / PER_UNIT for name in VALUES},
    )
