import sqlite3
from contextlib import closing

import pytest

from controller.records.database import FILE_NAME
from controller.records.recorder import Recorder
from tests.support.bench import Bench


class Store:
    """A journal on a bench of two tanks, with no thread."""

    def __init__(self, folder):
        self.bench = Bench(folder, 2)
        self.clock, self.site = self.bench.clock, self.bench.site
        self.path = self.site.data_dir / FILE_NAME
        self.start()

    def start(self):
        self.bench.restart()
        self.bench.run(1)
        self.recorder = Recorder(self.bench.protection, self.bench.events, self.clock)
        self.recorder.tick()

    def restart(self):
        self.recorder.close()
        self.start()

    def run(self, seconds, **rise_mm_s):
        """A rise is given as `t1=0.5`, for tank 1."""
        for _ in range(seconds // 10):
            self.bench.run(10, 2.5, {name[1:]: rate for name, rate in rise_mm_s.items()})
            self.recorder.tick()

    def seal(self, count=1, **body):
        return [self.recorder.seal("test", "1", "operator", body) for _ in range(count)]

    def sql(self, statement, *parameters):
        with closing(sqlite3.connect(self.path)) as connection, connection:
            return connection.execute(statement, parameters).fetchall()

    def storage_alarms(self):
        alarms = self.bench.protection.snapshot().alarms
        return {a.key.subject: str(a.reason) for a in alarms if a.key.kind == "storage" and a.active}


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path)
    yield store
    store.recorder.close()
