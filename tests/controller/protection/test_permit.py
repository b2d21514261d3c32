"""The trip, its latch, shared pumps and isolation. H0.9 is 2240 mm and H0.95 is 2390 mm."""

import pytest

from config.site_loader import load_site
from controller.conflict import ConflictError
from tests.support.bench import Bench, bench_document, save_bench_site

SHARED = {"pump_permit": {"device": "r", "channel": 9}, "horn": {"device": "r", "channel": 8}}
CONTACT = {"pump_running": {"device": "r", "channel": 0}}


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    bench.run(1)
    return bench


@pytest.fixture
def pair(tmp_path):
    bench = Bench(tmp_path, 2, **SHARED)
    bench.run(1)
    return bench


def set_level(bench, level_mm, tank="1"):
    bench.tanks[tank].level_mm = level_mm
    bench.run(0.5)


def causes(bench, tank="1"):
    return [(stop.tank, stop.cause) for stop in bench.view(tank).stops]


def test_the_first_reading_at_the_trip_level_drops_the_permit_and_wakes_the_line(bench):
    set_level(bench, 2389.9)
    assert bench.relay("pump_permit")
    woken = []
    bench.protection.wake_line = woken.append
    bench.tanks["1"].level_mm = 2390
    bench.scan()
    assert (bench.relay("pump_permit"), woken) == (False, ["a"])


def test_the_trip_outlives_its_cause_and_a_restart_until_a_reset(bench):
    set_level(bench, 2400)
    set_level(bench, 2381)
    bench.restart()
    bench.run(1)
    with pytest.raises(ConflictError, match=r"H0\.95"):
        bench.protection.reset_pump("1", "anna")
    set_level(bench, 2379)
    bench.restart()
    bench.run(5)
    assert causes(bench) == [("1", "high_high")]
    bench.protection.reset_pump("1", "anna")
    assert bench.relay("pump_permit")
    assert [(e.kind, e.who) for e in bench.events.drain() if not e.kind.startswith("alarm")] == [
        ("trip", None),
        ("pump_reset", "anna"),
    ]


def test_the_wait_at_the_start_latches_nothing(tmp_path):
    bench = Bench(tmp_path)
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(60)
    assert causes(bench) == [("1", "starting")]
    assert bench.active_alarms() == {"sensor_lost:1:pressure"}
    assert bench.view().state.flags == ("pressure_lost",)
    bench.tanks["1"].says.clear()
    bench.run(0.5)
    assert bench.relay("pump_permit")


def test_a_lost_pressure_trips_and_a_held_value_is_not_enough_for_a_reset(bench):
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(2.5)
    assert bench.relay("pump_permit")
    bench.run(0.5)
    assert causes(bench) == [("1", "pressure_lost")]
    bench.tanks["1"].says.clear()
    bench.run(0.5)
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(0.5)
    with pytest.raises(ConflictError, match="no valid pressure"):
        bench.protection.reset_pump("1", "anna")


def test_a_collapsed_pressure_stays_suspect_across_a_restart_until_an_engineer_isolates(bench):
    for drifting_mbar in (1, 0, 4, 0):
        bench.tanks["1"].says["pressure_mbar"] = drifting_mbar
        bench.run(100)
    bench.restart()
    bench.run(5)
    with pytest.raises(ConflictError):
        bench.protection.reset_pump("1", "anna")
    bench.protection.isolate("1", "ivan", "emptied")
    bench.run(1)
    bench.protection.end_isolation("1", "ivan")
    bench.protection.reset_pump("1", "anna")
    assert bench.relay("pump_permit")


def test_without_a_density_protection_goes_by_the_least(bench):
    """2300 mm of 840 kg/m³ is 60 + 2240·840/800 = 2412 mm of the lightest product."""
    set_level(bench, 2300)
    bench.tanks["1"].says["density_kg_m3"] = None
    bench.run(14.5)
    assert bench.relay("pump_permit")
    bench.run(0.5)
    assert (causes(bench), bench.view().state.level_mm) == ([("1", "high_high")], 2300)


def test_a_tank_can_always_go_by_the_least_density(tmp_path):
    bench = Bench(tmp_path, protect_by_min_density=True)
    set_level(bench, 2278)
    assert bench.relay("pump_permit")
    set_level(bench, 2280)
    assert not bench.relay("pump_permit")


def test_an_empty_tank_with_a_dry_densitometer_fills_without_a_fault(tmp_path):
    bench = Bench(tmp_path)
    bench.tanks["1"].level_mm = 0
    bench.run(60)
    bench.run(600, rise_mm_s={"1": 0.5})
    assert (bench.relay("pump_permit"), bench.view().state.quality) == (True, "good")
    assert bench.events.drain() == []


def test_a_lost_water_sensor_never_stops_the_pump(bench):
    bench.tanks["1"].says["water_level_mm"] = None
    bench.run(60)
    assert (bench.relay("pump_permit"), bench.relay("horn")) == (True, False)
    assert bench.active_alarms() == {"sensor_lost:1:water"}


