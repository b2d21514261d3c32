"""The depot as a master meets it: literal bytes on the pseudo-terminal or the gateway's socket."""

import math
import os
import socket
import time
from pathlib import Path
from random import Random

import pytest

from config.address import split_address
from simulator.faults import Fault
from tests.simulator.master import Master, framed
from tests.support.running import wait_for

PRESSURE = "01 04 0000 0002"
DENSITY = "02 04 0000 0004"
WATER = "03 04 0000 0002"
# 840 kg/m³ and 20 °C as IEEE 754 singles.
DENSITY_REPLY = framed("02 04 08 44520000 41a00000")
WATER_REPLY = framed("03 04 04 00000000")


@pytest.fixture
def master(rig):
    with Master.at(rig.site.lines["a"].port) as master:
        yield master


def gateway_master(rig):
    return Master(
        socket.create_connection(split_address(rig.site.lines["a"].port.partition("://")[2])).detach()
    )


def test_the_crc_of_the_test_master_is_the_specifications():
    """Modbus over Serial Line 1.02, appendix B."""
    assert framed("02 07").hex(" ") == "02 07 41 12"


def test_sensors_show_the_tank(rig, master):
    assert master.ask(DENSITY) == DENSITY_REPLY
    rig.set("1", level_mm=2060, density_kg_m3=800, water_mm=30)
    assert master.floats(PRESSURE) == pytest.approx([2 * 800 * 9.81 / 100])
    assert master.floats(WATER) == (30,)


@pytest.mark.parametrize(
    ("request_", "refusal"),
    [
        ("01 03 0000 0002", "01 83 02"),
        ("01 04 0001 0002", "01 84 02"),
        ("01 04 0000 0000", "01 84 03"),
        ("01 01 0000 0001", "01 81 02"),
        ("01 06 0000 0001", "01 86 02"),
        ("01 11", "01 91 01"),
        ("c8 05 0008 ff00", "c8 85 02"),
    ],
)
def test_what_a_device_does_not_have_is_refused(master, request_, refusal):
    assert master.ask(request_) == framed(refusal)


@pytest.mark.parametrize(
    ("fault", "reply"),
    [
        ("echo", framed(DENSITY) + DENSITY_REPLY),
        ("short", framed("02 04 06 44520000 41a0")),
        ("long", framed("02 04 0a 44520000 41a00000 0000")),
        ("cut", DENSITY_REPLY[:6]),
        ("exception", framed("02 84 04")),
        ("nan", framed("02 04 08 7fc00000 7fc00000")),
        ("no-value", framed("02 04 08 c61c3c00 c61c3c00")),
    ],
)
def test_a_fault_strikes_as_many_requests_as_it_was_given(rig, master, fault, reply):
    rig.inject("d1", fault, requests=2)
    assert [master.ask(DENSITY, len(reply)) for _ in range(2)] == [reply, reply]
    assert master.ask(DENSITY) == DENSITY_REPLY
    assert rig.device("d1").faults.struck == {fault: 2}


def test_noise_comes_before_a_whole_reply(rig, master):
    rig.inject("d1", "noise")
    for _ in range(20):
        reply = master.ask(DENSITY)
        assert reply.endswith(DENSITY_REPLY)
        assert len(reply) > len(DENSITY_REPLY)


def test_a_bad_crc_is_one_flipped_bit(rig, master):
    rig.inject("d1", "bad-crc")
    for _ in range(20):
        assert (int.from_bytes(master.ask(DENSITY)) ^ int.from_bytes(DENSITY_REPLY)).bit_count() == 1


def test_a_late_reply_comes_after_the_timeout(rig, master):
    rig.inject("d1", "late")
    asked_s = time.monotonic()
    assert master.ask(DENSITY) == DENSITY_REPLY
    assert time.monotonic() - asked_s > rig.site.lines["a"].timeout_ms / 1000


@pytest.mark.parametrize(
    "unanswered", [framed(DENSITY), framed("63 04 0000 0002"), framed(PRESSURE)[:-1] + b"\0"]
)
def test_a_dead_device_a_free_address_and_a_damaged_request_get_silence(rig, master, unanswered):
    rig.inject("d1", "dead")
    master.send(unanswered)

    def answered():
        master.send(framed(WATER))
        return rig.traffic().replies

    wait_for(answered)
    assert master.receive(1).startswith(WATER_REPLY)


@pytest.mark.parametrize("port", ["port-a", "tcp://127.0.0.1:0"])
def test_the_line_outlasts_senseless_requests(make_rig, port):
    rig = make_rig(line={"port": port})
    random = Random(1)

    def wrapped(request):
        return framed(request.hex()) if port == "port-a" else bytes(4) + len(request).to_bytes(2) + request

    def answered():
        master.send(wrapped(bytes.fromhex(WATER)))
        time.sleep(0.1)
        return rig.traffic().frames[-1].data == WATER_REPLY

    with Master.at(rig.site.lines["a"].port) if port == "port-a" else gateway_master(rig) as master:
        # A file record of odd length, which pymodbus refuses with an error of another class.
        master.send(wrapped(bytes.fromhex("01 15 08 06 0001 0001 0001 ff")))
        for _ in range(1500):
            head = bytes([random.choice([0, 1, 200]), random.choice([*range(25), 43, 0x83])])
            body = bytes(random.choices([0, 0, 1, 2, 8, 14, 255], k=random.choice([0, 4, 4, 6, 7, 9])))
            master.send(wrapped(head + body))
            time.sleep(0.0001)
        wait_for(answered)


