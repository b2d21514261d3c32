"""A slice of `tests.benchmarks.losses`. The truth is what the simulator was told to do."""

from dataclasses import replace

import numpy as np
import pytest

from calc.losses.analysis import analyse
from calc.losses.log import Log
from calc.message import RefusedError
from calc.table import CalibrationTable, Row
from tests.benchmarks.losses import NO_METERS, ROUGH_KINDS
from tests.support.months import Month, simulate, volumes_l

PRISM = CalibrationTable([Row(0, 0), Row(3000, 60)])


def assert_honest(found, leak_l_h):
    assert abs(found.loss_l_h - leak_l_h) < 3 * found.uncertainty_l_h


def rows_of(log, rows):
    return Log(**{name: column[rows] for name, column in vars(log).items() if column is not None})


@pytest.mark.parametrize(("leak_l_h", "verdict"), [(0, "pass"), (0.76, "fail"), (-0.76, "fail")])
@pytest.mark.parametrize(("scale", "table_verdict"), [(1, "agrees"), (1.02, "disagrees")])
def test_a_leak_and_a_wrong_table_do_not_hide_each_other(leak_l_h, verdict, scale, table_verdict):
    found = analyse(*simulate(Month(leak_l_h=leak_l_h, table_scale=scale), seed=1))
    assert (found.verdict, found.table_verdict, found.steps) == (verdict, table_verdict, ())
    assert_honest(found, leak_l_h)
    u = found.uncertainty_l_h
    assert found.detectable_l_h == pytest.approx(max(0.38, 3 * u) + 1.645 * u)


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(ROUGH_KINDS)))
def test_a_leaking_tank_never_passes_and_the_uncertainty_covers_the_error(seed, kind):
    found = analyse(*simulate(replace(ROUGH_KINDS[kind], leak_l_h=0.76), seed))
    assert found.verdict != "pass"
    assert_honest(found, 0.76)


@pytest.mark.parametrize("trade", ["days", "always", "even", "bulk"])
def test_sales_that_no_meter_reports_are_no_leak(trade):
    found = analyse(*simulate(Month(trade=trade, without=NO_METERS), seed=3))
    assert found.verdict != "fail"
    assert found.table_verdict == "unknown"


@pytest.mark.parametrize(("rush", "verdict"), [(0.8, "inconclusive"), (0, "fail")])
def test_with_no_meters_a_smooth_fall_is_a_leak_only_if_it_keeps_no_hours(rush, verdict):
    hours = np.arange(3 * 144) / 6
    fallen_l = np.cumsum(15 / 6 * (1 + rush * np.sin(hours * np.pi / 12)))
    level_mm = 2000 - fallen_l / 20 + np.random.default_rng(0).normal(0, 1, len(hours))
    found = analyse(Log(hours * 3600, level_mm), PRISM)
    assert (found.verdict, found.unmetered_sales) == (verdict, bool(rush))


def test_the_correction_of_a_tilted_tank_follows_its_true_volume():
    found = analyse(*simulate(Month(shape="domed ends", tilt=0.04, noise_mm=0.1), seed=2))
    level_mm = np.array([point.level_mm for point in found.by_level])
    true_l = volumes_l("domed ends", level_mm, 0.04) - volumes_l("domed ends", level_mm)
    metered_l = np.ptp(volumes_l("domed ends", level_mm))
    assert np.ptp(true_l) > 200
    assert [point.correction_l for point in found.by_level] == pytest.approx(
        true_l - true_l[0], abs=0.002 * metered_l
    )
    assert found.corrected_row_rms_l < found.row_rms_l


def test_a_theft_is_named_and_kept_out_of_the_steady_loss():
    log, table = simulate(Month(theft_l=400), seed=0)
    found = analyse(log, table)
    [step] = found.steps
    assert step.start_s < log.time_s[int(0.4 * len(log.time_s))] <= step.end_s
    assert step.change_l == pytest.approx(-400, abs=100)
    assert found.verdict == "pass"


def test_rows_that_were_lost_with_their_sales_are_no_leak():
    log, table = simulate(Month(), seed=4)
    found = analyse(rows_of(log, np.arange(len(log.time_s)) % 500 < 470), table)
    assert_honest(found, 0)


def test_the_time_that_an_inconclusive_test_asks_for_settles_it():
    log, table = simulate(Month(trade="none", shape="flat ends"), seed=0)
    short = analyse(rows_of(log, slice(13)), table)
    assert (short.verdict, short.table_verdict) == ("inconclusive", "unknown")
    assert analyse(rows_of(log, slice(13 + int(short.more_hours * 6 * 1.5))), table).verdict == "pass"
    assert analyse(rows_of(log, slice(13 + int(short.more_hours * 6 / 2))), table).verdict == "inconclusive"


def test_water_that_seeps_in_is_no_gain_of_fuel():
    hours = np.arange(720.0)
    found = analyse(Log(hours * 3600, 1000 + hours / 20, water_level_mm=hours / 20), PRISM)
    assert found.loss_l_h == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_a_scrap_of_a_log_gives_finite_figures_or_none(seed):
    random = np.random.default_rng(seed)
    count = random.integers(0, 40)

    def column(low, high):
        values = random.choice([random.uniform(low, high, count), np.full(count, float(low))])
        return np.where(random.random(count) < random.choice([0, 0, 0.3, 1]), np.nan, values)

    time_s = np.cumsum(random.choice([1, 600, 86_400], count)).astype(float)
    ranges = [(0, 3100), (-5, 30), (700, 900), (0, 30), (0, random.choice([0, 0, 100])), (0, 500)]
    with np.errstate(all="raise", under="ignore"):
        found = analyse(Log(time_s, *(column(*span) for span in ranges)), PRISM)
    assert "nan" not in repr(found)
    assert found.loss_l_h is not None or found.verdict == "inconclusive"


def test_a_log_out_of_order_is_refused():
    with pytest.raises(RefusedError, match="must rise"):
        Log(np.array([1.0, 0]), np.zeros(2))
