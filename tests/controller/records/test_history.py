from contextlib import closing
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest

from controller.gauging.flags import Flag
from controller.gauging.inputs import Inputs
from controller.gauging.state import TankState
from controller.records import samples, summaries
from controller.records.archive import Archive
from controller.records.database import Database

START = datetime(2030, 1, 1, tzinfo=UTC)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)


class Past(Archive):
    def add(self, start, levels_mm):
        """One sample every 10 s, in batches that do not line up with any period."""
        states = [
            TankState(Inputs(), () if mm is not None else (Flag.PRESSURE_LOST,), mm) for mm in levels_mm
        ]
        rounds = [[samples.row_of(start + timedelta(seconds=10 * n), "1", s)] for n, s in enumerate(states)]
        for first in range(0, len(rounds), 47):
            with self._database.writing() as connection:
                samples.append(connection, rounds[first : first + 47])
                summaries.catch_up(connection)

    def levels(self, start, end, points):
        found = self.history("1", start, end, points)
        return [(p.min["level_mm"], p.mean["level_mm"], p.max["level_mm"]) for p in found]


@pytest.fixture
def past(tmp_path):
    with closing(Database(tmp_path / "past.db", writable=True)) as database:
        database.upgrade()
        past = Past(tmp_path, database)
        # The site has been running for long, so a span is not narrowed to the samples in it.
        for time in (START - 9000 * DAY, START + 9000 * DAY):
            past.add(time, [0])
        yield past


@pytest.mark.parametrize("days", [0.5, 5, 50, 400, 2000])
def test_every_period_counts_every_sample_once(past, days):
    past.add(START, [None, *range(1001), None])
    assert past.levels(START, START + days * DAY, 1) == [(0, 500, 1000)]
    assert past.history("2", START, START + days * DAY, 1) == []


@pytest.mark.parametrize("days", [0.5, 5, 50, 400, 2000])
@pytest.mark.parametrize("points", [2, 7, 500])
def test_a_spike_shows_at_any_scale(past, days, points):
    past.add(START, [1000] * 333 + [2400] + [1000] * 333)
    start = START - timedelta(seconds=1234)
    found = past.history("1", start, start + days * DAY, points)
    assert len(found) <= points
    assert max(point.max["level_mm"] for point in found) == 2400
    assert all(start <= one.time < other.time for one, other in pairwise(found))


@pytest.mark.parametrize("span", [4 * HOUR, 3 * DAY])
def test_an_outage_is_one_point_of_nulls(past, span):
    past.add(START, [100] * 360)
    past.add(START + 2 * HOUR, [200] * 360)
    found = past.history("1", START, START + span, 2000)
    (gap,) = [point for point in found if point.mean["level_mm"] is None]
    assert abs(gap.time - (START + HOUR)) < timedelta(minutes=4)
    assert gap.quality == "bad"


def test_a_lost_sensor_is_null_and_never_zero(past):
    past.add(START, [100, None, 300])
    found = past.history("1", START, START + timedelta(seconds=20), 100)
    assert [(p.quality, p.mean["level_mm"]) for p in found] == [("good", 100), ("bad", None), ("good", 300)]


def test_a_clock_that_jumps_loses_nothing(past):
    past.add(START, [100] * 200)
    past.add(START + 7300 * DAY, [200] * 200)
    past.add(START, [300] * 200)
    assert [s.values["level_mm"] for s in past.samples_after(2, 1000)] == [100] * 200 + [200] * 200 + [
        300
    ] * 200
    assert past.levels(START, START + HOUR, 1) == past.levels(START, START + 99 * DAY, 1) == [(100, 200, 300)]
    assert past.levels(START + 7300 * DAY, START + 7399 * DAY, 1) == [(200, 200, 200)]


def test_samples_expire_first_and_summaries_later(past, monkeypatch):
    monkeypatch.setattr(samples, "ROUNDS_A_DAY", 1)
    past.add(START, [100] * 90 + [200] * 400)
    assert 35 <= past.count_samples_after(0) < 35 + 2 * 60
    assert past.levels(START, START + timedelta(minutes=14), 10) == [(100, 100, 100)]
    past.add(START + DAY, [300] * 1900)
    assert past.levels(START, START + 12 * HOUR, 10) == []
    assert past.levels(START, START + 2 * DAY, 1) == [(300, 300, 300)]


def test_an_export_has_every_sample_or_every_quarter_hour(past):
    past.add(START, range(1800))
    past.add(START + 20 * DAY, [5000] * 5)
    fine = list(past.export("1", START, START + 21 * DAY))
    assert [point.mean["level_mm"] for point in fine] == [*range(1800), *[5000] * 5]
    coarse = list(past.export("1", START - 300 * DAY, START + 21 * DAY))
    assert [point.min["level_mm"] for point in coarse] == [*range(0, 1800, 90), 5000]


def test_the_journal_samples_every_ten_seconds(store):
    store.run(30, t1=1)
    found = [sample for sample in store.recorder.samples_after(0, 100) if sample.tank == "1"]
    assert [sample.values["level_mm"] for sample in found] == [1000, 1010, 1020, 1030]
    assert found[0].values["mass_t"] == 8.4
    assert {other.time - one.time for one, other in pairwise(found)} == {timedelta(seconds=10)}
    assert store.recorder.count_samples_after(3) == 5


def test_a_lost_densitometers_last_value_is_not_repeated(store):
    start = store.clock.now()
    store.bench.tanks["1"].says = {"density_kg_m3": None}
    store.run(40)
    mean = store.recorder.history("1", start, store.clock.now(), 100)[-1].mean
    assert (mean["density_kg_m3"], mean["temperature_c"], mean["mass_t"]) == (None, None, 8.4)
