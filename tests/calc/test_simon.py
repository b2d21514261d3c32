"""Expected values are those printed in annexes Б and В of the SIMON-3M method, or worked by hand from it."""

import math

import pytest

from calc import simon
from calc.message import RefusedError
from calc.table import CalibrationTable, Row

SMALL = simon.Vessel(CalibrationTable([Row(0, 0), Row(330, 0.988, 0.0044, 0.33), Row(340, 1.032)]))
LARGE = simon.Vessel(
    CalibrationTable(
        [Row(0, 0), Row(40, 0.404), Row(700, 16.482, 0.033, 0.20), Row(2210, 74.206, 0.037, 0.12)]
    )
)
PRISM = simon.Vessel(CalibrationTable([Row(0, 0), Row(6000, 300)]))


def test_annex_b_inventory():
    stock = simon.measure(SMALL, 330, 0, 746.5, -32)
    assert (stock.volume_m3, stock.mass_t, round(stock.mass_error_pct, 2)) == (0.987, 0.737, 0.63)
    assert simon.departures(stock, "product") == []


def test_annex_v_receipt():
    before, after = simon.measure(LARGE, 700, 40, 826.5, 15.2), simon.measure(LARGE, 2210, 40, 824.5, 22.2)
    assert (before.volume_m3, before.mass_t, after.volume_m3, after.mass_t) == (
        16.076,
        13.287,
        73.806,
        60.853,
    )
    receipt, issue = simon.transfer(before, after), simon.transfer(after, before)
    assert (receipt.change_t, round(receipt.mass_error_pct, 2)) == (47.566, 0.23)
    assert (issue.change_t, issue.mass_t, issue.mass_error_pct) == (-47.566, 47.566, receipt.mass_error_pct)


def test_the_budget_has_each_term_of_formula_5():
    budget = simon.measure(PRISM, 1000, 0, 800, 10).budget
    terms = (0.25, 0.1, 0.0625, math.sqrt(2) * 0.00094 * 100 * 0.2)
    assert (budget.table_pct, budget.level_pct, budget.density_pct, budget.temperature_pct) == pytest.approx(
        terms
    )
    assert budget.limit_pct == pytest.approx(1.1 * math.hypot(*terms, 0.05))


@pytest.mark.parametrize(
    ("temperature_c", "viscous", "error"),
    [(-20.1, False, 1), (-20, False, 0.5), (30, False, 0.5), (30, True, 1)],
)
def test_density_error_follows_table_1(temperature_c, viscous, error):
    assert simon.density_error_kg_m3(temperature_c, viscous) == error


def test_a_level_a_hair_under_a_row_takes_that_rows_error():
    assert simon.measure(LARGE, 2209.99994, 40, 824.5, 22.2).budget.table_pct == 0.12


def test_no_water_subtracts_nothing_from_a_tilted_tank():
    tilted = simon.Vessel(CalibrationTable([Row(0, 0.075), Row(1000, 10.075)]))
    assert simon.measure(tilted, 500, 14.9, 800, 20).volume_m3 == 5.075
    assert simon.measure(tilted, 500, 15, 800, 20).volume_m3 == 4.85


def test_nothing_moved_and_nothing_held_have_no_relative_error():
    full, empty = simon.measure(PRISM, 1000, 0, 800, 20), simon.measure(PRISM, 0, 0, 800, 20)
    assert simon.transfer(full, full).mass_error_pct is None
    assert empty.mass_error_pct is None
    assert simon.transfer(empty, full).mass_error_pct == pytest.approx(full.mass_error_pct)


def test_water_above_the_level_is_refused():
    with pytest.raises(RefusedError, match="water"):
        simon.measure(PRISM, 30, 40, 800, 20)


@pytest.mark.parametrize(
    ("level_mm", "density", "temperature_c", "named"),
    [
        (5001, 700, 20, "level"),
        (1000, 800, 51, "temperature"),
        (1000, 625, 20, "density"),
        (4900, 900, 20, "mass"),
    ],
)
def test_a_result_outside_the_method_names_the_quantity(level_mm, density, temperature_c, named):
    found = simon.departures(simon.measure(PRISM, level_mm, 0, density, temperature_c), "product")
    assert [str(message).split()[0].strip(",") for message in found] == [named]


def test_standard_volumes_hold_the_same_mass():
    at = simon.standardise(simon.measure(PRISM, 1000, 0, 933, 50.3), "product")
    assert (at.density_15_kg_m3, at.density_20_kg_m3) == pytest.approx((957.2, 953.8), abs=0.05)
    assert at.volume_15_m3 == pytest.approx(50.038 * 933 / 957.2, abs=0.003)
