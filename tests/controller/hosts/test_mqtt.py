"""Against Mosquitto, and for what it cannot be made to do, against a few bytes of script."""

import json
import select
import shutil
import signal
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager

import pytest

from config.hosts import MqttSettings
from controller.hosts.mqtt.publisher import Publisher
from controller.hosts.mqtt.stream import OVERLAP
from tests.support.broker import Broker, free_port
from tests.support.needs import program
from tests.support.running import wait_for

NOTHING = {"records": 0, "samples": 0}


@pytest.fixture
def bench(recorded):
    return recorded


def publisher(bench, address, **keys):
    settings = MqttSettings(**{"broker": address, "site_id": "north", "tls": False} | keys)
    return Publisher(settings, bench.protection, bench.recorder, bench.clock)


def take_samples(bench, rounds):
    for _ in range(rounds):
        bench.run(10, step_s=2.5)
        bench.recorder.tick()
    return seal(bench)


def seal(bench, note=""):
    return bench.recorder.seal("note", None, "anna", {"note": note}).sequence


def numbers(heard):
    return {message["sequence"] for message in list(heard)}


def held(link):
    return {found.topic: (found.messages, found.first, found.last) for found in link.held}


def test_state_and_status_are_retained_and_an_alarm_has_its_own_topic(bench, tmp_path):
    bench.tanks["1"].level_mm = 2250
    take_samples(bench, 1)
    with Broker(tmp_path) as broker:
        with broker.listening("simon3m/north/alarms") as alarms, publisher(bench, broker.address):
            wait_for(lambda: "high" in [alarm["body"]["alarm"] for alarm in alarms])
        with broker.listening("simon3m/north/state") as state, broker.listening("simon3m/+/status") as status:
            tank = wait_for(lambda: state)[0]["tanks"][0]
            assert (state[0]["site"], tank["mass_t"], tank["horn"]) == ("north", 18.9, True)
            wait_for(lambda: status[-1:] == ["offline"])
    assert "mqtt" not in [thread.name for thread in threading.enumerate()]


def test_a_backlog_is_counted_sent_in_order_and_not_sent_again_beyond_the_overlap(bench, tmp_path):
    take_samples(bench, 124)
    with publisher(bench, f"127.0.0.1:{free_port()}") as cut_off:
        assert "refused" in str(wait_for(lambda: cut_off.failure))
        assert cut_off.backlog["samples"] == 250
    with Broker(tmp_path) as broker:
        for first in (1, 251 - OVERLAP):
            with broker.listening("simon3m/north/samples") as heard, publisher(bench, broker.address):
                wait_for(lambda: heard and heard[-1]["sequence"] == 250)
            assert [sample["sequence"] for sample in heard] == list(range(first, 251))
    assert (heard[0]["site"], heard[0]["tank"], heard[0]["mass_t"]) == ("north", "1", 8.4)


@pytest.mark.parametrize(
    ("limit", "keys", "cause"),
    [
        ("max_packet_size 2048", {}, "limit of 2048 bytes"),
        ("max_packet_size 2048", {"version": "3.1.1"}, "hangs up"),
        ("message_size_limit 2048", {}, "large|hangs up"),
    ],
)
def test_a_record_that_is_too_large_is_held_through_a_restart_while_the_rest_flow(
    bench, tmp_path, limit, keys, cause
):
    large = seal(bench, "ж" * 1500)
    last = [seal(bench) for _ in range(OVERLAP + 1)][-1]
    with Broker(tmp_path, limit) as broker, broker.listening("simon3m/north/records") as heard:
        with publisher(bench, broker.address, **keys) as link:
            wait_for(lambda: last in numbers(heard) and link.backlog == {"records": 1, "samples": 0})
            assert held(link) == {"records": (1, large, large)}
            assert any(words in str(link.held[0].reason) for words in cause.split("|"))
        assert numbers(heard) == set(range(1, last + 1)) - {large}

        broker.restart()
        with publisher(bench, broker.address, **keys) as link:
            wait_for(lambda: large in numbers(heard) and link.backlog == NOTHING and not link.held)


