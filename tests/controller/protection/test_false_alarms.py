"""What a healthy tank does that must raise nothing. H0.9 is at 2700 mm and H0.95 at 2920 mm."""

import math
from random import Random

import pytest

from controller.commissioning.dips import dip_now
from controller.gauging.estimator import Estimator
from controller.gauging.state import gauge
from drivers.readings import Reading
from tests.benchmarks.fills import healthy_fill, still_day
from tests.support.bench import Bench
from tests.support.yard import CONTACT, Yard, site_of


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return site_of(tmp_path_factory.mktemp("site"))


@pytest.mark.parametrize(
    ("period_s", "scan_s", "dead_band_mm"), [(2, 0.1, 0), (3.1, 0.5, 0), (8, 0.2, 0), (8, 0.5, 6), (5, 2, 0)]
)
def test_waves_at_the_warning_level_sound_the_horn_once(site, period_s, scan_s, dead_band_mm):
    yard = Yard(site, 2700, scan_s=scan_s, waves_mm=15, period_s=period_s, dead_band_mm=dead_band_mm)
    yard.run(16 if dead_band_mm else 8)
    yard.protection.silence(None, None)
    assert yard.run(60, until=lambda: yard.view().horn) is None


@pytest.mark.parametrize(("period_s", "scan_s"), [(2.3, 0.2), (8, 0.5), (5, 1), (7, 2)])
def test_waves_after_a_trip_are_no_rise_and_hide_none(site, period_s, scan_s):
    yard = Yard(site, 2925, scan_s=scan_s, noise_mm=1, period_s=period_s)
    yard.run(20)
    yard.tank.waves_mm = 15
    yard.run(90)
    assert sorted(yard.raised()) == ["high", "high_high"]
    yard.tank.bypassed = True
    yard.fill(mm_s=1.5)
    assert yard.run(40, until=lambda: "rising_after_trip" in yard.active_alarms())
    yard.run(60)
    assert yard.raised() == ["rising_after_trip"]


@pytest.mark.parametrize("roughness", [{"noise_mm": 2}, {"noise_mm": 3, "waves_mm": 15, "period_s": 6.1}])
def test_a_still_tank_settles_takes_dips_and_shows_its_mean(site, roughness):
    yard = Yard(site, 1500, **roughness)
    yard.run(120)
    for _ in range(20):
        yard.run(3)
        view = yard.view()
        assert (view.rate_m3_h, view.state.level_mm) == (0, pytest.approx(1500, abs=1))
        assert dip_now(view, 1500, "ivan").head_mbar == pytest.approx(yard.per_mm * 1440, abs=yard.per_mm)
    window = view.state.inputs.window
    spread_mm = (roughness["noise_mm"] ** 2 + roughness.get("waves_mm", 0) ** 2 / 2) ** 0.5
    assert view.still_s > window.length_s > 60
    assert window.spread_mm == pytest.approx(spread_mm, rel=0.15)
    assert gauge(view.tank, view.state.inputs) == view.state


@pytest.mark.parametrize("seed", range(3))
def test_noise_that_a_sensor_has_smoothed_is_no_movement(seed):
    """3 mm of noise with a time constant of 1 s, read five times a second."""
    random, estimator, noise_mm, kept = Random(seed), Estimator(0), 0, math.exp(-0.2)
    for count in range(2000):
        noise_mm = kept * noise_mm + random.gauss(0, 3 * math.sqrt(1 - kept**2))
        estimator.add(count / 5, 1500 + noise_mm)
    assert estimator.still_s(400) > 340


def test_the_level_shown_does_not_run_on_when_a_flow_stops_under_waves(site):
    yard = Yard(site, 1500, scan_s=2, noise_mm=2, waves_mm=10)
    yard.run(60)
    yard.fill(mm_s=0.7)
    yard.run(60)
    yard.tank.tanker = None
    yard.run(40)
    for _ in range(8):
        yard.run(10)
        assert yard.view().state.level_mm == pytest.approx(yard.tank.level_mm, abs=6)


