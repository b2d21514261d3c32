"""Ways to overfill a real tank. It is 3.2 m high, with H0.9 at 2700 mm and H0.95 at 2920 mm."""

import pytest

from controller.conflict import ConflictError
from simulator.tank import Flow
from tests.benchmarks.fills import ALLOWED_MM, faulty_fill
from tests.support.yard import CONTACT, SHARED, SWITCH, Yard, site_of


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("site"), tanks=2, **SHARED)


@pytest.fixture(scope="module")
def wired(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("site"), tanks=2, pump_running=CONTACT, stuck_after_s=40, **SHARED)


@pytest.fixture(scope="module")
def switched(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("site"), high_level_switch=SWITCH)


def started(site, level_mm, **options):
    yard = Yard(site, level_mm, **options)
    yard.run(12)
    assert yard.permit
    return yard


def stops(yard):
    return lambda: not yard.permit


def refuses_a_reset(yard, match):
    with pytest.raises(ConflictError, match=match):
        yard.protection.reset_pump("1", "anna")


@pytest.mark.parametrize(("sinking_mm_s", "sister_m3_h"), [(0, 0), (0.2, 0), (0, 30)])
def test_only_a_rise_shows_that_the_sensor_works(wired, sinking_mm_s, sister_m3_h):
    yard = started(wired, 1500, noise_mm=2)
    yard.sensor.block(sinking_mm_s * yard.per_mm)
    yard.depot.tanks["2"].draw = Flow(sister_m3_h)
    yard.fill(mm_s=1)
    assert 39 < yard.run(60, until=stops(yard)) < 42
    assert yard.view().trip.cause == "level_stuck"
    assert "level_doubtful" in yard.view().state.flags


@pytest.mark.parametrize(("mm_s", "scan_s", "noise_mm"), [(4, 0.05, 2), (4, 2, 0), (15, 0.5, 2)])
def test_a_frozen_sensor_is_reckoned_on_at_the_last_flow(wired, mm_s, scan_s, noise_mm):
    yard = started(wired, 2810 - 25 * mm_s, scan_s=scan_s, noise_mm=noise_mm)
    yard.fill(mm_s=mm_s)
    yard.run(60, until=lambda: yard.tank.level_mm >= 2810)
    yard.sensor.block()
    yard.run(60, until=stops(yard))
    assert abs(yard.tank.level_mm - 2920) < ALLOWED_MM
    yard.restart()
    yard.run(5)
    refuses_a_reset(yard, "tape dip")
    with pytest.raises(ConflictError):
        yard.protection.isolate("1", "ivan", "in a hurry")
    yard.sensor.mend()
    yard.tank.level_mm, yard.tank.tanker = 2500, None
    yard.run(15)
    yard.protection.reset_pump("1", "anna")
    assert (yard.permit, yard.view().state.quality) == (True, "good")


@pytest.mark.parametrize(("mm_s", "after_s", "noise_mm"), [(5, 6, 2), (20, 4, 3), (40, 3, 0)])
def test_the_first_seconds_of_a_fill_give_a_flow_to_reckon_by(wired, mm_s, after_s, noise_mm):
    yard = started(wired, 2810 - mm_s * after_s, scan_s=0.1, noise_mm=noise_mm)
    yard.fill(mm_s=mm_s)
    yard.run(after_s)
    yard.sensor.block()
    yard.run(39, until=stops(yard))
    assert (yard.permit, yard.overfill_mm < ALLOWED_MM) == (False, True)


def test_a_gauge_that_reads_full_just_after_the_reckoning_is_not_in_doubt(wired):
    yard = started(wired, 2750)
    yard.fill(mm_s=5)
    yard.run(20)
    yard.sensor.block()
    yard.run(30, until=stops(yard))
    assert yard.view().state.flags == ("level_doubtful",)
    yard.sensor.mend()
    yard.tank.level_mm = 2925
    yard.run(3)
    assert (yard.permit, yard.view().state.flags) == (False, ())


def test_waves_do_not_pass_for_product_that_explains_a_heavier_density(bare):
    yard = started(bare, 1500, scan_s=1, noise_mm=2, waves_mm=30)
    densitometer = yard.depot.devices["d1"].sensors["density_kg_m3"]
    for densitometer.lie in range(821, 841):
        yard.run(10)
    state = yard.view().state
    assert (state.flags, state.inputs.held_density_kg_m3) == (
        ("density_unsteady",),
        pytest.approx(820, abs=2),
    )