def test_a_packet_of_exactly_the_limit_goes_and_one_byte_more_is_held(bench, tmp_path):
    with Broker(tmp_path) as broker, broker.listening("simon3m/north/records") as heard:
        bench.clock.advance(0.123456)
        plain = seal(bench)
        with publisher(bench, broker.address):
            wait_for(lambda: plain in numbers(heard))
    # A type, two bytes of length, the topic with its length, the packet's id, and no properties.
    packet = 1 + 2 + 2 + len("simon3m/north/records") + 2 + 1 + len(json.dumps(heard[-1]))
    _, over = seal(bench, "x" * (1000 - packet)), seal(bench, "x" * (1001 - packet))
    with Broker(tmp_path, "max_packet_size 1000") as broker, publisher(bench, broker.address) as link:
        wait_for(lambda: held(link) == {"records": (1, over, over)})
        assert "limit of 1000" in str(link.held[0].reason)


def test_a_state_that_is_too_large_goes_tank_by_tank(bench, tmp_path):
    with (
        Broker(tmp_path, "max_packet_size 520") as broker,
        broker.listening("simon3m/north/state/2") as heard,
        publisher(bench, broker.address) as link,
    ):
        part = wait_for(lambda: heard)[0]
        assert ([tank["id"] for tank in part["tanks"]], part["all_tanks"]) == (["2"], ["1", "2"])
        wait_for(lambda: "state" in held(link))


def test_a_forbidden_topic_holds_up_no_other_and_goes_once_it_is_allowed(bench, tmp_path):
    last = take_samples(bench, 20)
    rights = tmp_path / "rights"
    rights.write_text("topic readwrite simon3m/#\ntopic deny simon3m/north/samples\n")
    with (
        Broker(tmp_path, f"acl_file {rights}") as broker,
        broker.listening("simon3m/north/#") as heard,
        publisher(bench, broker.address) as link,
    ):
        wait_for(lambda: held(link) == {"samples": (42, 1, 42)} and link.backlog["samples"] == 42)
        assert "Not authorized" in str(link.held[0].reason)
        wait_for(lambda: any("hash" in message and message["sequence"] == last for message in list(heard)))

        rights.write_text("topic readwrite simon3m/#\n")
        broker.process.send_signal(signal.SIGHUP)
        wait_for(lambda: bench.clock.advance(10) or link.backlog == NOTHING)
        wait_for(lambda: numbers(m for m in list(heard) if "mass_t" in m) == set(range(1, 43)))


@pytest.mark.parametrize(
    ("line", "keys", "terms"),
    [
        ("retain_available false", {}, ("5", 1, False)),
        ("retain_available false", {"version": "3.1.1"}, ("3.1.1", 1, False)),
        ("retain_available true", {"retain": False}, ("5", 1, False)),
        ("max_qos 0", {}, ("5", 0, True)),
        ("max_inflight_messages 1", {}, ("5", 1, True)),
        ("max_keepalive 10", {}, ("5", 1, True)),
    ],
)
def test_a_strict_broker_gets_everything_on_its_own_terms(bench, tmp_path, line, keys, terms):
    last = [seal(bench, "half a pair: \ud800") for _ in range(30)][-1]
    with (
        Broker(tmp_path, line) as broker,
        broker.listening("simon3m/north/records") as heard,
        publisher(bench, broker.address, **keys) as link,
    ):
        wait_for(lambda: len(heard) >= last and link.backlog == NOTHING)
        assert [record["sequence"] for record in heard] == list(range(1, last + 1))
        assert (link.link.connection.version, link.link.qos, link.link.retains) == terms


@contextmanager
def scripted(bench):
    """A publisher, and a function that gives its next connection with the CONNECT that it sent."""
    with socket.create_server(("127.0.0.1", 0)) as server, ExitStack() as connections:
        server.settimeout(30)

        def accept():
            peer = connections.enter_context(server.accept()[0])
            peer.settimeout(30)
            return peer, packet_from(peer)

        with publisher(bench, f"127.0.0.1:{server.getsockname()[1]}") as link:
            yield link, accept
            connections.close()


def packet_from(peer):
    """Without its fixed header."""
    peer.recv(1)
    length, shift = 0, 0
    while (byte := peer.recv(1)[0]) & 0x80:
        length, shift = length | (byte & 0x7F) << shift, shift + 7
    return peer.recv(length | byte << shift, socket.MSG_WAITALL)


