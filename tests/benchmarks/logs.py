"""How long the alarm history, the audit log and a trend's marks take over five years of a busy depot.

python -m tests.benchmarks.logs
"""

import json
import sqlite3
import tempfile
import time
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from controller.records.chain import time_text
from controller.records.database import FILE_NAME
from tests.support.web import Web, bench_with

TANKS, DAYS = 24, 5 * 365
PATHS = (
    "/alarms/history",
    "/alarms/history?tank=7&priority=high",
    "/alarms/history?from=1.6.26&to=30.6.26",
    "/alarms/history?priority=critical",
    "/alarms/history?kind=high_water",
    "/alarms/history?search=нигде",
    "/alarms/history?from=1.6.26&to=30.6.26&format=csv",
    "/alarms/history?format=xlsx",
    "/audit",
    "/audit?to=1.6.25",
    "/audit?kind=user_added",
    "/audit?search=нигде",
    "/tanks/7/marks?from=2029-12-31T00:00&to=2030-01-01T00:00",
    "/tanks/7/marks?from=2026-01-01T00:00&to=2027-01-01T00:00",
)


def daily_records(opening):
    """Each tank has two alarms, a login and an operation a day."""
    for tank in map(str, range(1, TANKS + 1)):
        for alarm in ("high", "low_level"):
            for step, who in (("raised", None), ("acknowledged", "Иванов"), ("cleared", None)):
                yield f"alarm_{step}", tank, who, json.dumps({"alarm": alarm, "subject": None})
        yield "login", None, "Иванов", json.dumps({"address": "127.0.0.1"})
        yield "operation_opened", tank, "Иванов", opening


def fill(web):
    """The records are not sealed, which no page checks."""
    opened = web.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator").json()
    day = list(daily_records(json.dumps(web.recorder.record(opened["id"]).body)))
    start, count = web.bench.clock.now() - timedelta(days=DAYS), DAYS * len(day)
    rows = ((time_text(start + timedelta(days=n / len(day))), *day[n % len(day)]) for n in range(count))
    with closing(sqlite3.connect(web.service.site.data_dir / FILE_NAME)) as database, database:
        database.executemany(
            "INSERT INTO records(time, kind, tank, who, body, previous, hash) "
            "VALUES (?, ?, ?, ?, ?, hex(zeroblob(32)), hex(zeroblob(32)))",
            rows,
        )
    return count


def main():
    with tempfile.TemporaryDirectory() as folder, Web(bench_with(Path(folder), TANKS)) as web:
        print(f"{fill(web)} records")
        for path in PATHS:
            # The first answer of a route also pays for its templates and models.
            web.http.get(path)
            started_s = time.process_time()
            web.http.get(path, headers={"Accept-Language": "ru"}).raise_for_status()
            print(f"{time.process_time() - started_s:6.2f} CPU-s  {path}")


if __name__ == "__main__":
    main()
