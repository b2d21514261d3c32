"""Where each kilogram goes when operations are forgotten, voided or learnt of late."""

from dataclasses import astuple

import pytest

from config.site_loader import load_site
from controller.custody.operations import Opening, Waybill
from tests.controller.custody.test_stock import at, figures, wait_until
from tests.controller.custody.test_verification import rewrite

HOUR_S = 3600


def shift(depot, start, end):
    return depot.balance(start, end).tanks[0]


@pytest.mark.parametrize(
    ("kind", "level_mm", "moved"), [("receipt", 1500, (4.2, 0)), ("issue", 500, (0, 4.2))]
)
def test_a_loss_under_a_forgotten_operation_is_unexplained_and_it_is_called_out(depot, kind, level_mm, moved):
    wait_until(depot, at(8))
    number = depot.open(kind)
    depot.put(level_mm, settle_s=2 * HOUR_S + 60)
    assert depot.custody.running["1"].left_open
    depot.put(level_mm - 100)
    wait_until(depot, at(20))
    account = shift(depot, at(8), at(20))
    assert (account.receipts_t, account.issues_t, account.difference_t) == (*moved, -0.84)
    assert account.open_operations == (number,)


def test_an_issue_left_open_through_days_of_outage_explains_nothing(depot):
    number = depot.open("issue")
    depot.bench.tanks["1"].level_mm = 900
    depot.restart(after_s=72 * HOUR_S)
    depot.wait(5)
    assert "left_open" in depot.close(number).flags
    assert figures(shift(depot, at(0), None)) == (8.4, 0, 0, 8.4, 7.56, -0.84)


def test_a_shift_that_release_1_closed_keeps_the_fall_that_it_booked_to_a_receipt(depot):
    depot.open("receipt")
    wait_until(depot, at(8))
    depot.put(900)
    wait_until(depot, at(20))
    assert (shift(depot, at(8), at(20)).receipts_t, shift(depot, at(8), at(20)).difference_t) == (0, -0.84)
    rewrite(depot, ('"method":"simon",', ""))
    assert (shift(depot, at(8), at(20)).receipts_t, shift(depot, at(8), at(20)).difference_t) == (-0.84, 0)


def test_a_waybill_that_agrees_vouches_for_an_issue_that_waited_for_its_tanker(depot):
    wait_until(depot, at(8))
    number = depot.open("issue", mass_t=4.2)
    depot.wait(3 * HOUR_S)
    depot.put(500)
    wait_until(depot, at(20))
    depot.close(number)
    assert shift(depot, at(8), at(20)).difference_t == -4.2
    later = shift(depot, at(20), None)
    assert (later.issues_t, later.restated_t, later.difference_t) == (4.2, 4.2, 0)
    assert figures(shift(depot, at(8), None)) == (8.4, 0, 4.2, 4.2, 4.2, 0)


def test_voiding_leaves_a_closed_shift_alone_and_shows_in_the_next(depot):
    wait_until(depot, at(8))
    number = depot.move("issue", 1000, 500).operation
    wait_until(depot, at(20))
    closed = shift(depot, at(8), at(20))
    depot.custody.void(number, [Opening], "nobody fetched it", "Ivanov")
    assert shift(depot, at(8), at(20)) == closed
    assert figures(shift(depot, at(20), None)) == (4.2, 0, -4.2, 8.4, 4.2, -4.2)


def test_sales_reported_after_the_shift_offset_its_difference_in_the_next(depot):
    wait_until(depot, at(8))
    depot.put(900)
    sold_at = depot.clock.now()
    wait_until(depot, at(20))
    depot.meter(-1000, time=sold_at)
    assert shift(depot, at(8), at(20)).difference_t == -0.84
    later = shift(depot, at(20), None)
    assert (later.turnover.metered_out_t, later.restated_t, later.difference_t) == (0.84, 0.84, 0)


def test_what_a_transfer_loses_on_the_way_is_unexplained(make_depot):
    depot = make_depot(tanks=2)
    number = depot.custody.operations.open_transfer("1", "2", "Ivanov", {}).id
    depot.put(500, "1")
    depot.put(1400, "2")
    result = depot.custody.operations.close_transfer(number, "Ivanov", {}).result
    assert (result.out_t, result.in_t, result.difference_t, result.explained) == (4.2, 3.36, -0.84, False)
    (total,) = depot.balance(at(0)).products
    assert (astuple(total.turnover), total.difference_t) == ((0, 3.36, 0, 0, 3.36, 0), -0.84)


def test_a_dead_sensor_blanks_only_what_it_would_have_measured(make_depot):
    depot = make_depot(tanks=2)
    wait_until(depot, at(8))
    depot.bench.tanks["2"].says = {"pressure_mbar": None}
    depot.move("receipt", 900, 1900)
    wait_until(depot, at(20), late_s=70)
    balance = depot.balance(at(8), at(20))
    assert figures(balance.tanks[1]) == (8.4, 0, 0, 8.4, None, None)
    assert figures(balance.products[0]) == (16.8, 8.4, 0, 25.2, None, -0.84)
    assert balance.products[0].unmeasured == ("2",)


def test_natural_loss_is_written_off_a_receipts_shortage_and_the_balance(depot):
    path = depot.bench.site.path
    norm = '[[natural_loss]]\nproduct = "Diesel"\norder = "No. 1"\ntransit_kg_t = 1\nreceipt_kg_t = 2\n'
    path.write_text(f"{path.read_text()}\n{norm}")
    depot.bench.protection.configure(load_site(path))
    depot.put(500)
    number = depot.open("receipt")
    depot.put(2000)
    closing = depot.custody.operations.close(number, Waybill(mass_t=12.7), "Ivanov").result
    # 100 kg short: the limit of 51 kg first, then 1 kg for each tonne of the waybill.
    assert astuple(closing.shortage) == (0.051, 0.013, 0.036)
    depot.put(1900)
    assert shift(depot, at(0), None).shortage.written_off_t == 0.025
    depot.verify()


def test_a_voiding_in_a_shift_with_a_dead_sensor_is_booked_when_the_tank_is_measured_again(depot):
    wait_until(depot, at(8))
    number = depot.move("issue", 1000, 500).operation
    depot.bench.tanks["1"].says = {"pressure_mbar": None}
    wait_until(depot, at(20), late_s=70)
    depot.custody.void(number, [Opening], "nobody fetched it", "Ivanov")
    wait_until(depot, at(8, day=2), late_s=70)
    depot.bench.tanks["1"].says = {}
    depot.wait(5)
    assert figures(shift(depot, at(8), at(20))) == (8.4, 0, 4.2, 4.2, 4.2, 0)
    assert figures(shift(depot, at(8, day=2), None)) == (4.2, 0, -4.2, 8.4, 4.2, -4.2)
