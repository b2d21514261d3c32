from controller.access.throttle import Throttle


def test_five_failures_hold_that_name_at_that_address_until_the_first_is_a_minute_old():
    throttle = Throttle()
    for second in range(5):
        assert throttle.wait_s("far", "ivanov", second) == 0
        throttle.failed("far", "ivanov", second)
    assert throttle.wait_s("far", "ivanov", 10) == 50
    assert throttle.wait_s("far", "petrov", 10) == 0
    assert throttle.wait_s("panel", "ivanov", 10) == 0
    assert throttle.wait_s("far", "ivanov", 60) == 0


def test_trying_many_names_holds_the_whole_address():
    throttle = Throttle()
    for number in range(30):
        throttle.failed("far", f"user {number}", 0)
    assert throttle.wait_s("far", "another", 1) == 59
    assert throttle.wait_s("panel", "another", 1) == 0