def test_a_dead_module_takes_no_write(rig, master):
    rig.inject("ra", "dead", requests=1)
    master.send(framed("c8 05 0001 ff00"))
    assert master.ask("c8 01 0000 0008") == framed("c8 01 01 00")


def test_an_echoing_adapter_echoes_for_a_dead_device_too(make_rig):
    rig = make_rig(line={"echo": True})
    rig.inject("d1", "dead")
    with Master.at(rig.site.lines["a"].port) as master:
        assert master.ask(DENSITY) == framed(DENSITY)
        assert master.ask(WATER, 17) == framed(WATER) + WATER_REPLY


def test_a_stuck_relay_acknowledges_and_reads_back_as_it_stands(rig, master):
    rig.stick("ra", channel=1, on=False)
    assert master.ask("c8 05 0001 ff00") == framed("c8 05 0001 ff00")
    assert master.ask("c8 0f 0002 0002 01 02") == framed("c8 0f 0002 0002")
    assert master.ask("c8 01 0000 0004") == framed("c8 01 01 08")
    rig.mend("ra")
    assert master.ask("c8 01 0000 0004") == framed("c8 01 01 0a")
    rig.restart_module("ra")
    assert master.ask("c8 01 0000 0004") == framed("c8 01 01 00")


def test_a_mask_module_switches_the_pump_and_shows_it_on_an_input(make_rig):
    rig = make_rig(
        tank={"pump_running": {"device": "ra", "channel": 5}},
        edit=lambda site: site["devices"][0].update(profile="owen-mk110"),
    )
    rig.fill("1", mm_s=1)
    with Master.at(rig.site.lines["a"].port) as master:
        assert master.ask("c8 03 0032 0002") == framed("c8 03 04 0000 0000")
        assert master.ask("c8 10 0032 0001 02 0002") == framed("c8 10 0032 0001")
        assert master.ask("c8 03 0032 0002") == framed("c8 03 04 0002 0020")
        assert master.ask("c8 01 0000 0001") == framed("c8 81 02")


def test_the_watchdog_drops_the_permit_on_a_silent_line(rig, master):
    master.ask("c8 05 0001 ff00")
    master.ask("c8 06 0008 0001")
    wait_for(lambda: not rig.permit("1"))
    assert [(s.channel, s.on, s.cause) for s in rig.depot.switchings] == [
        (1, True, "master"),
        (1, False, "watchdog"),
    ]


def test_random_faults_repeat_with_their_seed(rig, master):
    def replies(seed):
        rig.depot.break_at_random(0.5, seed, [Fault.NAN, Fault.EXCEPTION])
        return [master.ask(DENSITY) for _ in range(60)]

    first = replies(1)
    assert len(set(first)) == 3
    assert replies(1) == first != replies(2)


def test_a_paced_exchange_takes_as_long_as_on_copper(make_rig):
    rig = make_rig(paced=True, line={"baud": 2400, "stop_bits": 2})
    with Master.at(rig.site.lines["a"].port) as master:
        asked_s = time.monotonic()
        master.ask(DENSITY)
        assert time.monotonic() - asked_s >= (8 + 3.5 + 13) * 11 / 2400
    request, reply = rig.traffic().frames
    assert (request.data, request.gap_s, reply.data) == (framed(DENSITY), math.inf, DENSITY_REPLY)
    assert request.end_s - request.start_s == pytest.approx(8 * 11 / 2400)
    assert rig.traffic().wire_s == pytest.approx((8 + 13 + 2 * 3.5) * 11 / 2400)


def test_a_request_that_does_not_wait_for_the_gap_is_counted(rig, master):
    master.send(framed(WATER) * 2)
    master.receive(18)
    assert rig.traffic().short_gaps == 1
    time.sleep(rig.traffic().least_gap_s)
    master.ask(WATER)
    assert (rig.traffic().requests, rig.traffic().short_gaps) == (3, 1)


def test_an_unplugged_port_vanishes_and_comes_back_without_leaking(rig, master):
    port = Path(rig.site.lines["a"].port)
    descriptors = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    for _ in range(20):
        rig.unplug("a")
        assert not port.is_symlink()
        rig.plug("a")
        with Master.at(port) as again:
            assert again.ask(WATER) == WATER_REPLY
    assert len(os.listdir("/proc/self/fd")) <= descriptors  # noqa: PTH208
    with pytest.raises(OSError, match="Input/output error"):
        master.ask(WATER)


def test_an_rtu_gateway_carries_the_same_frames_and_can_be_unplugged(make_rig):
    rig = make_rig(line={"port": "rtu+tcp://127.0.0.1:0"})
    with gateway_master(rig) as master:
        assert master.ask(DENSITY) == DENSITY_REPLY
        rig.unplug("a")
        with pytest.raises(ConnectionError):
            master.receive(1)
    rig.plug("a")
    with gateway_master(rig) as master:
        assert master.ask(DENSITY) == DENSITY_REPLY


def test_a_modbus_tcp_gateway_keeps_the_transaction_id_and_drops_damaged_replies(make_rig):
    rig = make_rig(line={"port": "tcp://127.0.0.1:0"})
    rig.inject("w1", "bad-crc", requests=1)
    with gateway_master(rig) as master:
        master.send(bytes.fromhex(f"1234 0000 0006 {WATER} 1235 0000 0006 {WATER}"))
        assert master.receive(13) == bytes.fromhex("1235 0000 0007 03 04 04 00000000")
    assert rig.traffic().frames[-1].data == WATER_REPLY
