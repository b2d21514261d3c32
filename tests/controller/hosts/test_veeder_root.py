"""The published client, and literal frames. A tank is a prism of 10 l/mm up to 2600 mm, with 840 kg/m³."""

import os
import pty
import re
import select
import socket
import struct
import threading
from contextlib import ExitStack, suppress
from datetime import UTC, datetime

import pytest
from veeder_root_tls_socket_library import tls_3xx
from veeder_root_tls_socket_library.socket import TlsSocket

from config.hosts import VeederRootSettings
from controller.custody import Custody
from controller.custody.operations import Waybill
from controller.hosts.veeder_root import codec
from controller.hosts.veeder_root.link import TillLink
from controller.hosts.veeder_root.server import MAX_CONNECTIONS
from tests.support.running import wait_for

UNKNOWN = b"\x019999FF1B\x03"
# Р 50.2.076-2010 for diesel: 840 kg/m³ at 20 °C is 843.53 at 15 °C.
TO_15_C = 840 / 843.53


@pytest.fixture
def bench(recorded):
    return recorded


@pytest.fixture
def serve(bench):
    with ExitStack() as running:
        yield lambda **keys: running.enter_context(
            TillLink(VeederRootSettings(**{"listen": "127.0.0.1:0"} | keys), bench.protection, bench.recorder)
        )
    assert not [thread for thread in threading.enumerate() if "veeder" in thread.name]


@pytest.fixture
def link(serve):
    return serve()


@pytest.fixture
def client(link):
    """The client waits only twice its timeout, so on a busy machine it needs a second try."""

    def execute(function):
        for timeout in (0.05, 1, 10):
            with TlsSocket("127.0.0.1", link.tcp.port) as console, suppress(TimeoutError, ValueError):
                return getattr(tls_3xx, f"function_{function[1:4]}")(
                    console.execute(function, timeout=timeout)
                )
        pytest.fail(f"the client cannot read {link.gauge.answer(function)}")

    return execute


def connect(link):
    return socket.create_connection(("127.0.0.1", link.tcp.port), timeout=30)


def replies(till, count=1):
    received = b""
    while received.count(3) < count:
        received += till.recv(4096)
    return received


def data(link, function):
    """What stands between the time and the `&&` of a reply whose checksum holds."""
    reply = link.gauge.answer(function)
    assert reply.startswith(b"\x01" + function.encode())
    assert (sum(reply[:-5]) + int(reply[-5:-1], 16)) % 65536 == 0
    return reply[17:-7].decode()


def floats(digits):
    return struct.unpack(f">{len(digits) // 8}f", bytes.fromhex(digits))


def test_the_codec_writes_what_consoles_were_seen_to():
    values = codec.numbers([1756, 1751, 2162, 32.81438064575195, 0, 65.55803680419922, 0])
    assert codec.computer_reply(
        "i20100", datetime(2020, 4, 10, 0, 12, tzinfo=UTC), f"0110002{values}"
    ).endswith(b"&&EF32\x03")
    assert codec.computer_reply("i10100", datetime(2023, 12, 30, 13, 42, tzinfo=UTC), "020402").endswith(
        b"&&FB3B\x03"
    )


def test_the_client_reads_the_inventory_in_which_volume_includes_water(bench, client):
    bench.tanks["2"].water_level_mm = 30
    bench.run(10)
    first, second = client("i20100")["tanks"]
    figures = ("volume", "tc_volume", "ullage", "height", "water", "temperature", "water_volume")
    assert [first[name] for name in figures] == pytest.approx(
        [10_000, 10_000 * TO_15_C, 16_000, 1000, 0, 20, 0], abs=0.5
    )
    assert [second[name] for name in figures] == pytest.approx(
        [10_000, 9700 * TO_15_C + 300, 16_000, 1000, 30, 20, 300], abs=0.5
    )
    assert (second["tank_number"], second["product_code"], second["tank_status_bits"]) == ("02", "1", 0)


def test_mass_leaves_the_water_out(bench, link):
    bench.tanks["2"].water_level_mm = 30
    bench.run(10)
    fields = data(link, "i21402")
    assert (fields[:9], floats(fields[9:])) == ("021000006", pytest.approx((10_000, 8148, 840, 1000, 30, 20)))


def test_the_display_format_has_eleven_lines_and_then_rows_that_split_on_spaces(link):
    lines = link.gauge.answer("I21400")[3:-5].decode().split("\r\n")
    assert (lines[0], lines[8]) == ("I21400", "IN-TANK MASS/DENSITY INVENTORY")
    assert lines[11:] == [
        f"  {n}  Diesel                 10000    8400.00       840.0  1000.0   0.0    20.0" for n in (1, 2)
    ]
    row = link.gauge.answer("I20102")[3:-5].decode().split("\r\n")[11]
    assert row.split() == ["2", "Diesel", "10000", "9958", "16000", "1000.00", "0.00", "20.00"]


def test_an_unknown_value_is_never_a_number(bench, link, client):
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(5)
    unknown = "?" * 8
    assert data(link, "i20101") == f"011000407{unknown * 4}0000000041A00000{unknown}"
    assert link.gauge.answer("I21401").split()[-6:-1] == [b"?", b"840.0", b"?", b"0.0", b"20.0"]
    assert [tank["tank_number"] for tank in client("i20100")["tanks"]] == ["02"]
    assert (data(link, "i10100"), data(link, "i20500")) == ("020901", "0101090200")
    assert data(link, "i20107") == f"07?000407{unknown * 7}"


