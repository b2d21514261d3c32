import math
import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from controller.conflict import ConflictError
from controller.custody import Custody
from controller.custody.dips import Dip
from controller.custody.ledger import NoSuchRecordError
from controller.custody.movements import read_movements
from controller.custody.operations import Opening, Waybill
from controller.custody.wording import remarks
from controller.records.database import FILE_NAME, StorageError
from controller.records.recorder import Recorder
from tests.support.running import wait_for
from tests.support.web import bench_with


def own_error_t(level_mm):
    """√(A² + B²) of a bench tank in tonnes: δK, 1 mm, 0.5 kg/m³, and β = 0.00084 with 0.2 °C."""
    return level_mm * 0.0084 * math.hypot(0.25, 100 / level_mm, 50 / 840, 2**0.5 * 0.084 * 0.2) / 100


def test_a_receipt_has_its_mass_and_the_limit_of_formula_9(depot):
    closed = depot.move("receipt", 500, 2000)
    assert (closed.before.mass_t, closed.after.mass_t, closed.mass_t, closed.change_t) == (
        4.2,
        16.8,
        12.6,
        12.6,
    )
    expected = 1.1 * math.hypot(own_error_t(500) / 0.126, own_error_t(2000) / 0.126, 0.05)
    assert closed.mass_error_pct == pytest.approx(expected)
    assert closed.flags == ()


def test_an_issue_has_a_negative_change(depot):
    closed = depot.move("issue", 2000, 500)
    assert (closed.mass_t, closed.change_t, closed.flags) == (12.6, -12.6, ())


def test_when_nothing_moved_there_is_no_relative_error(depot):
    closed = depot.move("receipt", 1000, 1000, mass_t=5)
    assert (closed.mass_t, closed.mass_error_pct) == (0, None)
    assert (closed.comparison.difference_t, closed.comparison.explained) == (-5, False)


@pytest.mark.parametrize(
    ("kind", "start_mm", "end_mm", "flags"),
    [
        ("receipt", 2000, 500, {"wrong_direction"}),
        ("issue", 500, 2000, {"wrong_direction"}),
        ("issue", 2000, 1800, {"over_limit"}),
        ("issue", 2000, 1950, {"over_limit", "outside_method"}),
        ("receipt", 300, 2000, {"dead_cavity"}),
        ("receipt", 100, 2000, {"below_range", "dead_cavity", "outside_method"}),
        ("issue", 2000, 100, {"below_range", "dead_cavity", "outside_method"}),
    ],
)
def test_what_is_doubtful_is_flagged_and_not_refused(make_depot, kind, start_mm, end_mm, flags):
    assert set(make_depot(dead_cavity_mm=400).move(kind, start_mm, end_mm).flags) == flags


def test_a_level_that_has_not_settled_is_flagged_with_the_times(depot):
    depot.put(500)
    number = depot.open("receipt")
    depot.put(2000, settle_s=150)
    closed = depot.close(number)
    assert closed.flags == ("not_settled",)
    assert "2.5 min of the 10.0 min" in str(remarks(closed.flags, [closed.before, closed.after])[0])


@pytest.mark.parametrize(("tank", "flags"), [("1", ("settings_changed",)), ("2", ())])
def test_only_a_change_of_its_own_settings_flags_an_operation(make_depot, tank, flags):
    depot = make_depot(tanks=2)
    depot.put(500, tank)
    number = depot.open("receipt", tank)
    depot.edit_site("mount_offset_mm = 60", "mount_offset_mm = 62")
    depot.put(2000, tank)
    closed = depot.close(number)
    assert closed.flags == flags
    assert closed.before.revision != closed.after.revision


def test_a_failed_check_flags_an_operation(depot):
    depot.custody.check_tape("1", 1010, "Ivanov")
    assert depot.move("receipt", 500, 2000).flags == ("check_due",)


@pytest.mark.parametrize(
    ("says", "reason"),
    [({"pressure_mbar": None}, "no pressure reading"), ({"pressure_mbar": 230}, "above the measuring range")],
)
def test_a_bad_state_neither_opens_nor_closes(make_depot, says, reason):
    depot = make_depot(tanks=2)
    number = depot.open("receipt")
    for truth in depot.bench.tanks.values():
        truth.says = says
    depot.wait(20)
    with pytest.raises(ConflictError, match=reason):
        depot.close(number)
    with pytest.raises(ConflictError, match=reason):
        depot.open("receipt", "2")
    depot.bench.tanks["1"].says = {}
    depot.wait(1)
    assert depot.close(number).mass_t == 0


@pytest.mark.parametrize(
    ("says", "flag"),
    [
        ({"density_kg_m3": None}, "density_lost"),
        ({"water_level_mm": None}, "water_lost"),
        ({"water_level_mm": 45}, "water_deep"),
    ],
)
def test_an_estimated_state_is_taken_with_its_flag(depot, says, flag):
    depot.bench.tanks["1"].says = says
    closed = depot.move("receipt", 500, 2000)
    assert (closed.change_t, flag in closed.flags, closed.after.quality) == (12.6, True, "estimated")


@pytest.mark.parametrize(
    ("waybill_t", "difference_t", "explained"), [(12.65, -0.05, True), (12.5, 0.1, False)]
)
def test_the_waybill_is_compared_with_the_error_of_0_052_t(depot, waybill_t, difference_t, explained):
    comparison = depot.move("issue", 2000, 500, mass_t=waybill_t).comparison
    assert (comparison.difference_t, comparison.explained) == (difference_t, explained)


def test_movement_the_wrong_way_never_agrees_with_the_waybill(depot):
    assert not depot.move("receipt", 2000, 500, mass_t=12.6).comparison.explained