def acknowledge(peer, publish):
    topic_end = 2 + int.from_bytes(publish[:2])
    peer.sendall(b"\x40\x02" + publish[topic_end : topic_end + 2])


def test_no_more_are_in_flight_than_the_receive_maximum(bench):
    for _ in range(10):
        seal(bench)
    with scripted(bench) as (_, accept):
        peer, _ = accept()
        peer.sendall(bytes.fromhex("20 06 00 00 03 21 0003"))
        for _status_and_state in range(2):
            acknowledge(peer, packet_from(peer))
        in_flight = [packet_from(peer) for _ in range(3)]
        assert not select.select([peer], [], [], 0.3)[0]
        acknowledge(peer, in_flight[0])
        assert b'"sequence": 4' in packet_from(peer)


@pytest.mark.parametrize("refusal", ["20 02 00 01", "20 03 00 84 00", ""])
def test_a_broker_that_speaks_only_3_1_1_is_spoken_to_in_it(bench, refusal):
    with scripted(bench) as (link, accept):
        peer, connect = accept()
        assert connect[6] == 5
        peer.sendall(bytes.fromhex(refusal))
        peer.close()
        peer, connect = accept()
        assert connect[6] == 4
        peer.sendall(bytes.fromhex("20 02 00 00"))
        acknowledge(peer, packet_from(peer))
        wait_for(lambda: link.connected)


def test_a_broker_that_has_moved_says_where_to(bench):
    with scripted(bench) as (link, accept):
        accept()[0].sendall(bytes.fromhex("20 09 00 9d 06 1c 0003") + b"new")
        assert str(wait_for(lambda: link.failure)) == "the broker says: Server moved, new"


@pytest.fixture(scope="module")
def secrets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secrets")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    for name in ("broker", "site"):
        where = f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        subprocess.run(
            [program("openssl"), *f"{request} {where}".split()], check=True, capture_output=True, cwd=folder
        )
    add_user = [
        program("mosquitto_passwd", "mosquitto"),
        "-c",
        "-b",
        folder / "passwords",
        "depot",
        "пароль 1",
    ]
    subprocess.run(add_user, check=True)
    (folder / "rights").write_text("user depot\ntopic write simon3m/north/#\n")
    (folder / "right").write_text("пароль 1\r\n")
    (folder / "wrong").write_text("пароль 2")
    return folder


@pytest.fixture
def guarded_broker(tmp_path, secrets):
    """With TLS, a client certificate, a password, and leave to write under the site `north` alone."""
    shutil.copytree(secrets, tmp_path, dirs_exist_ok=True)
    files = {
        "certfile": "broker.pem",
        "keyfile": "broker.key",
        "cafile": "site.pem",
        "password_file": "passwords",
        "acl_file": "rights",
    }
    with Broker(
        tmp_path, *(f"{key} {secrets / name}" for key, name in files.items()), "require_certificate true"
    ) as broker:
        yield broker


LOGIN = {
    "tls": True,
    "ca_file": "broker.pem",
    "cert_file": "site.pem",
    "key_file": "site.key",
    "username": "depot",
    "password_file": "right",
}


def test_tls_with_a_client_certificate_and_a_password_from_its_own_file(bench, guarded_broker):
    with publisher(bench, guarded_broker.address, **LOGIN) as link:
        wait_for(lambda: link.connected and link.backlog == NOTHING)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"password_file": "wrong"}, "Not authorized"),
        ({"password_file": "absent"}, "no such file"),
        ({"ca_file": None}, "CERTIFICATE_VERIFY_FAILED"),
        ({"key_file": "broker.key"}, "a certificate's own key"),
        ({"cert_file": None, "key_file": None}, "certificate"),
        ({"site_id": "south"}, "Not authorized"),
    ],
)
def test_a_refusal_says_why_and_loses_nothing(bench, guarded_broker, keys, cause):
    with publisher(bench, guarded_broker.address, **LOGIN | keys) as link:
        assert cause in str(wait_for(lambda: link.failure or (link.held and link.held[0].reason)))
        assert link.backlog["records"] == bench.recorder.head().sequence > 0
