from datetime import date

import pytest

from calc.message import RefusedError
from controller.conflict import ConflictError
from controller.custody.checks import Commission, TableCheck, TapeCheck

DAY_S = 86_400


def base_height(depot, first_mm, second_mm, certified_mm=None):
    return depot.custody.check_base_height(
        "1", (first_mm, second_mm), certified_mm, Commission(), "Petrov"
    ).body


def test_a_new_site_counts_from_its_first_run_and_a_restart_does_not_begin_again(depot):
    assert (depot.reminder("tape").due, depot.reminder("base_height").due) == (
        date(2030, 4, 1),
        date(2031, 1, 1),
    )
    assert depot.reminder("table").status == "unknown"
    assert (depot.is_check_due(), depot.custody.checks_waiting) == (False, 0)
    depot.restart(after_s=90 * DAY_S)
    assert (depot.reminder("tape").status, depot.is_check_due(), depot.custody.checks_waiting) == (
        "soon",
        False,
        1,
    )
    depot.wait(DAY_S)
    assert (depot.reminder("tape").status, depot.is_check_due()) == ("overdue", True)
    depot.custody.check_tape("1", 1000, "Ivanov")
    assert (depot.reminder("tape").due, depot.is_check_due()) == (date(2030, 7, 2), False)


@pytest.mark.parametrize(
    ("site", "tape_mm", "passed"),
    [({}, 1003, True), ({}, 996.9, False), ({"tape_tolerance_mm": 5}, 995, True)],
)
def test_a_tape_check_is_judged_by_the_sites_tolerance(make_depot, site, tape_mm, passed):
    depot = make_depot(site=site)
    check = depot.custody.check_tape("1", tape_mm, "Ivanov").body
    assert check.difference_mm == pytest.approx(1000 - tape_mm)
    assert (check.passed, depot.is_check_due()) == (passed, not passed)


def test_a_failed_check_outlives_a_restart_until_it_is_voided(depot):
    failed = depot.custody.check_tape("1", 100, "Ivanov")
    depot.restart()
    assert (depot.reminder("tape").status, depot.is_check_due()) == ("failed", True)
    depot.custody.void(failed.id, [TapeCheck], "typed centimetres", "Petrov")
    assert not depot.is_check_due()


def test_a_tape_is_not_compared_with_an_estimate(depot):
    depot.bench.tanks["1"].says = {"density_kg_m3": None}
    depot.wait(20)
    with pytest.raises(ConflictError, match="no density"):
        depot.custody.check_tape("1", 1000, "Ivanov")


@pytest.mark.parametrize(
    ("heights_mm", "change_pct", "passed"),
    [((3002, 3004), 0.1, True), ((2997, 2997), -0.1, True), ((2996, 2997), -3.5 / 30, False)],
)
def test_the_base_height_may_change_by_a_tenth_of_a_per_cent(make_depot, heights_mm, change_pct, passed):
    depot = make_depot(base_height_mm=3000)
    check = base_height(depot, *heights_mm)
    assert check.change_pct == pytest.approx(change_pct)
    assert (check.passed, depot.is_check_due()) == (passed, not passed)


def test_two_base_heights_must_agree_within_2_mm(depot):
    with pytest.raises(RefusedError, match=r"differ by 2\.5 mm"):
        base_height(depot, 3000, 3002.5, 3000)


def test_the_certified_base_height_is_given_only_where_the_site_file_has_none(depot):
    with pytest.raises(RefusedError, match="Give the base height"):
        base_height(depot, 3000, 3000)
    assert base_height(depot, 3000, 3000, 3001).passed
    depot.edit_site("mount_offset_mm", "base_height_mm = 2990\nmount_offset_mm")
    with pytest.raises(RefusedError, match="2990 mm"):
        base_height(depot, 3000, 3000, 3000)


def test_a_table_is_valid_through_its_last_day_and_each_change_is_recorded_once(make_depot):
    depot = make_depot(table_expires="2030-01-02")
    depot.wait(2 * DAY_S - 100)
    assert (depot.reminder("table").status, depot.is_check_due()) == ("soon", False)
    depot.wait(100)
    assert (depot.reminder("table").status, depot.is_check_due()) == ("overdue", True)
    depot.restart()
    depot.edit_site("2030-01-02", "2035-01-02")
    assert not depot.is_check_due()
    noted = [entry.body for entry in depot.custody.ledger().entries(TableCheck, newest_first=False)]
    assert [(check.expires.year, check.passed) for check in noted] == [
        (2030, True),
        (2030, False),
        (2035, True),
    ]
