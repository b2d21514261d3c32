import subprocess
from contextlib import closing

import pytest

from config.hosts import MqttSettings
from controller.hosts.mqtt import OVERLAP, Publisher
from controller.records.recorder import Recorder
from tests.support.bench import Bench
from tests.support.broker import Broker, free_port
from tests.support.needs import program
from tests.support.running import wait_for


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    bench.site.data_dir.mkdir()
    bench.run(1)
    with closing(Recorder(bench.protection, bench.events, bench.clock)) as bench.recorder:
        bench.recorder.tick()
        yield bench


def publisher(bench, address, **keys):
    settings = MqttSettings(**{"broker": address, "site_id": "north", "tls": False} | keys)
    return Publisher(settings, bench.protection, bench.recorder, bench.clock)


def take_samples(bench, count):
    for _ in range(count):
        bench.run(10, step_s=2.5)
        bench.recorder.tick()
    bench.recorder.seal("inventory", None, "anna", {"mass_t": 8.4})


def test_state_and_status_are_retained_and_an_alarm_has_its_own_topic(bench, tmp_path):
    bench.tanks["1"].level_mm = 2250
    take_samples(bench, 1)
    with Broker(tmp_path) as broker:
        with broker.listening("simon3m/north/alarms") as alarms, publisher(bench, broker.address):
            assert wait_for(lambda: alarms)[0]["body"]["alarm"] == "high"
        with broker.listening("simon3m/north/state") as state, broker.listening("simon3m/+/status") as status:
            tank = wait_for(lambda: state)[0]["tanks"][0]
            assert (state[0]["site"], tank["mass_t"], tank["horn"]) == ("north", 18.9, True)
            wait_for(lambda: status[-1:] == ["offline"])


def test_a_backlog_is_counted_sent_in_order_and_not_sent_again_beyond_the_overlap(bench, tmp_path):
    take_samples(bench, 249)
    with publisher(bench, f"127.0.0.1:{free_port()}") as cut_off:
        assert "refused" in wait_for(lambda: cut_off.failure)
        assert cut_off.backlog["samples"] == 250
    with Broker(tmp_path) as broker:
        for first in (1, 251 - OVERLAP):
            with broker.listening("simon3m/north/samples") as heard, publisher(bench, broker.address):
                wait_for(lambda: heard and heard[-1]["sequence"] == 250)
            assert [sample["sequence"] for sample in heard] == list(range(first, 251))
    assert (heard[0]["site"], heard[0]["tank"], heard[0]["mass_t"]) == ("north", "1", 8.4)


@pytest.fixture
def guarded_broker(tmp_path):
    """With TLS, a password, and leave to write under the site `north` alone."""
    key, certificate, passwords, rights = (
        tmp_path / name for name in ("key", "ca.pem", "passwords", "rights")
    )
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -days 2"
    where = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([program("openssl"), *request.split(), *where], check=True, capture_output=True)
    subprocess.run(
        [program("mosquitto_passwd", "mosquitto"), "-c", "-b", passwords, "depot", "пароль 1"], check=True
    )
    rights.write_text("user depot\ntopic write simon3m/north/#\n")
    (tmp_path / "right").write_text("пароль 1\r\n")
    (tmp_path / "wrong").write_text("пароль 2")
    lines = (f"certfile {certificate}", f"keyfile {key}", f"password_file {passwords}", f"acl_file {rights}")
    with Broker(tmp_path, *lines) as broker:
        yield broker


LOGIN = {"tls": True, "ca_file": "ca.pem", "username": "depot", "password_file": "right"}


def test_tls_with_a_password_from_its_own_file(bench, guarded_broker):
    with publisher(bench, guarded_broker.address, **LOGIN) as link:
        wait_for(lambda: link.connected)
        wait_for(lambda: bench.clock.advance(1) or link.backlog == {"records": 0, "samples": 0})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"password_file": "wrong"}, "Not authorized"),
        ({"password_file": "absent"}, "no such file"),
        ({"ca_file": None}, "CERTIFICATE_VERIFY_FAILED"),
        ({"site_id": "south"}, "Not authorized"),
    ],
)
def test_a_refusal_says_why_and_loses_nothing(bench, guarded_broker, keys, cause):
    with publisher(bench, guarded_broker.address, **LOGIN | keys) as link:
        assert cause in wait_for(lambda: link.failure)
        assert link.backlog["records"] == bench.recorder.head().sequence > 0
