"""The real line on a clock of its own, at 9600 baud."""

from contextlib import ExitStack

import pytest

from tests.drivers import bounds
from tests.drivers.paper import PaperLine

ORDINARY = {"latency_s": 0.005, "jitter_s": 0.01}
SLOW = {"latency_s": 0.04, "modules": 4}
TANK_2 = {"p2", "d2", "w2"}


@pytest.fixture
def start():
    """A line that has got over its start."""

    def started(for_s=5, urgent=(), **keys):
        paper = lines.enter_context(PaperLine(**keys).running())
        paper.urgent_devices = set(urgent)
        paper.run(for_s)
        return paper

    with ExitStack() as lines:
        yield started


def oldest_s(paper, kinds, since_s):
    return paper.oldest_s(paper.asked_s if kinds == "r" else paper.good_s, paper.live(kinds), since_s)


def mean_period_s(paper, name, since_s):
    times_s = [at_s for at_s in paper.good_s[name] if at_s > since_s]
    return (times_s[-1] - times_s[0]) / (len(times_s) - 1)


def failures(paper, since_s=0):
    return [name for name in paper.live("pdwr") for at_s in paper.failed_s[name] if at_s > since_s]


def test_pressures_keep_their_period_and_the_rest_come_every_second(start):
    paper = start()
    since_s = paper.run(20)
    assert mean_period_s(paper, "p5", since_s) == pytest.approx(0.5, abs=0.005)
    assert oldest_s(paper, "p", since_s) < 0.6
    assert oldest_s(paper, "dw", since_s) < 1.3
    assert oldest_s(paper, "r", since_s) < 1.1
    assert not paper.overloads


@pytest.mark.parametrize(
    ("period_ms", "dead"), [(0, "p1 p2 p3 p4"), (100, "d1 w1 d5 w8"), (500, "p2 d2 w2 r1")]
)
def test_four_dead_devices_starve_nobody(start, period_ms, dead):
    paper = start(10, scan_period_ms=period_ms, dead=dead.split())
    since_s = paper.run(30)
    assert oldest_s(paper, "p", since_s) < 1.3
    assert oldest_s(paper, "dw", since_s) < 6
    assert oldest_s(paper, "r", since_s) < 2
    assert paper.oldest_s(paper.asked_s, paper.dead, since_s) <= 10.5
    assert not paper.overloads


def test_the_dead_half_of_a_line_gets_a_third_of_its_time(start):
    paper = start(15, dead=[f"{kind}{tank}" for kind in "pdw" for tank in range(1, 5)])
    since_s = paper.run(40)
    tries = sum(at_s > since_s for name in paper.dead for at_s in paper.asked_s[name])
    assert tries * 0.22 / 40 == pytest.approx(1 / 3, abs=0.03)
    assert oldest_s(paper, "p", since_s) < 0.95


@pytest.mark.parametrize(
    ("line", "dead", "limit_s"),
    [(ORDINARY, "", 0.25 - 0.05), (ORDINARY, "p8 p7 d6 w5", 0.45 - 0.05), (SLOW, "", 0.6 - 0.15)],
)
def test_a_high_tank_is_read_in_time_for_its_trip(start, line, dead, limit_s):
    """Each limit is the time for a trip, less that of a reading and a write."""
    paper = start(10, urgent=["p1"], **line)
    paper.dead = set(dead.split())
    since_s = paper.run(20)
    assert paper.oldest_s(paper.good_s, ["p1"], since_s) < limit_s
    assert oldest_s(paper, "p", since_s) < 1.8
    assert bool(paper.overloads) == (line is SLOW)


def test_a_tank_is_read_less_often_again_once_it_is_low(start):
    paper = start(urgent=["p1"])
    paper.urgent_devices.clear()
    assert mean_period_s(paper, "p1", paper.run(5) + 0.5) == pytest.approx(0.5, abs=0.02)


def test_tanks_that_are_all_high_starve_nothing(start):
    paper = start(urgent=[f"p{tank}" for tank in range(1, 9)], **ORDINARY)
    since_s = paper.run(15)
    assert oldest_s(paper, "p", since_s) < 0.5
    assert oldest_s(paper, "dw", since_s) < 5


def test_slow_devices_stretch_the_period_evenly_and_the_alarm_gives_it(start):
    paper = start(15, **SLOW)
    since_s = paper.run(30)
    periods_s = [mean_period_s(paper, name, since_s) for name in paper.live("p")]
    assert max(periods_s) - min(periods_s) < 0.03
    assert paper.overload.values["real"] == pytest.approx(periods_s[0], rel=0.15)
    assert "in place of 0.5 s; raise the baud rate" in str(paper.overload)
    assert paper.line.status().load > 2
    assert oldest_s(paper, "p", since_s) < 1.4
    assert oldest_s(paper, "r", since_s) < 2.5
    paper.latency_s = 0
    paper.run(25)
    assert paper.overload is None