def test_a_lost_densitometers_last_values_are_not_passed_off_as_live(bench, link):
    bench.tanks["1"].says |= {"density_kg_m3": None, "temperature_c": None}
    bench.run(120)
    assert data(link, "i21401") == "011000406461C4000????????????????447A000000000000????????"


def test_an_empty_tank_is_listed_with_an_invalid_height_and_no_density(bench, link):
    bench.run(480, 2.5, {"1": -2})
    assert data(link, "i20100").startswith("011000407")
    assert data(link, "i21401")[17:33] == "?" * 16


def test_the_thresholds_are_overfill_and_high_product(bench, link, client):
    assert data(link, "i10100") == "000000"
    bench.tanks["2"].level_mm = 2400
    bench.run(1)
    alarms = {(a["alarm_category"], a["alarm_type"], a["tank_number"]) for a in client("i10100")["alarms"]}
    assert {(2, 4, "02"), (2, 7, "02")} <= alarms


def test_receipts_and_unrecorded_rises_are_deliveries_newest_first(bench, link, client):
    def run(seconds, rise_mm_s=0):
        for _ in range(seconds // 10):
            bench.run(10, 2.5, {"1": rise_mm_s})
            bench.recorder.tick()

    custody = Custody(bench.protection, bench.recorder, bench.clock)
    assert data(link, "i20200") == "0110002100"
    for kind, rise_mm_s in (("receipt", 2), ("issue", -1)):
        operation = custody.operations.open("1", kind, Waybill(), "anna")
        run(100, rise_mm_s)
        run(60)
        custody.operations.close(operation.id, Waybill(), "anna")
    run(300)
    run(200, 2)
    run(400)
    deliveries = client("i20201")["tanks"][0]["deliveries"]
    ends = [d[f"{end}_volume"] for d in deliveries for end in ("starting", "ending")]
    assert ends == pytest.approx([11_000, 15_000, 10_000, 12_000], abs=5)
    assert data(link, "i20C01") == "01101" + data(link, "i20201")[5:107]
    oldest = data(link, "i21501")[-99:]
    assert (oldest[:2], oldest[-1]) == ("0C", "0")
    assert floats(oldest[2:-1]) == pytest.approx(
        (10_000, 8400, 840, 0, 20, 12_000, 10_080, 840, 0, 20, 1000, 1200), rel=1e-3
    )


def test_the_setup_reports(bench, link, client):
    expected = {
        "i60100": "011021",
        "i60103": "030",
        "i60201": "01Diesel              ",
        "i60300": "011021",
        "i60401": "0146CB2000",
        "i60701": "0145228000",
        "i50100": f"{bench.clock.now():%y%m%d%H%M}",
        "i50E00": "41700000",
        "i51700": "201",
    }
    assert {function: data(link, function) for function in expected} == expected
    assert re.fullmatch(r"SOFTWARE# \d{6}-\d{3}-\d{3}CREATED - (\d\d\.){4}\d\d", data(link, "i90200"))
    assert "Diesel" in str(client("i60200"))


@pytest.mark.parametrize(
    "request_", [b"S00100", b"s60201DIESEL", b"i99900", b"I20200", b"i201AB", b"200\r", b"\xff" * 6]
)
def test_setting_and_whatever_is_not_served_get_9999(link, request_):
    with connect(link) as till:
        till.sendall(b"\x01" + request_)
        assert replies(till) == UNKNOWN


def test_any_ending_noise_and_queued_requests(link):
    with connect(link) as till:
        endings = (b"", b"\r", b"\n", b"\r\n", b"\x03", b"x" * 3000)
        till.sendall(b"noise\x01i2" + b"".join(b"\x01i51700" + ending for ending in endings) + b"\x01i517")
        till.sendall(b"00")
        assert replies(till, 7) == link.gauge.answer("i51700") * 7


def test_without_the_security_code_there_is_no_reply(serve):
    with connect(serve(security_code="123456")) as till:
        till.sendall(b"\x01i20100\r\n\x01654321i20100\x01123456i51700")
        assert replies(till).startswith(b"\x01i51700")


def test_the_quietest_till_makes_way(link):
    with ExitStack() as tills:
        first, *_ = (tills.enter_context(connect(link)) for _ in range(MAX_CONNECTIONS + 1))
        assert first.recv(1) == b""


def test_a_serial_port_that_is_plugged_in_late_answers_and_escape_cuts_a_reply_short(serve, tmp_path):
    link = serve(listen=None, port="till", baud=1200)
    assert "No such file" in wait_for(lambda: link.serial.failure)
    till, port = pty.openpty()
    (tmp_path / "till").symlink_to(os.ttyname(port))
    wait_for(lambda: not link.serial.failure)
    os.write(till, b"\x01I20100")
    assert select.select([till], [], [], 30)[0]
    os.write(till, b"\x1b\x01i51700")
    received = b""
    while not received.endswith(b"\x03"):
        received += os.read(till, 4096)
    assert (received.count(3), received.endswith(link.gauge.answer("i51700"))) == (1, True)
    for descriptor in (till, port):
        os.close(descriptor)
