import math
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.broker import Broker
from tests.support.catalogue import ROOT
from tests.support.needs import program
from tests.support.running import wait_for

FIGURES = (
    "level_mm",
    "volume_m3",
    "mass_t",
    "density_kg_m3",
    "temperature_c",
    "water_level_mm",
    "mass_error_pct",
)


def with_hosts(**hosts):
    return lambda document: document.update(hosts=hosts)


def mbpoll(port, unit):
    arguments = f"-m tcp -p {port} -a {unit} -0 -r 0 -c 7 -t 4:float -B -1 -o 10 127.0.0.1".split()
    printed = subprocess.run(
        [program("mbpoll"), *arguments], capture_output=True, text=True, check=True
    ).stdout
    return dict(
        zip(FIGURES, map(float, re.findall(r"^\[\d+\]:\s+(\S+)", printed, re.MULTILINE)), strict=True)
    )


def test_mbpoll_and_prometheus_see_what_the_api_shows(make_rig):
    rig = make_rig(tanks=2, edit=with_hosts(modbus={"listen": "127.0.0.1:0"}))
    rig.set("2", level_mm=1234, water_mm=20, temperature_c=-5)
    rig.inject("p1", "dead")
    service = rig.run(users=False)
    tank = service.wait_tank("2", quality="good")
    wait_for(lambda: ("1", "sensor_lost") in service.alarms())
    port = service.get("/api/v1/hosts")["modbus"]["port"]

    assert mbpoll(port, 2) == pytest.approx({name: tank[name] for name in FIGURES}, rel=1e-5, abs=1e-4)
    assert [math.isnan(mbpoll(port, 1)[name]) for name in FIGURES[:3]] == [True] * 3

    families = text_string_to_metric_families(service.http.get("/metrics").text)
    metrics = {
        (s.name.removeprefix("simon3m_"), *sorted(s.labels.values())): s.value
        for f in families
        for s in f.samples
    }
    assert (metrics["tank_mass_t", "2"], metrics["tank_quality", "1"]) == (tank["mass_t"], 2)
    assert math.isnan(metrics["tank_mass_t", "1"])
    assert metrics["alarm_active", "1", "pressure", "sensor_lost"] == 1
    assert metrics["device_errors_total", "a", "p1", "timeout"] > 0
    assert {("line_scan_seconds", "a"), ("queue_depth", "events")} <= metrics.keys()


@contextmanager
def gathering(broker, path):
    arguments = [sys.executable, ROOT / "examples/gather.py", "127.0.0.1", str(broker.port), path]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "Gathering\n"
            yield
        finally:
            process.kill()


def rows(path, query, *values):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True, timeout=30)) as database:
        return database.execute(query, values).fetchall()


def test_the_example_loses_nothing_of_two_sites_through_a_broker_outage_and_a_kill(make_rig, tmp_path):
    company = tmp_path / "company.db"

    def take_inventory(name):
        services[name].wait_tank("1", quality="good")
        services[name].post("/api/v1/inventories", role="operator").raise_for_status()

    def has_arrived(name):
        sealed = rows(
            rigs[name].site.data_dir / "simon3m.db", "SELECT sequence, hash FROM records ORDER BY 1"
        )
        return sealed == rows(
            company, "SELECT sequence, hash FROM records WHERE site = ? ORDER BY rowid", name
        )

    with Broker(tmp_path) as broker, gathering(broker, company):
        mqtt = {"broker": broker.address, "tls": False}
        rigs = {name: make_rig(edit=with_hosts(mqtt=mqtt | {"site_id": name})) for name in "ab"}
        services = {name: rig.run() for name, rig in rigs.items()}
        for name in rigs:
            take_inventory(name)
        wait_for(lambda: all(map(has_arrived, rigs)))

        broker.stop()
        for name in rigs:
            take_inventory(name)
        wait_for(lambda: services["a"].get("/api/v1/hosts")["mqtt"]["records_waiting"])
        services["b"].kill()
        services["b"].start()
        broker.start()
        take_inventory("b")
        wait_for(lambda: all(map(has_arrived, rigs)))

        with broker.listening("simon3m/a/status") as status:
            wait_for(lambda: status == ["online"])
            services["a"].kill()
            wait_for(lambda: status == ["online", "offline"])
    assert rows(company, "SELECT count(*) FROM records WHERE kind = 'inventory' AND who = 'operator'") == [
        (5,)
    ]
