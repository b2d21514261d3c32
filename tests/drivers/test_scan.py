"""Against devices that share no code with the simulator."""

import os
import struct
import termios
import time
from contextlib import closing
from threading import Event, Thread, Timer

import pytest

from calc.message import RefusedError
from config.device import Device, DeviceSettings
from config.line import LineSettings
from config.profile import parse_profile
from drivers.port import PortError
from drivers.preview import preview
from drivers.requests import Function, Request
from drivers.scan.caller import Caller, Reader
from drivers.scan.draft import draft_profile
from drivers.scan.fits import fitting_profiles
from drivers.scan.matching import Sighting, matches
from drivers.scan.progress import Watcher
from drivers.scan.search import find_values
from drivers.scan.sweep import find_devices
from tests.drivers.wire import Slave, framed


def plug(far_end, devices, speeds=None):
    """By address. One that has a speed is deaf at any other."""

    def answer(request):
        with open(far_end.port, "rb", buffering=0, opener=_without_taking_it) as port:
            speed = termios.tcgetattr(port)[5]
        is_heard = (speeds or {}).get(request[0], speed) == speed
        return devices[request[0]](request) if request[0] in devices and is_heard else b""

    far_end.answer = answer
    return LineSettings(id="a", port=far_end.port, timeout_ms=1000)


def _without_taking_it(path, flags):
    return os.open(path, flags | os.O_NOCTTY)


def floats(start, *values):
    words = struct.unpack(f">{2 * len(values)}H", struct.pack(f">{len(values)}f", *values))
    return dict(enumerate(words, start))


def test_devices_are_found_each_at_its_own_rate_by_reading_only(far_end):
    refuses_everything = Slave(functions=())
    devices = {2: Slave({0: 1}), 3: refuses_everything, 5: Slave()}
    plug(far_end, devices, {2: termios.B19200, 3: termios.B9600, 5: termios.B19200})
    findings = find_devices(far_end.port, range(1, 7), [9600, 19_200])
    assert [found[:4] for found in findings.devices] == [
        (2, 19_200, "N", False),
        (3, 9600, "N", False),
        (5, 19_200, "N", False),
    ]
    assert {request[1] for request in far_end.requests} == {3, 4}


def test_a_port_that_ignores_the_rate_ends_the_scan_and_says_so(far_end):
    plug(far_end, {1: Slave()})
    findings = find_devices(far_end.port, [1])
    assert [found.address for found in findings.devices] == [1]
    assert "ignores the rate" in str(findings.notes[0])


def test_slow_dozing_and_choosy_devices_are_found_through_an_echo(far_end):
    asked = []

    def slow(request):
        Timer(0.15, far_end.send, [Slave()(request)]).start()
        return b""

    def dozing(request):
        asked.append(request)
        return Slave()(request) if len(asked) > 1 else b""

    plug(far_end, {1: slow, 3: dozing, 5: lambda request: Slave()(request) if request[1] == 4 else b""})
    plain = far_end.answer
    far_end.answer = lambda request: request + plain(request)
    findings = find_devices(far_end.port, range(1, 7), [9600])
    assert [(found.address, found.seems_shared) for found in findings.devices] == [
        (1, False),
        (3, False),
        (5, False),
    ]


def test_two_devices_at_one_address_answer_twice_or_garble_each_other(far_end):
    one = Slave({0: 0x1234})

    def after_noise(request):
        return b"\x55" * 6 + one(request)

    def at_once(request):
        return bytes(a & b for a, b in zip(one(request), framed("03 03 02 4321"), strict=False))

    plug(far_end, {1: lambda request: one(request) + one(request), 2: after_noise, 3: at_once})
    devices = find_devices(far_end.port, [1, 2, 3], [9600]).devices
    assert [(d.address, d.seems_shared, d.garbled) for d in devices] == [
        (1, True, False),
        (2, False, False),
        (3, True, True),
    ]
    assert "share this address" in str(devices[2].warning)


def test_a_cancelled_scan_keeps_what_it_has_and_told_how_long_it_would_take(far_end):
    plug(far_end, {1: Slave()})
    reports = []

    def report(progress):
        reports.append(progress)
        if len(reports) == 5:
            watcher.cancelled.set()

    watcher = Watcher(report)
    assert [found.address for found in find_devices(far_end.port, bauds=[9600], watcher=watcher).devices] == [
        1
    ]
    assert max(request[0] for request in far_end.requests) == 4
    # 247 addresses at 55 + 25 ms each.
    assert 19.7 < reports[0].left_s < 20.5
    assert reports[0].share < reports[-1].share < 1


def test_a_quick_devices_one_slow_reply_is_not_taken_for_the_next_register(far_end):
    slave = Slave({0: 0, 1: 11, 2: 22})

    def slow_at_register_1(request):
        time.sleep(0.15 if request[2:4] == b"\0\1" else 0)
        return slave(request)

    with closing(Caller(plug(far_end, {1: slow_at_register_1}))) as caller:
        reader = Reader(caller, 1)
        assert [reader.read(Request(Function.READ_HOLDING, place, 1)) for place in (1, 2)] == [(11,), (22,)]


def test_a_line_with_another_master_is_left_alone(far_end):
    chatter = Thread(target=lambda: _chatter(far_end, done))
    done = Event()
    chatter.start()
    try:
        with pytest.raises(RefusedError, match="other master"):
            find_devices(far_end.port, [1])
    finally:
        done.set()
        chatter.join()
    assert not far_end.requests