def test_the_period_that_the_alarm_offers_ends_it(start):
    offered_ms = start(15, latency_s=0.04).overload.values["cure"].values["period"]
    assert not start(15, latency_s=0.04, scan_period_ms=offered_ms).overloads


def test_the_alarm_names_dead_devices_when_they_are_the_cause(start):
    paper = start(40, latency_s=0.022, dead=["w1", "w2", "w3", "w4"])
    assert str(paper.overload).endswith("do not answer: w1, w2, w3, w4")


@pytest.mark.parametrize("hold_s", [0, 1])
def test_a_line_slower_than_its_timeout_is_learnt_and_every_watchdog_fed(start, hold_s):
    paper = start(55, latency_s=0.3, modules=4, hold_s=hold_s)
    assert all(paper.good_s[name] for name in paper.names)
    since_s = paper.run(80)
    assert oldest_s(paper, "p", since_s) < 10
    assert oldest_s(paper, "r", since_s) < 2.5
    assert not failures(paper, since_s - 50)
    assert not paper.was_lost


@pytest.mark.parametrize(
    ("line", "dead"),
    [({}, TANK_2), ({"tanks": 2, "modules": 0}, TANK_2), ({"modules": 2}, {"r1"}), ({"hold_s": 1.5}, {"p2"})],
)
def test_a_gateway_that_waits_for_the_dead_costs_the_healthy_nothing_but_time(start, line, dead):
    paper = start(**ORDINARY | {"hold_s": 1} | line)
    paper.dead = dead
    since_s = paper.run(40)
    assert oldest_s(paper, "p", since_s) < 3
    assert oldest_s(paper, "dw", since_s) < 15
    assert oldest_s(paper, "r", since_s) < 3
    assert not failures(paper, since_s + 4 * ("hold_s" in line))
    assert not paper.was_lost


def test_no_watchdog_fires_on_a_slow_gateway_whenever_a_device_dies(start):
    paper = start(12, hold_s=1, **SLOW)
    since_s = paper.now_s
    for tank in range(1, 9):
        paper.dead = {f"p{tank}"}
        paper.run(3.3)
        paper.dead = set()
        paper.run(2)
    assert oldest_s(paper, "r", since_s) < 2.9


def test_a_drop_is_sent_at_once_to_a_module_that_is_not_heard(start):
    paper = start()
    paper.dead = {"r1"}
    while not paper.failed_s["r1"]:
        paper.run(0.001)
    paper.outputs = {0: False, 1: False}
    since_s = paper.run(0.01)
    assert paper.asked_s["r1"][-1] == pytest.approx(since_s, abs=0.03)


@pytest.mark.parametrize("hold_s", [0, 1])
def test_a_line_that_falls_silent_is_lost_within_the_hold_and_not_overloaded(start, hold_s):
    paper = start(hold_s=hold_s, **ORDINARY)
    paper.dead = set(paper.names)
    paper.run(2.9)
    assert paper.line.status().lost
    paper.run(20)
    paper.dead = set()
    since_s = paper.run(5)
    assert all(paper.good_s[name][-1] > since_s for name in paper.names)
    assert not paper.overloads


@pytest.mark.parametrize("sensor", ["p3", "d3"])
@pytest.mark.parametrize(("waking_s", "awake_s"), [(0, 2), (0.45, 2)])
def test_a_sensor_that_dozes_returns_from_back_off(start, sensor, waking_s, awake_s):
    paper = start(30, tanks=3, dead=[sensor])
    paper.dead, paper.dozing[sensor] = set(), (waking_s, awake_s)
    paper.run(17)
    assert paper.oldest_s(paper.good_s, [sensor], paper.run(5)) < 1.3


@pytest.mark.parametrize("line", [{"tanks": 24, "scan_period_ms": 0}, {"latency_s": 0.3}])
def test_a_missed_pressure_is_tried_again_within_two_seconds_however_long_the_queue(start, line):
    paper = start(20, **line)
    paper.dead, since_s = {"p7"}, paper.now_s
    while not any(at_s > since_s for at_s in paper.failed_s["p7"]):
        paper.run(0.001)
    paper.dead = set()
    missed_s = paper.run(2)
    assert missed_s < paper.good_s["p7"][-1]
    assert oldest_s(paper, "r", since_s) < 2.8


@pytest.mark.parametrize("seed", [*range(10), 37, 67])
def test_on_any_line_every_healthy_device_is_read_within_its_bound_or_the_alarm_stands(seed):
    """`tests.benchmarks.bounds` tries many more."""
    bounds.check(seed)
