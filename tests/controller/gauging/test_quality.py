"""Each row of the quality table in docs/protection.md. The bench's tank holds 0.01 m³ a millimetre."""

import pytest

from controller.gauging.forecast import forecast
from tests.support.bench import Bench
from tests.support.yard import Yard, site_of


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    bench.run(1)
    return bench


def summary(bench):
    state = bench.view().state
    return state.quality, set(state.flags)


def test_a_healthy_tank(bench):
    state = bench.view().state
    assert summary(bench) == ("good", set())
    assert (state.level_mm, state.volume_m3, state.mass_t) == (1000, 10, 8.4)
    assert state.percent_full == pytest.approx(100 / 2.6)
    assert (state.room_to_warn.volume_m3, state.room_to_warn.mass_t) == (12.4, 10.416)
    assert (state.room_to_trip.volume_m3, state.room_to_trip.mass_t) == (13.9, 11.676)
    assert state.standardised.density_20_kg_m3 == 840


def test_nothing_is_shown_before_every_sensor_has_been_tried(tmp_path):
    state = Bench(tmp_path).view().state
    assert (state.quality, state.flags, state.level_mm) == ("bad", ("starting",), None)


@pytest.mark.parametrize("says", [None, -20, 0], ids=["silent", "under range", "collapsed"])
def test_pressure_is_held_for_three_seconds_and_then_unknown(bench, says):
    bench.tanks["1"].says["pressure_mbar"] = says
    bench.run(2.5)
    assert (bench.view().state.level_mm, bench.view().ages_s["pressure"]) == (1000, 2.5)
    bench.run(0.5)
    state = bench.view().state
    assert summary(bench) == ("bad", {"pressure_lost"})
    assert (state.level_mm, state.volume_m3, state.mass_t, state.density_kg_m3) == (None, None, None, 840)


def test_a_level_above_the_table_has_no_volume(bench):
    bench.tanks["1"].level_mm = 2601
    bench.run(0.5)
    assert summary(bench) == ("bad", {"above_range"})
    assert (bench.view().state.level_mm, bench.view().state.mass_t) == (2601, None)


def test_a_pressure_above_its_range_has_no_level(bench):
    bench.tanks["1"].says["pressure_mbar"] = 500
    bench.run(0.5)
    assert summary(bench) == ("bad", {"above_range"})
    assert bench.view().state.level_mm is None


def test_an_empty_tank_reads_at_most_the_mount_offset(tmp_path):
    bench = Bench(tmp_path)
    bench.tanks["1"].level_mm = 0
    bench.tanks["1"].says["pressure_mbar"] = -0.3
    bench.run(30)
    assert summary(bench) == ("estimated", {"below_range", "outside_method"})
    assert (bench.view().state.level_mm, bench.view().state.density_kg_m3) == (60, 800)


def test_a_half_dry_densitometer_is_not_believed(bench):
    bench.run(10, rise_mm_s={"1": -86})
    bench.tanks["1"].says["density_kg_m3"] = 650
    bench.run(30)
    state = bench.view().state
    assert (state.quality, state.level_mm, state.density_kg_m3) == ("estimated", 140, 840)


@pytest.mark.parametrize(
    "says", [{"density_kg_m3": None}, {"density_kg_m3": 871}, {"density_kg_m3": 0}, {"temperature_c": 850}]
)
def test_density_is_held_for_fifteen_seconds_and_then_an_estimate(bench, says):
    bench.tanks["1"].says = says
    bench.run(14.5)
    assert summary(bench) == ("good", set())
    bench.run(0.5)
    assert summary(bench) == ("estimated", {"density_lost"})
    assert bench.view().state.mass_t == 8.4


def test_a_light_product_is_measured_and_flagged(bench):
    bench.tanks["1"].density_kg_m3 = 750
    bench.run(0.5)
    assert summary(bench) == ("good", {"density_low"})
    assert bench.view().state.mass_t == 7.5


def test_lost_water_keeps_its_last_level(bench):
    bench.tanks["1"].water_level_mm = 30
    bench.run(0.5)
    bench.tanks["1"].says["water_level_mm"] = None
    bench.run(15)
    assert summary(bench) == ("estimated", {"water_lost"})
    assert bench.view().state.volume_m3 == 9.7


