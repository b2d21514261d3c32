"""Five years of 8 tanks: the size on disk, and the time of a trend of any span over HTTP.

The tables are filled in order of time, as the service fills them, with values of the usual sizes.
"""

import random
from contextlib import closing
from datetime import UTC, datetime, timedelta
from statistics import median

from controller.events import Event
from controller.records import bookmarks, chain, samples, summaries
from controller.records.database import FILE_NAME, Database
from controller.records.history import MAX_POINTS
from controller.records.schema import VALUES
from tests.benchmarks.measuring import depot, wait_until_permitted

TANKS = 8
DAYS = 5 * 366
EVENTS_A_DAY = 200
END = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
SPANS_H = (1, 8, 16.6, 24, 24 * 7, 24 * 8.3, 24 * 30, 24 * 62, 24 * 365, 24 * 499, 24 * DAYS)
TYPICAL = dict(zip(VALUES, (2_000_000, 30_000, 840_000, 15_000, 60_000, 50_000, 300), strict=True))

_END_MS = samples.to_ms(END)
_LAST_ROUND = DAYS * samples.ROUNDS_A_DAY
_GRID = f"""
    WITH RECURSIVE
    times(ms) AS (SELECT :first UNION ALL SELECT ms + :step FROM times WHERE ms + :step < {_END_MS}),
    tanks(id) AS (VALUES {",".join(f"('{n + 1}')" for n in range(TANKS))})
"""
_ROUND = f"{_LAST_ROUND} + 1 - ({_END_MS} - ms) / 10000"


def build(database):
    database.upgrade()
    database.run("PRAGMA journal_mode = WAL")
    with database.writing() as connection:

        def fill(table, columns, days, period_s):
            span = {"first": _END_MS - days * 86_400_000, "step": period_s * 1000}
            rows = f"SELECT {', '.join(columns)} FROM times CROSS JOIN tanks"
            connection.exec_driver_sql(f"{_GRID} INSERT INTO {table} {rows}", span)

        values = [f"{typical} + ms / 1000 % 97" for typical in TYPICAL.values()]
        fill("samples", ["NULL", _ROUND, "ms", "id", "0", "''", *values], samples.KEPT_DAYS, samples.PERIOD_S)
        for period_s, days in summaries.KEPT_DAYS.items():
            count = period_s // samples.PERIOD_S
            parts = [f"{value}, {value} + 9, ({value}) * {count}, {count}" for value in values]
            fill("summaries", [str(period_s), "id", "ms", _ROUND, "0", *parts], days, period_s)
        sequence, round_ = samples.newest(connection)
        bookmarks.write(connection, "samples_folded", (sequence - 59 * TANKS, round_ - 59))
        for day in range(DAYS, 0, -1):
            chain.append(connection, _a_day_of_records(END - timedelta(days=day)), 0)
    database.run("PRAGMA wal_checkpoint(TRUNCATE)")


def _a_day_of_records(day):
    """One in ten is of the size of an operation."""
    for number in range(EVENTS_A_DAY):
        body = {"readings": "9" * 1500} if number % 10 == 0 else {"alarm": "high", "subject": None}
        yield Event(
            day + timedelta(minutes=number), "alarm_raised", str(number % TANKS + 1), "operator", body
        )


def measure(service):
    rng = random.Random(1)
    service.get("/api/v1/tanks/1/history")
    for points in (500, MAX_POINTS):
        times_ms = []
        for span in (timedelta(hours=hours) for hours in SPANS_H):
            for end in (END, END - rng.random() * (timedelta(days=DAYS) - span)):
                query = {"from": (end - span).isoformat(), "to": end.isoformat(), "points": points}
                answer = service.http.get(f"/api/v1/tanks/{rng.randint(1, TANKS)}/history", params=query)
                times_ms.append(answer.raise_for_status().elapsed.total_seconds() * 1000)
                assert 0 < len(answer.json()) <= points
        print(f"trend of {points} points: median {median(times_ms):.0f} ms, worst {max(times_ms):.0f} ms")


def store_five_years(site):
    site.data_dir.mkdir()
    with closing(Database(site.data_dir / FILE_NAME, writable=True)) as database:
        build(database)


def main():
    with depot(TANKS) as rig:
        store_five_years(rig.site)
        megabytes = (rig.site.data_dir / FILE_NAME).stat().st_size / 1e6
        print(f"{DAYS} days of {TANKS} tanks, with {EVENTS_A_DAY} records a day: {megabytes:.0f} MB")
        service = rig.run(users=False)
        wait_until_permitted(rig)
        measure(service)


if __name__ == "__main__":
    main()
