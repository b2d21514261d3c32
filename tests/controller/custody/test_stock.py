from datetime import UTC, datetime

import pytest

from controller.custody.inventories import Inventory, last_shift_end
from controller.custody.operations import Opening
from tests.controller.custody.test_operations import own_error_t
from tests.support.web import bench_with


def at(hour, minute=0, day=1):
    return datetime(2030, 1, day, hour, minute, tzinfo=UTC)


def wait_until(depot, moment, late_s=2):
    depot.wait((moment - depot.clock.now()).total_seconds() + late_s)


def shift_ends(depot):
    return [entry.body.shift_end for entry in depot.custody.ledger().entries(Inventory, newest_first=False)]


def figures(account):
    names = ("opening_t", "receipts_t", "issues_t", "book_t", "closing_t", "difference_t")
    return tuple(getattr(account, name) for name in names)


def test_an_inventory_totals_each_product(make_depot):
    depot = make_depot(tanks=2)
    inventory = depot.custody.take_inventory("Ivanov").body
    (total,) = inventory.products
    assert (total.volume_m3, total.mass_t) == (20, 16.8)
    assert total.mass_error_pct == pytest.approx(inventory.tanks[0].mass_error_pct / 2**0.5)


def test_a_lost_tank_leaves_its_product_without_a_total(make_depot):
    depot = make_depot(tanks=2)
    depot.bench.tanks["2"].says = {"pressure_mbar": None}
    depot.wait(5)
    inventory = depot.custody.take_inventory("Ivanov").body
    assert [tank.mass_t for tank in inventory.tanks] == [8.4, None]
    assert inventory.products[0].mass_t is None


def test_each_shift_ends_with_one_inventory_whatever_the_service_and_the_clock_do(depot):
    wait_until(depot, at(8))
    depot.restart(after_s=30)
    wait_until(depot, at(20))
    depot.clock.jump(-12 * 3600)
    depot.wait(1)
    wait_until(depot, at(20))
    assert shift_ends(depot) == [at(8), at(20)]


@pytest.mark.parametrize(("late_min", "taken"), [(10, [at(8)]), (20, [])])
def test_a_shift_end_missed_by_long_is_not_made_up(depot, late_min, taken):
    depot.restart(after_s=8 * 3600 + late_min * 60)
    assert shift_ends(depot) == taken


def test_a_shift_that_ended_before_the_first_run_has_no_inventory(make_depot):
    assert shift_ends(make_depot(site={"shift_ends": ["23:55"]})) == []


def test_a_shifts_inventory_waits_a_minute_for_a_lost_sensor(depot):
    depot.bench.tanks["1"].says = {"pressure_mbar": None}
    wait_until(depot, at(8))
    assert shift_ends(depot) == []
    depot.wait(60)
    assert shift_ends(depot) == [at(8)]


def test_shifts_end_by_the_sites_clock(tmp_path):
    site = bench_with(tmp_path, site={"time_zone": "Asia/Vladivostok"}).site
    assert last_shift_end(site, at(9, day=2)) == at(22, day=1)
    assert last_shift_end(site, at(10, day=2)) == at(10, day=2)


def test_a_shifts_balance_shows_what_went_unrecorded(depot):
    wait_until(depot, at(8))
    depot.move("receipt", 1000, 2000)
    depot.move("issue", 1900, 1400)
    wait_until(depot, at(20))
    depot.move("issue", 1400, 400)
    (account,) = depot.balance(at(8), at(20)).tanks
    assert figures(account) == (8.4, 8.4, 4.2, 12.6, 11.76, -0.84)
    limit_t = 1.1 * sum(own_error_t(mm) ** 2 for mm in (1000, 1000, 2000, 1900, 1400, 1400)) ** 0.5
    assert account.difference_limit_t == pytest.approx(limit_t, abs=0.0005)
    assert account.explained is False


def test_a_balance_uses_the_signed_change_and_passes_over_what_is_voided(depot):
    depot.move("receipt", 1000, 900)
    depot.custody.void(depot.move("issue", 900, 899).operation, [Opening], "a mistake", "Ivanov")
    (account,) = depot.balance(at(0)).tanks
    assert figures(account) == (8.4, -0.84, 0, 7.56, 7.552, -0.008)
    assert account.explained


def test_an_operation_across_a_shifts_end_is_shared_between_the_shifts(depot):
    wait_until(depot, at(8))
    number = depot.open("receipt")
    depot.put(1500)
    wait_until(depot, at(20))
    depot.put(1700)
    assert figures(depot.balance(at(20)).tanks[0]) == (12.6, 1.68, 0, 14.28, 14.28, 0)
    depot.put(2000)
    depot.close(number)
    assert figures(depot.balance(at(8), at(20)).tanks[0]) == (8.4, 4.2, 0, 12.6, 12.6, 0)
    assert figures(depot.balance(at(20)).tanks[0]) == (12.6, 4.2, 0, 16.8, 16.8, 0)


def test_a_product_sums_its_tanks_and_a_tank_that_changed_product_has_two_accounts(make_depot):
    depot = make_depot(tanks=2)
    depot.custody.take_inventory("Ivanov")
    depot.move("issue", 1000, 200)
    depot.edit_site('product = "Diesel"', 'product = "Winter"')
    depot.move("receipt", 200, 2200)
    balance = depot.balance(at(0))
    assert [(a.tank, a.product) for a in balance.tanks] == [("1", "Diesel"), ("1", "Winter"), ("2", "Diesel")]
    assert {account.product: figures(account) for account in balance.products} == {
        "Diesel": (16.8, 0, 6.72, 10.08, 10.08, 0),
        "Winter": (1.68, 16.8, 0, 18.48, 18.48, 0),
    }


def test_a_period_with_no_measurement_in_it_has_no_difference(depot):
    wait_until(depot, at(8))
    wait_until(depot, at(20))
    balance = depot.balance(at(10), at(12))
    assert (balance.tanks[0].difference_t, balance.products[0].explained) == (None, None)
