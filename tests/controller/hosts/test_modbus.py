"""Literal frames against the server. The bench's tank holds 1000 mm = 10 m³ = 8.4 t."""

import math
import socket
import struct
from contextlib import ExitStack

import pytest

from config.hosts import ModbusHostSettings
from config.site_loader import load_site
from controller.gauging.flags import Flag
from controller.hosts.modbus import MAX_CONNECTIONS, ModbusServer
from controller.hosts.registers import ALARM_BITS, FLAG_BITS
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from tests.support.bench import Bench
from tests.support.sites import write_site


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, modbus_unit=7)
    bench.run(1)
    return bench


def server_of(bench, listen="127.0.0.1:0", **keys):
    return ModbusServer(ModbusHostSettings(listen=listen, **keys), bench.protection, bench.clock)


@pytest.fixture
def connect(bench):
    with server_of(bench) as server, ExitStack() as hosts:
        yield lambda: hosts.enter_context(socket.create_connection(("127.0.0.1", server.port), timeout=30))


def ask(host, request, unit=7):
    pdu = bytes.fromhex(request)
    host.sendall(struct.pack(">HHHB", 0x1234, 0, len(pdu) + 1, unit) + pdu)
    transaction, _, length, answering = struct.unpack(">HHHB", host.recv(7, socket.MSG_WAITALL))
    assert (transaction, answering) == (0x1234, unit)
    reply = b""
    while len(reply) < length - 1:
        reply += host.recv(length - 1 - len(reply))
    return reply


@pytest.mark.parametrize("function", ["03", "04"])
def test_the_whole_map(bench, connect, function):
    bench.run(5)
    bench.clock.advance(0.3)
    values = struct.unpack(">7f4H4f", ask(connect(), f"{function} 0000 001a")[2:])
    error_pct = 1.1 * math.hypot(0.25, 0.1, 50 / 840, math.sqrt(2) * 0.084 * 0.2, 0.05)
    assert values == pytest.approx(
        (1000, 10, 8.4, 840, 20, 0, error_pct, 0, 0b100, 5, 3, 12.4, 10.416, 13.9, 11.676)
    )


def test_alarm_bits_and_then_a_lost_sensor(bench, connect):
    bench.tanks["1"].level_mm = 2400
    bench.run(1)
    assert ask(connect(), "03 000e 0002").hex(" ") == "03 04 00 00 00 03"
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(3)
    *figures, quality = struct.unpack(">7fH", ask(connect(), "04 0000 000f")[2:])
    assert ([math.isnan(figure) for figure in figures], quality) == ([1, 1, 1, 0, 0, 0, 1], 2)


@pytest.mark.parametrize(
    ("request_", "unit", "reply"),
    [
        ("06 000f 0004", 7, "8601"),
        ("10 0000 0001 02 0000", 7, "9001"),
        ("05 0000 ff00", 7, "8501"),
        ("03 001f 0002", 7, "8302"),
        ("03 0000 0000", 7, "8303"),
        ("04 00", 7, "8403"),
        ("03 0000 0001", 1, "830b"),
    ],
)
def test_writes_and_mistakes_get_an_exception(connect, request_, unit, reply):
    assert ask(connect(), request_, unit).hex() == reply


@pytest.mark.parametrize("unit", [0, 255])
def test_the_units_of_the_server_itself_read_the_first_tank(connect, unit):
    assert ask(connect(), "03 0000 0002", unit).hex() == "0304447a0000"


@pytest.mark.parametrize(
    ("order", "mass"),
    [("ABCD", "41066666"), ("CDAB", "66664106"), ("BADC", "06416666"), ("DCBA", "66660641")],
)
def test_the_word_order_turns_floats_and_leaves_single_registers(bench, order, mass):
    with (
        server_of(bench, word_order=order) as server,
        socket.create_connection(("127.0.0.1", server.port)) as host,
    ):
        assert ask(host, "03 0004 0002")[2:].hex() == mass
        assert ask(host, "03 0005 0001")[2:].hex() == mass[4:]
        assert ask(host, "03 000f 0001")[2:].hex() == "0004"


def test_flags_and_alarms_have_registers_of_their_own(bench, connect):
    bench.protection.set_alarm(AlarmKey(AlarmKind.LOSS, "1"), True)
    bench.protection.set_alarm(AlarmKey(AlarmKind.CLOCK), True)
    bench.tanks["1"].says["pressure_mbar"] = None
    bench.run(5)
    assert struct.unpack(">3I", ask(connect(), "03 001a 0006")[2:]) == (1 << 1, 1 << 5 | 1 << 8, 1 << 16)


def test_every_flag_and_alarm_has_one_bit():
    assert (sorted(FLAG_BITS), sorted(ALARM_BITS)) == (sorted(Flag), sorted(AlarmKind))


def test_what_is_not_modbus_ends_only_its_own_connection(connect):
    good, stray = connect(), connect()
    stray.sendall(b"GET / H")
    assert stray.recv(1) == b""
    assert ask(good, "03 000e 0001").hex() == "03020000"


def test_the_quietest_connection_makes_way(connect):
    polling, dead = connect(), connect()
    for host in (dead, polling):
        ask(host, "03 000e 0001")
    last = [connect() for _ in range(MAX_CONNECTIONS - 1)][-1]
    assert [ask(host, "03 000e 0001").hex() for host in (last, polling)] == ["03020000"] * 2
    assert dead.recv(1) == b""


def test_a_port_in_use_names_the_key(bench):
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(OSError, match=r"hosts\.modbus\.listen"),
    ):
        server_of(bench, f"127.0.0.1:{taken.getsockname()[1]}").__enter__()


def test_a_site_may_have_more_tanks_than_modbus_has_units_and_is_told_so(tmp_path):
    hosts = {"modbus": {"listen": "127.0.0.1:0"}}
    site = load_site(write_site(tmp_path, tanks=250, lines=32, edit=lambda site: site.update(hosts=hosts)))
    assert len(site.tanks) == 250
    assert site.modbus_units == {unit: str(unit) for unit in range(1, 248)}
    assert any("unit ids for only 247 tanks" in str(warning) for warning in site.warnings)
