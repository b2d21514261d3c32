import random
from datetime import UTC, datetime, timedelta

import pytest

from config.site_loader import load_site, parse_site
from controller.gauging.inputs import Inputs, LabDensity
from controller.gauging.state import gauge
from controller.records.movements import Watch
from simulator.shapes import horizontal_cylinder
from simulator.tank import Flow, SimulatedTank
from tests.support.sites import write_site
from tests.support.yard import BY_LEVEL, site_of

START = datetime(2030, 1, 1, tzinfo=UTC)
SHAPE = horizontal_cylinder(3000, 7000)
# What is left in a sample after the estimator's mean: 0.04 mbar is half a millimetre.
NOISE = {"pressure_mbar": 0.04, "density_kg_m3": 0.1, "temperature_c": 0.05, "water_level_mm": 0.25}

# The hour, the per cent of the tank, and the minutes that it takes.
PLAN = [
    (2, 0.51, 1),
    (4, -0.51, 1),
    (7, -0.51, 30),
    (10, 40, 60),
    (14, 0.51, 5),
    (15, -0.51, 0.2),
    (21, -0.6, 240),
    (30, -80, 120),
    (35, 0.51, 2),
    (39, -0.51, 10),
    (43, 12, 15),
    (43.5, -12, 15),
]


def simulate(folder, days, plan, *, seed=1, level_mm=1500, density_lost=lambda hour: False):
    """A horizontal tank over water, ±8 °C a day, sampled every 10 s."""
    described = load_site(write_site(folder, files={"table.csv": SHAPE.table_csv()})).tanks["1"]
    tank = SimulatedTank(SHAPE, 9.81, 60, level_mm, 840, water_mm=15, daily_swing_c=8)
    starts = {round(hour * 360): (pct / 100 * SHAPE.full_m3, minutes) for hour, pct, minutes in plan}
    rng, watch, found = random.Random(seed), Watch(), []

    def read(quantity, truth):
        return rng.gauss(truth, NOISE[quantity])

    for step in range(days * 8640):
        if step in starts:
            volume_m3, minutes = starts[step]
            flow = Flow(abs(volume_m3) * 60 / minutes, abs(volume_m3))
            tank.tanker, tank.draw = (flow, None) if volume_m3 > 0 else (None, flow)
        tank.advance(10)
        if not (lost := density_lost(step / 360)):
            density, temperature = read("density_kg_m3", tank.density_kg_m3), tank.temperature_c
        pressure, water = read("pressure_mbar", tank.head_mbar), read("water_level_mm", tank.water_mm)
        inputs = Inputs(pressure, 0, density, temperature, water, ("density_lost",) if lost else ())
        time = START + timedelta(seconds=10 * step)
        if movement := watch.observe(described, gauge(described, inputs), time, 10 * step):
            found.append(movement.body)
    return found


def hour_of(state):
    return (datetime.fromisoformat(state["time"]) - START) / timedelta(hours=1)


def movements(store):
    return [(record.tank, record.body["change_t"]) for record in store.recorder.records(kinds=["movement"])]


def test_days_of_noise_and_weather_show_every_movement_and_invent_none(tmp_path):
    found = simulate(tmp_path, 2, PLAN)
    assert len(found) == len(PLAN)
    for body, (hour, pct, minutes) in zip(found, PLAN, strict=True):
        assert hour_of(body["before"]) <= hour + minutes / 60
        assert hour - 0.02 <= hour_of(body["after"]) <= hour + minutes / 60 + 0.3
        assert body["change_pct"] == pytest.approx(pct, rel=0.02, abs=0.15 if minutes > 20 else 0.07)


def test_weather_behind_a_dead_densitometer_is_no_movement(tmp_path):
    assert simulate(tmp_path, 1, [], level_mm=2700, density_lost=lambda hour: 6 < hour < 18) == []


def test_a_new_laboratory_density_is_no_movement(tmp_path):
    tank, watch = site_of(tmp_path, **BY_LEVEL, density=None, temperature="d1").tanks["1"], Watch()
    for step in range(60):
        lab = LabDensity(820 if step < 10 else 845, 20, "anna", START)
        state = gauge(tank, Inputs(level_mm=2000, temperature_c=20, lab=lab))
        assert state.density_kg_m3 == pytest.approx(lab.density_kg_m3)
        assert watch.observe(tank, state, START + timedelta(seconds=10 * step), 10 * step) is None


def test_a_movement_is_sealed_once_it_has_ended(store):
    store.run(60)
    store.run(100, t1=-2)
    assert movements(store) == []
    store.run(200)
    (record,) = store.recorder.records(kinds=["movement"])
    assert (record.tank, record.body["change_t"], record.body["across_outage"]) == ("1", -1.68, False)
    assert (record.body["before"]["level_mm"], record.body["after"]["level_mm"]) == (1000, 800)


def test_one_wild_reading_is_no_movement(store):
    store.run(60)
    store.bench.tanks["1"].level_mm = 1300
    store.run(10)
    store.bench.tanks["1"].level_mm = 1000
    store.run(200)
    assert movements(store) == []


def test_only_what_moves_outside_an_operation_is_listed(store):
    store.run(60)
    store.run(20, t1=5)
    store.recorder.set_operation_open("1", True)
    store.run(100, t1=5, t2=1)
    store.recorder.set_operation_open("1", False)
    store.run(20, t1=-1)
    store.run(200)
    assert sorted(movements(store)) == [("1", -0.168), ("1", 0.84), ("2", 0.84)]


def test_a_change_across_a_power_cut_is_listed(store):
    store.run(60)
    store.recorder.close()
    store.clock.advance(86_400)
    store.bench.tanks["1"].level_mm -= 20
    store.bench.tanks["2"].density_kg_m3, store.bench.tanks["2"].level_mm = 830, 1000 * 840 / 830
    store.start()
    store.run(200)
    store.restart()
    store.run(200)
    (record,) = store.recorder.records(kinds=["movement"])
    assert (record.tank, record.body["change_t"], record.body["across_outage"]) == ("1", -0.168, True)


def test_a_restart_in_mid_movement_loses_none_of_it(store):
    store.run(60)
    store.run(100, t1=2)
    store.restart()
    store.run(100, t1=2)
    store.run(200)
    assert movements(store) == [("1", 3.36)]


def test_an_operation_that_outlives_a_restart_is_no_movement(store):
    store.run(60)
    store.recorder.set_operation_open("1", True)
    store.run(50, t1=5)
    store.restart()
    store.recorder.set_operation_open("1", True)
    store.run(50, t1=5)
    store.recorder.set_operation_open("1", False)
    store.run(200)
    assert movements(store) == []


def test_a_corrected_offset_is_no_movement(store):
    store.run(60)
    text = store.site.text.replace("mount_offset_mm = 60", "mount_offset_mm = 100")
    store.bench.protection.configure(parse_site(store.site.path, text))
    store.run(200)
    assert store.bench.view("1").state.level_mm == 1040
    assert movements(store) == []