def test_waves_do_not_hide_a_healthy_rise_from_a_short_stuck_wait(tmp_path):
    yard = Yard(site_of(tmp_path, pump_running=CONTACT, stuck_after_s=10), noise_mm=2, waves_mm=20)
    yard.run(20)
    yard.fill(mm_s=1.5)
    assert yard.run(120, until=lambda: not yard.permit) is None


def test_a_slow_fill_of_a_wide_tank_runs(tmp_path):
    """30 m³/h over the 408 m² of a РВС-5000 is 1.2 mm a minute."""
    site = site_of(tmp_path, "РВС-5000", pump_running=CONTACT)
    yard = Yard(site, 5000, scan_s=2, noise_mm=2, dead_band_mm=6)
    yard.fill(m3_h=30)
    yard.run(2400)
    assert (yard.permit, yard.raised()) == (True, [])
    assert site.tanks["1"].stuck_wait_s == pytest.approx(0.012 * 408.3 / 20 * 3600, rel=0.01)


def test_waves_that_begin_at_once_are_no_jump(tmp_path):
    yard = Yard(site_of(tmp_path, max_rate_mm_min=120), scan_s=1, jitter=0.9)
    yard.run(20)
    yard.roughen(noise_mm=3, waves_mm=30, period_s=2, dead_band_mm=6)
    yard.run(300)
    assert yard.raised() == []


@pytest.mark.parametrize("keys", [{}, {"max_rate_mm_min": 600, "pump_running": CONTACT}])
def test_a_spike_in_an_empty_tank_is_an_ordinary_trip(tmp_path, keys):
    yard = Yard(site_of(tmp_path, **keys), 0, noise_mm=2)
    yard.run(10)
    yard.sensor.spike = 3000 * yard.per_mm
    yard.run(15)
    assert yard.causes() == ["high_high"]
    yard.protection.reset_pump("1", "anna")
    assert yard.permit


@pytest.mark.parametrize("offset_mm", [400, 600])
def test_fuel_under_a_high_sensor_is_an_estimate_and_the_tank_can_be_filled(tmp_path, offset_mm):
    yard = Yard(site_of(tmp_path, mount_offset_mm=offset_mm), offset_mm + 100, noise_mm=2)
    yard.run(5)
    yard.tank.level_mm = 250
    yard.run(20)
    assert (yard.permit, yard.view().state.quality) == (True, "estimated")
    yard.fill(mm_s=8)
    yard.run(120)
    assert (yard.permit, yard.view().state.quality, yard.raised()) == (True, "good", [])


def test_a_clean_step_shows_its_mass_at_once_whichever_sensor_is_read_first(site):
    yard = Yard(site, 1500)
    for level_mm, density_kg_m3 in [
        (2000, 860),
        (2000, 810),
        (900, 850),
        (903, 850),
        (2400, 805),
        (2400, 870),
    ]:
        yard.tank.level_mm, yard.tank.density_kg_m3 = level_mm, density_kg_m3
        yard.run(3.3)
        state = yard.view().state
        assert (state.quality, state.level_mm) == ("good", level_mm)


@pytest.mark.parametrize("heel_mm", [0, 400])
def test_a_change_of_product_costs_no_room(site, heel_mm):
    yard = Yard(site, heel_mm, noise_mm=2, scan_s=1)
    yard.run(10)
    yard.tank.level_mm, yard.tank.density_kg_m3 = heel_mm * 820 / 870, 870
    yard.run(10)
    yard.fill(m3_h=600)
    yard.run(400, until=lambda: not yard.permit)
    assert (yard.tank.level_mm, yard.view().state.flags) == (pytest.approx(2920, abs=25), ())


def test_a_days_warmth_is_no_unsteady_density(site):
    yard = Yard(site, 2000, scan_s=2)
    yard.tank.daily_swing_c, yard.depot.speed = 15, 200
    assert yard.run(440, until=lambda: yard.view().state.quality != "good" and yard.tank.age_s > 999) is None


def test_a_frost_beyond_the_method_is_measured_and_flagged(tmp_path):
    bench = Bench(tmp_path)
    bench.run(3)
    bench.tanks["1"].temperature_c = -41
    bench.run(20)
    state = bench.view().state
    assert (state.quality, state.flags, state.temperature_c) == ("good", ("outside_method",), -41)


