"""Devices and gateways as users report them: a running line, through a pseudo-terminal or a socket."""

import time
from contextlib import ExitStack, closing, suppress

import pytest

from drivers.inquiry import Inquiry
from drivers.line import Line
from drivers.load import estimate
from drivers.master import NoReplyError
from drivers.port import Port
from drivers.requests import Function, Request
from tests.drivers.conftest import KeepingListener
from tests.support.running import wait_for

READ = Request(Function.READ_INPUT, 0, 2)
GATEWAY = "tcp://127.0.0.1:0"


@pytest.fixture
def exits():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def run(make_rig, exits):
    def running(rig):
        line = Line(rig.site.lines["a"], rig.site.devices_on("a"), KeepingListener({1: True}))
        line.start()
        exits.callback(line.stop)
        return line

    return running


@pytest.fixture
def inquire(make_rig, exits):
    def inquiring(rig):
        inquiry = Inquiry(rig.site.lines["a"])
        inquiry.port = exits.enter_context(closing(Port(rig.site.lines["a"])))
        return inquiry

    return inquiring


def wait_for_replies(line, names, more=1):
    goals = {name: line.status().devices[name].replies + more for name in names}
    wait_for(lambda: all(line.status().devices[name].replies >= goal for name, goal in goals.items()))


def errors(line, names):
    return {name: found for name in names if (found := line.status().devices[name].errors)}


def test_a_gateway_that_waits_for_a_dead_tank_keeps_the_others_read(make_rig, run):
    rig = make_rig(tanks=2, line={"port": GATEWAY})
    rig.player.wires["a"].gateway_wait_s = 1
    line = run(rig)
    wait_for_replies(line, rig.site.devices)
    for name in ("p1", "d1", "w1"):
        rig.inject(name, "dead")
    wait_for(lambda: line.status().lost or len(errors(line, ["p1", "d1", "w1"])) == 3)
    wait_for_replies(line, ["p2", "ra"])
    assert not line.status().lost
    assert not errors(line, ["p2", "d2", "w2", "ra"])
    assert rig.permit("1")


@pytest.mark.parametrize("port", [GATEWAY, "rtu+tcp://127.0.0.1:0"])
def test_a_gateway_that_is_silent_for_its_first_seconds_is_waited_for(make_rig, run, port):
    rig = make_rig(line={"port": port})
    rig.player.wires["a"].warm_up_s = 3
    run(rig)
    wait_for(lambda: rig.permit("1"))


@pytest.mark.parametrize("port", ["port-a", GATEWAY])
def test_a_line_that_adds_300_ms_needs_no_setting(make_rig, run, port):
    rig = make_rig(line={"port": port})
    rig.player.wires["a"].latency_s = (0.3, 0.3)
    line = run(rig)
    wait_for_replies(line, rig.site.devices)
    assert line.status().devices["d1"].readings["density_kg_m3"].value == 840
    assert wait_for(lambda: line.status().devices["d1"].reply_time_s) > 0.25


def test_a_sensor_that_dozes_is_woken_from_back_off(make_rig, run):
    rig = make_rig()
    rig.player.wires["a"].doze_s = 1.2
    rig.inject("w1", "dead")
    line = run(rig)
    wait_for(lambda: rig.device("w1").faults.struck["dead"] >= 6)
    rig.inject("w1", "doze")
    rig.inject("w1", "dead", requests=0)
    wait_for_replies(line, ["w1"], 2)


def test_pause_ms_is_kept_before_every_request(make_rig, run):
    rig = make_rig(line={"pause_ms": 35, "timeout_ms": 2000})
    rig.inject("d1", "needs-pause")
    line = run(rig)
    wait_for_replies(line, rig.site.devices, 2)
    assert min(frame.gap_s for frame in list(rig.traffic().frames) if frame.from_master) >= 0.035
    assert not errors(line, rig.site.devices)


def test_a_stopped_line_frees_its_port_for_the_next(make_rig, run):
    rig = make_rig()
    for wait_s in (0, 0.002, 0.3):
        line = run(rig)
        time.sleep(wait_s)
        line.stop()
        Port(rig.site.lines["a"]).close()
    assert not rig.permit("1")


def test_probe_asks_a_dozing_sensor_again_and_does_not_blame_a_pause(make_rig, inquire):
    rig = make_rig(line={"timeout_ms": 500})
    rig.inject("p1", "doze")
    inquiry = inquire(rig)
    assert inquiry.exchange(1, READ)
    assert "dozes" in str(inquiry.finding(1))


def test_probe_finds_the_pause_that_helps(make_rig, inquire):
    rig = make_rig()
    rig.inject("p1", "needs-pause")
    inquiry = inquire(rig)
    for address in (1, 3):
        inquiry.exchange(address, READ)
    assert wait_for(lambda: inquiry.finding(1)).values.get("pause", 0) >= 25


def test_probe_waits_for_a_gateway_that_starts_slowly(make_rig, inquire):
    rig = make_rig(line={"port": GATEWAY})
    rig.player.wires["a"].warm_up_s = 3
    assert inquire(rig).exchange(1, READ)


@pytest.mark.parametrize("late_s", [0.3, 0.6])
def test_probe_tells_of_a_device_that_is_slower_than_the_timeout(make_rig, inquire, late_s):
    rig = make_rig()
    inquiry = inquire(rig)
    for address in (2, 3):
        inquiry.exchange(address, READ)
    rig.player.wires["a"].late_s = late_s
    rig.inject("p1", "late")
    with suppress(NoReplyError):
        inquiry.exchange(1, READ)
    assert "Raise the line's timeout_ms, now 200" in str(inquiry.finding(1))
    assert inquiry.is_too_slow(1)


def test_the_estimate_is_the_time_of_the_frames(make_rig):
    """Every 0.5 s, 8 requests of 8 bytes with replies of 9; every 4 s, 8 more, and 8 with replies of 13;
    every second, reads of 16 bits twice (8 + 7 bytes) and a write (11 + 8). A frame has two gaps of 4.01 ms.
    """
    site = make_rig(tanks=8, line={"scan_period_ms": 500}).site
    characters, frames = 16 * 17 + 2 * 17 + 2 * 21 + 2 * 15 + 19, 16 + 4 + 3
    found = estimate(site.lines["a"], site.devices_on("a"))
    assert found.summary.values["quick"] == pytest.approx(
        100 * (characters / 960 + frames * 0.01802), abs=0.1
    )
    assert found.warning is None
    slow = estimate(site.lines["a"].model_copy(update={"baud": 2400}), site.devices_on("a"))
    assert "overloaded even with quick devices: each tank is read every 1." in str(slow.warning)
