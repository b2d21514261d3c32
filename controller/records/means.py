"""A tank's past as even rows of short means: light enough to read a year of, and with true times."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, select

from controller.gauging.flags import QUALITIES
from controller.records import history, samples, summaries
from controller.records.schema import PER_UNIT
from controller.records.schema import summaries as table


class Mean(NamedTuple):
    time: datetime
    level_mm: float
    temperature_c: float | None
    density_kg_m3: float | None
    water_level_mm: float | None


def means(connection: Connection, tank: str, start: datetime, end: datetime, step_s: int) -> list[Mean]:
    """One summary of each step, stamped at its middle. The last minutes are not summed up yet."""
    start_ms, end_ms = samples.to_ms(start), samples.to_ms(end)
    period_s = next(p for p in history.kept_periods(connection, start_ms) if p in summaries.KEPT_DAYS)
    step_ms = max(step_s // period_s, 1) * period_s * 1000
    names = Mean._fields[1:]
    query = select(
        table.c.time_ms, *(table.c[f"{name}_sum"] * 1.0 / table.c[f"{name}_count"] for name in names)
    ).where(
        table.c.period_s == period_s,
        table.c.tank == tank,
        table.c.time_ms.between(start_ms, end_ms - period_s * 1000),
        table.c.time_ms % step_ms == 0,
        table.c.quality < QUALITIES.index("bad"),
        # Only a period that was sampled throughout has its mean at its middle.
        table.c.level_mm_count.between(period_s // samples.PERIOD_S - 1, period_s // samples.PERIOD_S + 1),
    )
    return [
        Mean(samples.from_ms(time_ms + period_s * 500), *(v and v / PER_UNIT for v in values))
        for time_ms, *values in connection.execute(query.order_by(table.c.time_ms))
    ]