@pytest.mark.parametrize(("water_mm", "offset_mm", "deep"), [(44, 60, False), (45, 60, True), (31, 30, True)])
def test_water_at_full_scale_or_over_the_sensor(tmp_path, water_mm, offset_mm, deep):
    bench = Bench(tmp_path, mount_offset_mm=offset_mm)
    bench.tanks["1"].water_level_mm = water_mm
    bench.run(1)
    assert summary(bench) == (("estimated", {"water_deep"}) if deep else ("good", set()))
    assert bench.active_alarms() == ({"high_water:1:"} if deep else set())


def test_a_due_check_and_a_large_error_leave_the_quality_good(bench):
    bench.protection.set_check_due("1", True)
    bench.tanks["1"].level_mm = 160
    bench.run(0.5)
    assert summary(bench) == ("good", {"check_due", "outside_method"})


@pytest.mark.parametrize(
    ("shape", "table_error_pct", "flags"),
    [("РГС-50", 0.25, ()), ("РГС-50", 0.3, ("outside_method",)), ("РВС-400", 0.2, ("outside_method",))],
)
def test_the_method_covers_8_to_200_m3_and_a_table_within_a_quarter_per_cent(
    tmp_path, shape, table_error_pct, flags
):
    yard = Yard(site_of(tmp_path, shape, table_error_pct=table_error_pct), 2000)
    yard.run(1)
    assert (yard.view().state.quality, yard.view().state.flags) == ("good", flags)


def test_vapour_pressure_is_subtracted_and_its_loss_is_a_lost_pressure(tmp_path):
    bench = Bench(tmp_path, vapour_pressure="v")
    bench.vapour_mbar = 10
    bench.run(1)
    assert bench.view().state.level_mm == 1000
    bench.vapour_mbar = None
    bench.run(3)
    assert summary(bench) == ("bad", {"pressure_lost"})


def test_smoothing_lags_the_display_but_never_the_trip(tmp_path):
    bench = Bench(tmp_path, smoothing_s=10)
    bench.run(1)
    bench.tanks["1"].level_mm = 2400
    bench.run(0.5)
    assert not bench.relay("pump_permit")
    bench.run(9.5)
    assert bench.view().state.level_mm == pytest.approx(2400 - 1400 / 2.71828, abs=0.1)


def test_rate_and_time_to_the_warning_level(bench):
    assert bench.view().rate_mm_min is None
    bench.run(20, rise_mm_s={"1": 2})
    view = bench.view()
    assert (view.rate_mm_min, view.rate_m3_h, view.time_to_warn_s) == pytest.approx((120, 72, 600))
    bench.run(5)
    assert (bench.view().rate_mm_min, bench.view().time_to_warn_s) == (0, None)


@pytest.mark.parametrize(
    ("change_m3", "verdict", "level_mm"),
    [
        (5, "fits", 1500),
        (12.4, "above_warn", 2240),
        (13.9, "above_trip", 2390),
        (20, "above_trip", None),
        (-10, "fits", 0),
        (-10.1, "not_enough", None),
    ],
)
def test_will_it_fit(bench, change_m3, verdict, level_mm):
    view = bench.view()
    found = forecast(view.tank, view.state, view.state.stock, change_m3)
    assert (found.verdict, found.level_mm) == (verdict, level_mm)


@pytest.mark.parametrize(
    ("keys", "says"), [({"protect_by_min_density": True}, {}), ({}, {"density_kg_m3": None})]
)
def test_the_room_ends_where_protection_by_the_least_density_acts(tmp_path, keys, says):
    """H0.9 then acts at 60 + 2180·800/840 = 2136.2 mm, and H0.95 at 60 + 2330·800/840 = 2279.0 mm."""
    bench = Bench(tmp_path, **keys)
    bench.run(1)
    bench.tanks["1"].says = says
    bench.run(15)
    tank, state = bench.view().tank, bench.view().state
    assert (state.room_to_warn.volume_m3, state.room_to_trip.volume_m3) == (11.362, 12.790)
    verdicts = [forecast(tank, state, state.stock, m3).verdict for m3 in (11.3, 11.4, 12.8)]
    assert verdicts == ["fits", "above_warn", "above_trip"]
