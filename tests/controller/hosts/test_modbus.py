"""Literal frames against the server. The bench's tank holds 1000 mm = 10 m³ = 8.4 t."""

import math
import socket
import struct
from contextlib import ExitStack

import pytest

from controller.hosts.modbus import MAX_CONNECTIONS, ModbusServer
from tests.support.bench import Bench


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path, modbus_unit=7)
    bench.run(1)
    return bench


@pytest.fixture
def connect(bench):
    with ModbusServer("127.0.0.1:0", bench.protection, bench.clock) as server, ExitStack() as hosts:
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
        ("03 0019 0002", 7, "8302"),
        ("03 0000 0000", 7, "8303"),
        ("04 00", 7, "8403"),
        ("03 0000 0001", 1, "830b"),
    ],
)
def test_writes_and_mistakes_get_an_exception(connect, request_, unit, reply):
    assert ask(connect(), request_, unit).hex() == reply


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
        ModbusServer(f"127.0.0.1:{taken.getsockname()[1]}", bench.protection, bench.clock).__enter__()