def _chatter(far_end, done):
    while not done.wait(0.005):
        far_end.send(framed("07 03 0000 0002") + framed("07 03 04 4148 0000"))


def test_a_missing_port_is_an_error(tmp_path):
    with pytest.raises(PortError):
        find_devices(str(tmp_path / "none"))


@pytest.mark.parametrize(
    ("device", "profiles"),
    [
        (Slave(floats(2, 0.25) | floats(8, 21.5), functions=(3,)), ["keller-30"]),
        (Slave({3: 1, 11: 0} | floats(4, 0, 50, 15.8), functions=(3,)), ["korund-mrs"]),
        (Slave(dict.fromkeys([0x10, 0x11, 0x12, 0x13, 0x30, 0x32, 0x33], 1), functions=(3,)), ["owen-mk110"]),
        (Slave(dict.fromkeys(range(100), 0), functions=(3,)), []),
        (lambda request: framed(f"01 {request[1]:02x} {2 * request[5]:02x}" + "0000" * request[5]), []),
    ],
    ids=["keller", "korund", "owen", "some zeros", "zeros everywhere"],
)
def test_the_profiles_that_fit(far_end, device, profiles):
    assert [fit.profile for fit in fitting_profiles(plug(far_end, {1: device}), 1)] == profiles


@pytest.mark.parametrize(
    ("shown", "words", "place"),
    [
        ("density_kg_m3=831.4", [0x444F, 0xD99A], (10, "float32", "ABCD", 1)),
        ("density_kg_m3=831,4", [0xD99A, 0x444F], (10, "float32", "CDAB", 1)),
        ("density_kg_m3=831.4", [0x9AD9, 0x4F44], (10, "float32", "DCBA", 1)),
        ("density_kg_m3=831.4", [0x3F54, 0xD6A1], (10, "float32", "ABCD", 1000)),
        ("density_kg_m3=831.4", [0x4089, 0xFB33, 0x3333, 0x3333], (10, "float64", "ABCD", 1)),
        ("density_kg_m3=831.4", [7, 8314], (11, "uint16", "ABCD", 0.1)),
        ("density_kg_m3=831.4", [0x0001, 0x44C6], (10, "uint32", "ABCD", 0.01)),
        ("density_kg_m3=831.4", [0x8314], (10, "bcd16", "ABCD", 0.1)),
        ("temperature_c=−12.5", [0xFB1E], (10, "int16", "ABCD", 0.01)),
        ("total_l=1 200", [0, 1200], (10, "uint32", "ABCD", 1)),
    ],
)
def test_the_likeliest_way_to_hold_a_value(shown, words, place):
    contents = {("input", address): word for address, word in enumerate([0, 0, *words, 0, 0], 8)}
    where = matches(Sighting.parse(*shown.split("=")), contents)[0].where
    assert (where.address, where.type, where.order, where.scale) == place


@pytest.mark.parametrize(
    ("quantity", "shown", "cure"),
    [("density", "831", "density_kg_m3"), ("level_mm", "1e3", "not a number"), ("level_mm", "0,0", "not 0")],
)
def test_a_value_that_cannot_be_sought(quantity, shown, cure):
    with pytest.raises(RefusedError, match=cure):
        Sighting.parse(quantity, shown)


def test_a_sparse_map_that_refuses_half_a_float_is_drafted_and_the_draft_reads(far_end):
    # 831.4 at an odd register with its words swapped, and −3.2 °C in tenths.
    slave = Slave({5: 0xD99A, 6: 0x444F, 20: 0xFFE0})
    halves = [(5, 1), (6, 1)]
    line = plug(far_end, {9: lambda r: framed("09 83 02") if (r[3], r[5]) in halves else slave(r)})
    sightings = [Sighting.parse("density_kg_m3", "831.4"), Sighting.parse("temperature_c", "-3.2")]
    profile = parse_profile(draft_profile(find_values(line, 9, sightings, range(24))), "draft")
    assert not profile.verified
    device = Device(DeviceSettings(id="d", line="a", address=9, profile="draft"), profile)
    assert [found.value for found in preview(line, device)] == [pytest.approx(831.4), -3.2]


def test_the_search_goes_past_a_chance_integer_to_a_float(far_end):
    line = plug(far_end, {1: Slave(dict.fromkeys(range(256), 0) | {3: 8314} | floats(200, 831.4))})
    (found,) = find_values(line, 1, [Sighting.parse("density_kg_m3", "831.4")]).values()
    assert [(match.where.address, match.where.type) for match in found[:2]] == [
        (200, "float32"),
        (3, "uint16"),
    ]


def test_a_preview_tells_why_each_value_is_refused(far_end):
    line = plug(far_end, {1: Slave(floats(0, 5.0) | {2: 0x7FC0, 3: 0})})
    registers = {"density_kg_m3": 0, "temperature_c": 2, "level_mm": 4}
    values = (
        f'[values.{q}]\ntable = "holding"\nregister = {r}\ntype = "float32"\n' for q, r in registers.items()
    )
    profile = parse_profile('title = "x"\n' + "".join(values), "draft")
    found = preview(line, Device(DeviceSettings(id="d", line="a", address=1, profile="draft"), profile))
    assert [(entry.value, entry.registers) for entry in found] == [
        (5, (0x40A0, 0)),
        (None, (0x7FC0, 0)),
        (None, ()),
    ]
    for entry, reason in zip(found, ("outside", "no reading", "no such register"), strict=True):
        assert reason in str(entry.fault)
