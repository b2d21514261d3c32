"""A month's balance, a search of the journal and the start, with a month of records and with five years.

    python -m tests.benchmarks.books

One real day of a depot of 8 tanks is sealed again and again, under other dates and numbers.
"""

import json
import re
import tempfile
import time
from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path

from controller.custody.journal import find_operations
from controller.custody.operations import Opening
from controller.events import Event
from controller.records import chain, head_file, indexes
from controller.records.database import FILE_NAME, Database
from tests.controller.custody.depot import Depot
from tests.support.web import bench_with

TANKS = 8
OPERATIONS_A_DAY = 8
SALES_AN_OPERATION = 10
FIRST_DAY = datetime(2030, 1, 1, tzinfo=UTC)


def seal_a_day(depot):
    """The records of the first day, from its first operation on."""
    after = depot.recorder.head().sequence
    for place in range(OPERATIONS_A_DAY):
        tank = str(place % (TANKS - 1) + 1)
        number = depot.open("receipt", tank, number="ТТН 2030-01-01", counterparty="ООО «Топливо»")
        depot.close(number)
        for _ in range(SALES_AN_OPERATION):
            depot.meter(-40, tank)
        if place == 0:
            depot.custody.void(number, [Opening], "a mistake", "Ivanov")
        if place in (2, 6):
            depot.wait((8 if place == 2 else 12) * 3600)
    return depot.recorder.records(after=after)


def repeat(depot, day, days):
    with closing(Database(depot.bench.site.data_dir / FILE_NAME, writable=True)) as database:
        with database.writing() as connection:
            for later in range(1, days):
                offset = chain.head(connection).sequence + 1 - day[0].sequence
                indexes.add(connection, chain.append(connection, (moved(r, later, offset) for r in day), 0))
            head_file.write(depot.bench.site.data_dir, chain.head(connection))
        database.run("PRAGMA wal_checkpoint(TRUNCATE)")


def moved(record, days, offset):
    text = json.dumps(record.body).replace("2030-01-01", f"{FIRST_DAY + timedelta(days):%Y-%m-%d}")
    text = re.sub(r'("(?:operation|follows|record)": )(\d+)', lambda n: f"{n[1]}{int(n[2]) + offset}", text)
    text = text.replace('"reference": "', f'"reference": "{days}/')
    return Event(record.time + timedelta(days), record.kind, record.tank, record.who, json.loads(text))


def least_ms(work):
    """Of processor time, in five tries."""
    times_s = []
    for _ in range(5):
        started_s = time.process_time()
        work()
        times_s.append(time.process_time() - started_s)
    return min(times_s) * 1000


def measure(folder, days):
    depot = Depot(bench_with(folder, TANKS))
    day = seal_a_day(depot)
    depot.stop()
    repeat(depot, day, days)
    depot.restart(after_s=(days - 1) * 86_400)

    def balance(first_day):
        start = FIRST_DAY + timedelta(first_day)
        assert depot.balance(start, start + timedelta(30)).products[0].issues_t > 70

    def search(words):
        return list(islice(find_operations(depot.custody.ledger(), words, None, before=2**53), 25))

    assert search("2030-01-05")
    times_ms = {
        "the last month's balance": least_ms(lambda: balance(days - 31)),
        "the first month's balance": least_ms(lambda: balance(1)),
        "a search for a counterparty": least_ms(lambda: search("топливо")),
        "a search for an old waybill": least_ms(lambda: search("2030-01-05")),
        "the start": least_ms(depot.restart),
    }
    print(f"{days} days: {depot.recorder.head().sequence} records")
    depot.stop()
    return times_ms


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        month, years = (measure(Path(scratch, str(days)), days) for days in (32, 5 * 366))
    for name in month:
        print(f"{name}: {month[name]:.0f} ms with a month, {years[name]:.0f} ms with five years")