def test_a_shared_pump_needs_every_tank(pair):
    set_level(pair, 2400, "2")
    assert (pair.relay("pump_permit"), causes(pair, "1")) == (False, [("2", "high_high")])


def test_isolation_takes_a_tank_out_of_the_vote_and_ends_when_its_level_rises(pair):
    pair.protection.isolate("2", "ivan", "cleaning")
    pair.run(20, rise_mm_s={"2": -40})
    pair.tanks["2"].says["pressure_mbar"] = None
    pair.restart()
    pair.run(60)
    assert (pair.relay("pump_permit"), pair.active_alarms()) == (True, set())
    pair.tanks["2"].says.clear()
    set_level(pair, 215, "2")
    pair.run(10)
    assert pair.view("2").isolation.reason == "cleaning"
    set_level(pair, 235, "2")
    pair.run(4)
    assert causes(pair) == [("2", "isolation_ended")]
    assert pair.view("2").isolation is None
    assert [event.kind for event in pair.events.drain()] == ["isolation_started", "isolation_ended", "trip"]


def test_isolation_is_no_way_round_a_trip(pair):
    set_level(pair, 2400, "2")
    with pytest.raises(ConflictError):
        pair.protection.isolate("2", "ivan", "in a hurry")
    set_level(pair, 2375, "2")
    pair.protection.isolate("2", "ivan", "in a hurry")
    set_level(pair, 2390, "2")
    assert not pair.relay("pump_permit")


def test_a_pump_whose_tanks_are_all_isolated_is_off(bench):
    bench.protection.isolate("1", "ivan", "cleaning")
    assert (bench.relay("pump_permit"), causes(bench)) == (False, [("1", "isolated")])


def test_a_still_level_during_a_receipt_is_an_alarm_and_with_the_pump_running_a_trip(tmp_path):
    bench = Bench(tmp_path, **CONTACT)
    bench.protection.set_receipt_open("1", True)
    bench.run(121)
    assert bench.active_alarms() == {"level_stuck:1:pump_idle"}
    assert (bench.relay("horn"), bench.relay("pump_permit")) == (False, True)
    bench.pump_running = True
    bench.run(300, rise_mm_s={"1": 0.2})
    assert (bench.active_alarms(), bench.relay("pump_permit")) == (set(), True)
    bench.run(121)
    assert causes(bench) == [("1", "level_stuck")]
    bench.pump_running = False
    bench.run(1)
    bench.protection.reset_pump("1", "anna")
    assert bench.relay("pump_permit")


def test_with_no_contact_a_still_level_during_a_receipt_sounds_the_horn_and_trips_nothing(bench):
    bench.protection.set_receipt_open("1", True)
    bench.run(119.5)
    assert not bench.relay("horn")
    bench.run(0.5)
    assert (bench.active_alarms(), bench.relay("horn"), bench.relay("pump_permit")) == (
        {"level_stuck:1:"},
        True,
        True,
    )


def test_with_no_receipt_open_a_running_pump_must_move_one_of_its_tanks(tmp_path):
    bench = Bench(tmp_path, 2, **SHARED, **CONTACT)
    bench.pump_running = True
    bench.run(300, rise_mm_s={"2": 0.2})
    assert bench.relay("pump_permit")
    bench.run(121)
    assert not bench.relay("pump_permit")


@pytest.mark.parametrize(("stuck", "confirmed"), [({}, (True, True)), ({1: True}, (True, False))])
def test_the_proof_test_works_both_relays_and_reads_them_back(bench, stuck, confirmed):
    bench.stuck_relays = stuck
    bench.protection.start_proof_test("1", "ivan")
    assert (bench.relay("horn"), bench.relay("pump_permit")) == (True, False)
    with pytest.raises(ConflictError):
        bench.protection.reset_pump("1", "anna")
    bench.run(5)
    test = bench.view().proof_test
    assert (test.horn_confirmed, test.permit_confirmed) == confirmed
    assert [e.details["passed"] for e in bench.events.drain() if e.kind == "proof_test"] == [all(confirmed)]
    assert causes(bench) == [("1", "proof_test")]


def test_new_settings_take_effect_at_once_and_keep_the_readings(bench, tmp_path):
    bench.protection.configure(load_site(save_bench_site(tmp_path, bench_document(mount_offset_mm=70))))
    assert (bench.relay("pump_permit"), bench.view().state.level_mm) == (True, 1010)
    bench.protection.configure(
        load_site(save_bench_site(tmp_path, bench_document(warn_level_mm=800, trip_level_mm=900)))
    )
    assert not bench.relay("pump_permit")


def test_shutting_down_drops_every_output_and_latches_nothing(bench):
    set_level(bench, 2300)
    bench.protection.shut_down()
    bench.run(10)
    assert bench.protection.wanted("r") == {0: False, 1: False}
    bench.restart()
    bench.run(1)
    assert bench.relay("pump_permit")
