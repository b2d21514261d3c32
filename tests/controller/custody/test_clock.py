from datetime import timedelta

from tests.controller.custody.test_stock import at, shift_ends, wait_until

HOUR_S = 3600
YEARS_S = 3 * 365 * 24 * HOUR_S


def alarmed(depot):
    return "clock::" in depot.bench.active_alarms()


def close_two_shifts(depot):
    wait_until(depot, at(8))
    depot.move("receipt", 1000, 2000)
    wait_until(depot, at(20))
    return depot.balance(at(8), at(20))


def test_a_clock_behind_after_a_power_cut_is_noticed_and_changes_no_closed_shift(depot):
    closed = close_two_shifts(depot)
    number = depot.open("issue")
    depot.clock.jump(-3 * HOUR_S)
    depot.restart(after_s=60)
    depot.put(1500)
    assert alarmed(depot)
    assert "clock_doubtful" in depot.close(number).flags
    assert depot.balance(at(8), at(20)) == closed
    assert depot.balance(None).tanks[0].issues_t == 4.2

    depot.restart(after_s=HOUR_S)
    assert alarmed(depot)
    wait_until(depot, at(20), late_s=30)
    assert not alarmed(depot)
    assert shift_ends(depot) == [at(8), at(20)]


def test_a_period_that_is_no_shift_stays_as_it_was_too(depot):
    close_two_shifts(depot)
    before = depot.balance(at(8), at(19))
    depot.clock.jump(-3 * HOUR_S)
    depot.move("issue", 2000, 1500)
    assert depot.balance(at(8), at(19)) == before


def test_a_period_that_ended_just_before_the_power_cut_stays_too(depot):
    close_two_shifts(depot)
    depot.clock.advance(5)
    end = depot.clock.now()
    before = depot.balance(at(8), end - timedelta(seconds=1))
    depot.clock.jump(-3 * HOUR_S)
    depot.restart()
    depot.move("issue", 2000, 1500)
    assert depot.balance(at(8), end - timedelta(seconds=1)) == before


def test_books_that_began_years_ahead_still_have_periods(depot):
    depot.custody.take_inventory("Ivanov")
    depot.clock.jump(-YEARS_S)
    depot.restart()
    depot.move("receipt", 1000, 2000)
    start = depot.sample(1)
    depot.move("issue", 2000, 1500)
    end = depot.sample(1)
    depot.move("issue", 1500, 1400)
    account = depot.balance(start, end).tanks[0]
    assert (account.opening_t, account.receipts_t, account.issues_t) == (16.8, 0, 4.2)


def test_a_jump_is_doubted_for_a_quarter_of_an_hour(depot):
    depot.clock.jump(600)
    assert "clock_doubtful" in depot.custody.take_inventory("Ivanov").body.tanks[0].cautions
    depot.wait(890)
    assert alarmed(depot)
    depot.wait(20)
    assert not alarmed(depot)


def test_putting_a_slow_clock_right_ends_the_doubt(depot):
    depot.clock.jump(-3 * HOUR_S)
    depot.wait(1)
    assert alarmed(depot)
    depot.clock.jump(3 * HOUR_S)
    depot.wait(1)
    assert not alarmed(depot)


def test_a_record_stamped_years_ahead_holds_neither_the_alarm_nor_the_books(depot):
    wait_until(depot, at(8))
    depot.clock.jump(YEARS_S)
    depot.restart()
    depot.custody.take_inventory("Ivanov")
    depot.clock.jump(-YEARS_S)
    depot.restart()
    assert alarmed(depot)
    depot.move("receipt", 1000, 2000)
    assert not alarmed(depot)
    wait_until(depot, at(11))
    depot.move("issue", 2000, 1500)
    account = depot.balance(at(8), at(11)).tanks[0]
    assert (account.receipts_t, account.issues_t) == (8.4, 0)
    assert depot.recorder.history("1", at(0), at(0) + timedelta(minutes=1), 10)


def test_a_dead_clock_discredits_no_record_and_an_engineer_can_end_the_doubt(depot):
    closed = close_two_shifts(depot)
    depot.clock.jump(-10 * YEARS_S)
    depot.restart()
    depot.wait(HOUR_S)
    assert alarmed(depot)
    assert depot.balance(at(8), at(20)) == closed

    depot.clock.jump(10 * YEARS_S - 2 * HOUR_S)
    depot.wait(1)
    depot.recorder.confirm_clock("Petrov")
    depot.restart()
    assert not alarmed(depot)
    assert depot.balance(at(8), at(20)) == closed
