"""Five years of 8 tanks: the size on disk, and the time of a trend of any span.

    python -m tests.benchmarks.trend [FOLDER]

The tables are filled in order of time, as the service fills them, with values of the usual sizes.
A database that is already in FOLDER is used again.
"""

import random
import sys
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

from controller.events import Event
from controller.records import bookmarks, chain, samples, summaries
from controller.records.archive import Archive
from controller.records.database import FILE_NAME, Database
from controller.records.history import MAX_POINTS
from controller.records.schema import VALUES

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


def measure(archive):
    rng = random.Random(1)
    for points in (500, MAX_POINTS):
        times_ms = []
        for span in (timedelta(hours=hours) for hours in SPANS_H):
            for end in (END, END - rng.random() * (timedelta(days=DAYS) - span)):
                started_s = time.perf_counter()
                found = archive.history(str(rng.randint(1, TANKS)), end - span, end, points)
                times_ms.append((time.perf_counter() - started_s) * 1000)
                assert 0 < len(found) <= points
        print(f"trend of {points} points: median {median(times_ms):.0f} ms, worst {max(times_ms):.0f} ms")
    started_s = time.perf_counter()
    rows = sum(1 for _ in archive.export("1", END - timedelta(days=365), END))
    print(f"a year read for export: {rows} rows in {time.perf_counter() - started_s:.1f} s")


def main(folder):
    path = folder / FILE_NAME
    with closing(Database(path, writable=True)) as database:
        if not path.exists():
            build(database)
        megabytes = sum(file.stat().st_size for file in folder.glob(f"{FILE_NAME}*")) / 1e6
        print(f"{DAYS} days of {TANKS} tanks, with {EVENTS_A_DAY} records a day: {megabytes:.0f} MB")
        measure(Archive(folder / "site.toml", database))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