def test_a_restart_does_not_forget_that_the_sensor_had_fallen_behind(wired):
    yard = started(wired, 2600)
    yard.fill(mm_s=3)
    yard.run(20)
    yard.sensor.block()
    yard.run(15)
    yard.restart()
    yard.run(2)
    assert yard.view().trip.cause == "level_stuck"


def test_a_sister_that_takes_up_the_flow_ends_the_reckoning(wired):
    yard = started(wired, 2750, noise_mm=2)
    yard.depot.tanks["2"].level_mm = 1000
    yard.run(5)
    yard.fill(m3_h=80)
    yard.run(40)
    yard.tank.tanker = None
    yard.fill(m3_h=80, tank="2")
    assert yard.run(120, until=stops(yard)) is None


def test_a_reading_that_falls_while_the_pump_runs_needs_a_dip_that_agrees(wired):
    yard = started(wired, 2000, noise_mm=2, waves_mm=15)
    yard.fill(mm_s=2)
    yard.run(10)
    yard.sensor.gain = 0.4
    assert yard.run(5, until=stops(yard)) < 1.6
    yard.restart()
    yard.run(60)
    assert (yard.view().state.flags, yard.view().state.room_to_trip) == (("level_doubtful",), None)
    yard.protection.take_dip("1", yard.tank.level_mm, "anna")
    refuses_a_reset(yard, "tape dip")
    yard.tank.level_mm, yard.sensor.gain = 60 + (yard.tank.level_mm - 60) * 0.4, 1
    yard.protection.take_dip("1", yard.tank.level_mm, "anna")
    assert (yard.permit, yard.view().state.flags) == (False, ())
    yard.protection.reset_pump("1", "anna")
    assert yard.permit


def test_a_density_that_steps_at_a_steady_pressure_does_not_lower_the_protective_level(bare):
    yard = started(bare, 2600, noise_mm=2)
    yard.depot.devices["d1"].sensors["density_kg_m3"].lie = 865
    yard.run(3)
    yard.restart()
    yard.run(100)
    state = yard.view().state
    assert (state.quality, state.flags) == ("estimated", ("density_unsteady",))
    room_m3 = yard.tank.shape.volume_m3(60 + 2860 * 820 / 865) - yard.tank.shape.volume_m3(state.level_mm)
    assert state.room_to_trip.volume_m3 == pytest.approx(room_m3, abs=0.01)
    yard.fill(mm_s=4)
    yard.run(200, until=stops(yard))
    assert yard.tank.level_mm == pytest.approx(2920, abs=10)
    yard.protection.confirm("1", "ivan", "sampled")
    assert yard.view().state.flags == ()


def test_a_spike_of_the_pressure_does_not_excuse_a_step_of_the_density(bare):
    yard = started(bare, 2600, scan_s=2, noise_mm=1)
    densitometer = yard.depot.devices["d1"].sensors["density_kg_m3"]
    densitometer.lie, yard.sensor.spike = 850, 100 * yard.per_mm
    yard.run(20)
    state = yard.view().state
    assert (state.flags, state.inputs.held_density_kg_m3) == (("density_unsteady",), 820)


def test_waves_that_are_not_yet_learned_do_not_excuse_a_step_of_the_density(tmp_path):
    over_mm, case = faulty_fill(tmp_path, seed=3597)
    assert case.startswith("read_heavy")
    assert over_mm <= ALLOWED_MM


def test_gassy_fuel_is_not_good_until_the_density_is_back(bare):
    yard, densitometer = started(bare, 1500, scan_s=2), "density_kg_m3"
    yard.depot.devices["d1"].sensors[densitometer].lie = 700
    yard.run(400)
    assert "density_unsteady" in yard.view().state.flags
    yard.depot.devices["d1"].sensors[densitometer].lie = None
    yard.run(40)
    assert yard.view().state.flags == ()