def test_the_closing_adds_to_the_waybill(depot):
    number = depot.open("receipt", number="A-1", mass_t=1)
    assert depot.close(number, mass_t=2).waybill == Waybill(number="A-1", mass_t=2)


def test_of_many_who_open_at_once_one_succeeds(depot):
    def attempt(_):
        with suppress(ConflictError):
            return depot.open("receipt")

    with ThreadPoolExecutor(6) as pool:
        assert len(list(filter(None, pool.map(attempt, range(6))))) == 1


def test_an_operation_is_closed_once_and_voided_once(depot):
    number = depot.open("receipt")
    depot.close(number)
    with pytest.raises(ConflictError):
        depot.close(number)
    depot.custody.void(number, [Opening], "wrong tank", "Ivanov")
    with pytest.raises(ConflictError):
        depot.custody.void(number, [Opening], "again", "Ivanov")
    operation = depot.custody.ledger().operation(number)
    assert operation.closing
    assert operation.opening.void.body["reason"] == "wrong tank"


def test_voiding_an_open_operation_frees_the_tank(depot):
    number = depot.open("receipt")
    depot.custody.void(number, [Opening], "wrong kind", "Ivanov")
    with pytest.raises(ConflictError):
        depot.close(number)
    assert depot.open("issue") > number


def test_another_kind_of_record_is_no_operation(depot):
    with pytest.raises(NoSuchRecordError):
        depot.close(depot.custody.take_inventory("Ivanov").id)


def test_an_open_receipt_outlives_a_restart_and_what_it_moved_is_not_unrecorded(depot):
    for _ in range(10):
        depot.bench.run(8, step_s=2)
        depot.wait(2)
    number = depot.open("receipt")
    depot.bench.tanks["1"].level_mm = 2000
    depot.restart(after_s=600)
    with pytest.raises(ConflictError, match=r"No. 1 is open"):
        depot.open("issue")
    depot.bench.run(130, step_s=2)
    assert "level_stuck:1:" in depot.bench.active_alarms()
    assert depot.close(number).change_t == 8.4
    for _ in range(30):
        depot.wait(10)
    assert read_movements(depot.recorder) == []


def test_a_draw_with_no_operation_is_listed(depot):
    for level_mm in [1000] * 10 + [900] * 110:
        depot.bench.tanks["1"].level_mm = level_mm
        depot.wait(10)
    assert [(movement.tank, movement.change_t) for movement in read_movements(depot.recorder)] == [
        ("1", -0.84)
    ]


def test_an_operation_that_the_database_refused_is_not_open(depot):
    with closing(sqlite3.connect(depot.bench.site.data_dir / FILE_NAME)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StorageError):
            depot.open("receipt")
    assert depot.custody.ledger().open_operation("1") is None


def test_with_no_database_it_starts_and_an_expired_table_is_still_flagged(tmp_path):
    bench = bench_with(tmp_path, table_expires="2029-12-31")
    bench.run(1)
    with Custody(
        bench.protection, Recorder(bench.protection, bench.events, bench.clock), bench.clock
    ) as custody:
        with pytest.raises(StorageError):
            custody.take_inventory("Ivanov")
        wait_for(lambda: "check_due" in bench.view().state.flags)


def test_a_noisy_still_tank_is_sealed_as_its_windows_mean_and_takes_a_tape_check(depot):
    rng, truth = random.Random(1), depot.bench.tanks["1"]
    for _ in range(300):
        truth.level_mm = 1000 + rng.gauss(0, 2)
        depot.bench.run(0.5)
    check = depot.custody.check_tape("1", 1000, "Ivanov").body
    window = check.gauging.inputs.window
    assert check.passed
    assert (check.gauging.level_mm, window.spread_mm) == pytest.approx((1000, 2), abs=0.6)
    assert window.length_s >= 20
    depot.verify()


def test_a_receipt_at_minus_41_closes_outside_the_method(depot):
    depot.bench.tanks["1"].temperature_c = -41
    closed = depot.move("receipt", 500, 2000)
    assert (closed.after.temperature_c, closed.flags) == (-41, ("outside_method",))


@pytest.mark.parametrize(("level_mm", "stuck"), [(1990, False), (1500, True), (2100, True)])
def test_a_level_that_stands_is_no_alarm_once_the_waybills_mass_has_arrived(depot, level_mm, stuck):
    depot.open("receipt", mass_t=8.4)
    depot.bench.tanks["1"].level_mm = level_mm
    depot.wait(1)
    depot.bench.run(150, step_s=2)
    assert ("level_stuck:1:" in depot.bench.active_alarms()) == stuck


@pytest.mark.parametrize(("arrived_mm", "stuck"), [(0, False), (500, False), (300, True)])
def test_a_level_that_stands_is_no_alarm_once_a_transfer_has_all_arrived(make_depot, arrived_mm, stuck):
    depot = make_depot(tanks=2)
    depot.custody.operations.open_transfer("1", "2", "Ivanov", {})
    depot.bench.tanks["1"].level_mm -= 500 if arrived_mm else 0
    depot.bench.tanks["2"].level_mm += arrived_mm
    for _ in range(20):
        depot.bench.run(8, step_s=2)
        depot.wait(2)
    assert ("level_stuck:2:" in depot.bench.active_alarms()) == stuck


@pytest.mark.parametrize(("density_kg_m3", "flagged"), [(840, False), (940, True)])
def test_a_sample_that_does_not_fit_the_product_is_taken_with_a_flag(depot, density_kg_m3, flagged):
    dip = Dip(level_mm=1000, temperature_c=20, density_kg_m3=density_kg_m3)
    operation = depot.custody.operations.open("1", "issue", Waybill(), "Ivanov", dip)
    assert ("odd_sample" in operation.latest.flags) == flagged
