"""The depot on a clock that the test moves."""

import statistics
from random import Random

import pytest

from config.site_loader import load_site
from simulator.depot import SimulatedDepot
from simulator.sensor import SimulatedSensor
from simulator.tank import Flow
from simulator.trace import KEPT, Crossing, Switching
from tests.support.sites import write_site

TEN_MM_S = 360


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


@pytest.fixture
def make_farm(tmp_path):
    def make(lively=False, **site):
        clock = Clock()
        depot = SimulatedDepot(load_site(write_site(tmp_path, **site)), lively=lively, clock=clock)

        def after(seconds):
            clock.now_s += seconds
            depot.catch_up()

        return depot, after

    return make


def test_a_crossing_has_the_time_at_which_the_level_passed_the_mark(make_farm):
    depot, after = make_farm()
    depot.tanks["1"].level_mm = 2600
    depot.tanks["1"].tanker = Flow(TEN_MM_S)
    after(5)
    depot.devices["ra"].write_coils(1, [True])
    after(30)
    depot.tanks["1"].level_mm = 2800
    depot.tanks["1"].tanker = None
    after(1)
    assert list(depot.switchings) == [Switching("ra", 1, True, "master", 5)]
    assert list(depot.crossings) == [
        Crossing("1", 2700, True, pytest.approx(15)),
        Crossing("1", 2850, True, pytest.approx(30)),
        Crossing("1", 2850, False, 35),
    ]


def test_one_relay_stops_every_tank_that_shares_it(make_farm):
    depot, _ = make_farm(tanks=2, tank={"pump_permit": {"device": "ra", "channel": 7}})
    for on in (True, False):
        depot.devices["ra"].write_coils(7, [on])
        assert [tank.permitted for tank in depot.tanks.values()] == [on, on]


def test_fast_time_hurries_the_tanks_and_not_the_watchdog(make_farm):
    depot, after = make_farm()
    depot.speed = 10
    depot.tanks["1"].tanker = Flow(TEN_MM_S)
    depot.devices["ra"].write_registers(8, [3])
    depot.devices["ra"].write_coils(1, [True])
    after(2)
    assert depot.tanks["1"].level_mm == pytest.approx(1350 + 200)
    assert depot.tanks["1"].pumping
    after(1)
    assert not depot.tanks["1"].pumping


def test_the_watchdog_needs_its_timeout_and_every_other_setting(make_farm):
    depot, after = make_farm(edit=lambda site: site["devices"][0].update(profile="wb-mr6c"))
    module = depot.devices["ra"]

    def survives_silence():
        module.relays.heard_master()
        module.write_coils(1, [True])
        after(60)
        return depot.tanks["1"].permitted

    assert survives_silence()
    module.write_registers(8, [3] * 7)
    module.write_registers(930, [0] * 6)
    assert survives_silence()
    module.write_registers(938, [1] * 6)
    assert not survives_silence()
    module.relays.restart()
    assert not survives_silence()
    module.write_registers(8, [0])
    assert survives_silence()
    assert module.relays.flash_writes == 20


def test_vapour_presses_on_both_sensors_and_the_slope_only_on_the_liquid(make_farm):
    def add_sensor(site):
        site["devices"].append({"id": "v", "line": "a", "address": 99, "profile": "pressure.toml"})

    depot, _ = make_farm(tank={"vapour_pressure": "v", "pressure_slope": 1.25}, edit=add_sensor)
    tank = depot.tanks["1"]
    tank.level_mm, tank.density_kg_m3, tank.vapour_mbar = 1060, 800, 10
    assert depot.devices["v"].sensors["pressure_mbar"].read() == 10
    assert depot.devices["p1"].sensors["pressure_mbar"].read() == pytest.approx(78.48 / 1.25 + 10)


def test_the_water_sensor_stops_at_its_full_scale(make_farm):
    depot, _ = make_farm()
    depot.tanks["1"].water_mm = 90
    assert depot.devices["w1"].sensors["water_level_mm"].read() == 45


def test_a_lively_sensor_is_noisy_until_it_freezes(make_farm):
    depot, _ = make_farm(lively=True)
    sensor = depot.devices["d1"].sensors["density_kg_m3"]
    readings = [sensor.read() for _ in range(400)]
    assert statistics.mean(readings) == pytest.approx(840, abs=0.01)
    assert statistics.stdev(readings) == pytest.approx(0.1, rel=0.2)
    depot.devices["d1"].freeze()
    depot.tanks["1"].density_kg_m3 = 810
    assert sensor.read() == sensor.read() == pytest.approx(840, abs=0.2)
    depot.devices["d1"].mend()
    assert sensor.read() == pytest.approx(810, abs=0.2)


def test_the_records_keep_only_the_latest(make_farm):
    depot, _ = make_farm()
    for turn in range(KEPT + 10):
        depot.devices["ra"].write_coils(0, [turn % 2 == 0])
    assert len(depot.switchings) == KEPT


def test_a_blocked_sensor_sinks_and_a_dead_band_holds_the_reading():
    truth, age_s = 100.0, 0.0
    sensor = SimulatedSensor(lambda: truth, 0, Random(0), lambda: age_s, dead_band=6)
    readings = []
    for truth in (100, 105, 106):  # noqa: B007
        readings.append(sensor.read())
    sensor.block(sink_per_s=1)
    truth, age_s, sensor.spike = 500, 10, 30
    assert [*readings, sensor.read(), sensor.read()] == [100, 100, 106, 126, 96]