def test_one_sample_ends_no_isolation_and_a_real_rise_needs_a_person(bare):
    yard = started(bare, 500, noise_mm=2)
    yard.protection.isolate("1", "ivan", "cleaning")
    yard.sensor.spike = 30 * yard.per_mm
    yard.roughen(noise_mm=2, waves_mm=30)
    yard.run(60)
    assert yard.view().isolation
    yard.fill(mm_s=1)
    assert yard.run(90, until=stops(yard))
    yard.run(30)
    assert (yard.view().isolation, yard.causes()) == (None, ["isolation_ended"])


@pytest.mark.parametrize("level_mm", [2800, 2930])
def test_the_last_known_level_outlives_a_restart(bare, level_mm):
    yard = started(bare, 1500)
    yard.tank.level_mm = level_mm
    yard.run(2)
    yard.dead.add("p1")
    yard.restart()
    for seconds in (0, 10):
        yard.run(seconds)
        with pytest.raises(ConflictError):
            yard.protection.isolate("1", "ivan", "its sensor is dead")
    assert "high" in yard.active_alarms()
    yard.protection.confirm("1", "ivan", "drawn down and dipped")
    yard.protection.isolate("1", "ivan", "its sensor is dead")
    assert yard.permit


@pytest.mark.parametrize(
    ("period_s", "scan_s", "dead_band_mm"), [(2, 0.1, 0), (8, 0.1, 0), (8, 0.5, 6), (5, 2, 0)]
)
def test_no_reset_is_taken_in_a_trough(bare, period_s, scan_s, dead_band_mm):
    yard = started(bare, 1500, scan_s=scan_s)
    yard.tank.level_mm = 2915
    yard.roughen(waves_mm=15, period_s=period_s, dead_band_mm=dead_band_mm)
    yard.run(30, until=stops(yard))
    yard.run(8)
    for _ in range(round(16 / scan_s)):
        yard.run(scan_s / 2)
        refuses_a_reset(yard, r"H0\.95")
    yard.tank.level_mm = 2885
    yard.run(26)
    yard.protection.reset_pump("1", "anna")


def test_a_wet_switch_trips_and_sounds_whatever_the_gauge_says(switched):
    yard = started(switched, 1500)
    yard.sensor.block()
    yard.tank.level_mm = 3000
    yard.run(0.6)
    assert (yard.causes(), yard.view().horn) == (["high_level_switch"], True)
    assert (yard.active_alarms(), yard.view().state.flags) == ({"high_level_switch"}, ("level_doubtful",))
    refuses_a_reset(yard, "switch")
    with pytest.raises(ConflictError):
        yard.protection.isolate("1", "ivan", "in a hurry")
    yard.tank.level_mm = 2000
    yard.run(1)
    yard.protection.reset_pump("1", "anna")
    assert (yard.permit, yard.view().state.flags) == (True, ("level_doubtful",))


def test_the_proof_test_passes_only_once_the_switch_has_been_worked(switched):
    yard = started(switched, 1500)
    yard.protection.start_proof_test("1", "ivan")
    yard.run(10)
    assert (yard.view().proof_test.running, yard.view().proof_test.passed) == (False, False)
    yard.tank.switch_mm = 0
    yard.run(2)
    assert (yard.view().proof_test.passed, yard.view().state.flags) == (True, ())


@pytest.mark.parametrize("seed", range(12))
def test_a_slice_of_the_sweep(tmp_path_factory, seed):
    over_mm, case = faulty_fill(tmp_path_factory.getbasetemp(), seed)
    assert over_mm <= ALLOWED_MM, case


def test_a_step_of_pressure_a_moment_before_or_after_does_not_excuse_a_step_of_density(bare):
    yard = started(bare, 1500)
    yard.tank.level_mm = 2600
    yard.run(3)
    yard.depot.devices["d1"].sensors["density_kg_m3"].lie = 865
    assert yard.run(4, until=lambda: yard.view().state.level_mm != 2600)
    assert yard.view().state.flags == ("density_unsteady",)
    yard.tank.level_mm = 2925
    yard.run(1)
    assert yard.causes() == ["high_high"]


def test_a_tank_whose_sensor_fell_to_nothing_stays_isolated(bare):
    yard = started(bare, 1500)
    yard.tank.level_mm = 0
    yard.run(5)
    yard.protection.isolate("1", "ivan", "it really is empty")
    yard.run(20)
    assert (yard.permit, yard.view().isolation.who) == (True, "ivan")