@pytest.mark.parametrize(("stall_s", "causes"), [(1.9, []), (2.9, []), (4.5, ["pressure_lost"])])
def test_a_stall_of_the_process_is_latched_as_a_lost_pressure_is(tmp_path, stall_s, causes):
    bench = Bench(tmp_path)
    bench.run(2)
    bench.run(stall_s, step_s=stall_s)
    bench.run(2)
    assert [stop.cause for stop in bench.view().stops] == causes


def test_a_sensor_that_waits_its_turn_on_a_busy_line_is_not_lost(tmp_path):
    bench = Bench(tmp_path)
    bench.run(2)

    def busy(seconds):
        for _ in range(seconds):
            bench.clock.advance(1)
            bench.protection.on_readings([Reading("v", "pressure_mbar", bench.clock.monotonic(), 0)])
            bench.protection.on_turn("a", False, bench.clock.monotonic())

    busy(19)
    assert (bench.relay("pump_permit"), bench.view().state.quality) == (True, "good")
    busy(2)
    assert (bench.view().trip.cause, bench.active_alarms()) == ("line_overloaded", set())


def test_a_sensor_is_urgent_when_its_tank_is_high_or_soon_will_be(tmp_path):
    bench = Bench(tmp_path, 3)
    bench.tanks["2"].level_mm = 2240
    bench.run(6, rise_mm_s={"3": 25})
    assert [bench.protection.urgent(device) for device in ("b1", "b2", "b3", "r")] == [
        False,
        True,
        True,
        False,
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_slice_of_the_healthy_fills(tmp_path_factory, seed):
    false, case = healthy_fill(tmp_path_factory.getbasetemp(), seed)
    assert not false, case


@pytest.mark.parametrize("seed", [321, 452, 662, 936])
def test_a_rough_first_flow_does_not_shorten_the_wait_for_a_sign_of_life(tmp_path_factory, seed):
    false, case = healthy_fill(tmp_path_factory.getbasetemp(), seed)
    assert not false, case


# The next four begin on a crest or in a trough, and the last two are small tanks with a dead band.
@pytest.mark.parametrize(
    ("seed", "hours"), [(1, 1), (3, 0.1), (6, 0.3), (11, 0.1), (15, 0.1), (210, 0.1), (294, 0.3)]
)
def test_a_slice_of_the_still_days(tmp_path_factory, seed, hours):
    false, case = still_day(tmp_path_factory.getbasetemp(), seed, hours)
    assert not false, case


def test_a_level_that_is_elsewhere_after_a_gap_has_moved(site):
    yard = Yard(site, 1500, noise_mm=2)
    yard.run(60)
    yard.clock.advance(3600)
    yard.tank.level_mm = 1800
    yard.run(6)
    assert (yard.view().still_s < 7, yard.view().state.level_mm) == (True, pytest.approx(1800, abs=4))


def test_a_receipt_that_has_tripped_its_pump_settles_in_silence(site):
    yard = Yard(site, 2925, scan_s=2)
    yard.protection.set_receipt_open("1", True)
    yard.run(300)
    assert yard.active_alarms() == {"high", "high_high"}


def test_a_calibrator_that_tries_both_thresholds_in_small_steps_is_followed_at_once(site):
    yard = Yard(site, 2000, scan_s=0.1)
    for yard.tank.level_mm in (2000, 2699, 2701, 2695, 2689, 2919, 2921, 2915, 2909):
        yard.run(1)
        assert yard.view().state.level_mm == yard.tank.level_mm
    yard.protection.reset_pump("1", "anna")
    assert yard.permit


def test_a_calibrator_that_goes_to_and_fro_is_not_taken_for_waves(site):
    yard = Yard(site, 2900, scan_s=0.1)
    for _ in range(15):
        for yard.tank.level_mm in (2925, 2900):
            yard.run(1)
            assert yard.view().state.level_mm == yard.tank.level_mm
        yard.protection.reset_pump("1", "anna")
