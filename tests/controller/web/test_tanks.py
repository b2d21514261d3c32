"""The bench's tank is a prism of 10 litres to the millimetre, holding 1000 mm of 840 kg/m³ at 20 °C."""

import asyncio
import json
import math
from concurrent.futures import ThreadPoolExecutor
from threading import Event, Semaphore
from types import SimpleNamespace

import pytest

from calc.table import CalibrationTable, Row
from controller.gauging.flags import Flag
from controller.i18n import Translator
from controller.web.shell.feed import Feed
from controller.web.tanks.outline import outline
from tests.support.bench import Bench


def test_a_tank_has_its_figures_and_a_time_with_an_offset(web):
    # Table, level, density, temperature (β = 0.00084) and arithmetic.
    limit_pct = 1.1 * math.hypot(0.25, 0.1, 0.5 / 8.4, math.sqrt(2) * 0.084 * 0.2, 0.05)
    expected = {
        "id": "1",
        "time": "2030-01-01T00:00:01.000+00:00",
        "quality": "good",
        "flags": [],
        "level_mm": 1000,
        "water_level_mm": 0,
        "density_kg_m3": 840,
        "temperature_c": 20,
        "volume_m3": 10,
        "mass_t": 8.4,
        "mass_error_pct": pytest.approx(limit_pct, abs=1e-4),
        "horn": False,
        "pump_permit": True,
        "room_to_warn": {"volume_m3": 12.4, "mass_t": 10.416},
    }
    [tank] = web.get("/api/v1/tanks")
    assert {key: tank[key] for key in expected} == expected
    assert web.get("/api/v1/tanks/1") == tank


def test_a_total_is_unknown_while_one_of_its_tanks_is(make_web):
    web = make_web(tanks=2)
    assert web.get("/api/v1/state")["totals"] == [
        {"product": "Diesel", "quality": "good", "mass_t": 16.8, "volume_m3": 20}
    ]
    web.bench.tanks["2"].says = {"pressure_mbar": None}
    web.run(5)
    state = web.get("/api/v1/state")
    assert (state["totals"][0]["mass_t"], state["tanks"][1]["level_mm"]) == (None, None)
    assert state["tanks"][1]["ages_s"]["pressure"] == 5


def test_silencing_acknowledging_and_resetting_are_three_actions(web):
    web.bench.tanks["1"].level_mm = 2400
    web.run(1)
    assert web.post("/api/v1/tanks/1/silence").json() == {"horn": False}
    alarms = {alarm["kind"]: alarm for alarm in web.get("/api/v1/alarms")}
    assert [(kind, alarm["acknowledged"]) for kind, alarm in alarms.items()] == [
        ("high_high", False),
        ("high", False),
    ]

    seen = {"ids": [alarms["high"]["id"], "gone:1:"]}
    after = web.post("/api/v1/alarms/acknowledge", seen, role="operator").json()
    assert [alarm["acknowledged_by"] for alarm in after] == [None, "operator"]

    assert web.post("/api/v1/tanks/1/pump-reset", role="operator").status_code == 409
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    assert not web.get("/api/v1/tanks/1")["pump_permit"]
    assert web.post("/api/v1/tanks/1/pump-reset", role="operator").json()["pump_permit"]


def test_login_silence_and_reset_work_while_the_database_holds_every_thread(web, monkeypatch):
    entered, unlocked = Semaphore(0), Event()

    def locked(*_):
        entered.release()
        unlocked.wait()
        return []

    monkeypatch.setattr(web.recorder, "history", locked)
    with ThreadPoolExecutor(50) as pool:
        try:
            slow = [pool.submit(web.get, "/api/v1/tanks/1/history") for _ in range(50)]
            assert all(entered.acquire(timeout=60) for _ in range(40))
            assert web.post("/api/v1/tanks/1/silence").status_code == 200
            assert web.post("/api/v1/tanks/1/pump-reset", role="operator").status_code == 200
            assert web.http.get("/").status_code == web.http.get("/static/shell/shell.js").status_code == 200
            assert not any(request.done() for request in slow)
        finally:
            unlocked.set()


def test_viewers_of_one_tick_share_one_frame(tmp_path, monkeypatch):
    monkeypatch.setattr("controller.web.shell.feed.TICK_S", 1e12)
    service = SimpleNamespace(protection=Bench(tmp_path).protection, custody=SimpleNamespace(running={}))
    feed = Feed(lambda: service)

    async def first_frames():
        return [await anext(feed.frames(Translator(language))) for language in ("ru", "en", "ru")]

    russian, english, again = asyncio.run(first_frames())
    assert again is russian
    assert (
        json.loads(english.removeprefix(b"data:"))["tanks"][0]["stops"][0]["text"]
        == "waiting for the sensors"
    )


def test_a_forecast_takes_litres_or_tonnes(web):
    def outlook(**amount):
        found = web.get("/api/v1/tanks/1/forecast", **amount)
        return found["verdict"], found["level_mm"], found["mass_t"]

    assert outlook(volume_m3=5) == outlook(mass_t=4.2) == ("fits", 1500, 4.2)
    assert outlook(volume_m3=13) == ("above_warn", 2300, 10.92)
    assert outlook(volume_m3=17) == ("above_trip", None, 14.28)
    assert outlook(volume_m3=-11)[0] == "not_enough"
    for query in ("", "volume_m3=1&mass_t=1", "mass_t=nan", "mass_t=1e300"):
        assert web.http.get(f"/api/v1/tanks/1/forecast?{query}").status_code == 422
    web.bench.tanks["1"].says = {"pressure_mbar": None}
    web.run(5)
    assert web.http.get("/api/v1/tanks/1/forecast?mass_t=1").status_code == 409


def test_a_lying_cylinder_is_told_from_its_table():
    def volume_m3(level_mm):
        """2 m across and 5 m long."""
        angle = 2 * math.acos(1 - level_mm / 1000)
        return 5 * (angle - math.sin(angle)) / 2

    table = CalibrationTable(Row(mm, volume_m3(mm)) for mm in range(0, 2001, 100))
    assert outline(table) == {"shape": "horizontal", "aspect": 2.5, "top_mm": 2000}


def test_the_panel_gets_the_words_of_every_flag_from_the_service(web):
    flags = json.loads(web.http.get("/vocabulary.js").text.partition("FLAGS = ")[2].partition(";\n")[0])
    assert list(flags) == list(Flag)
    assert flags["water_lost"]["badge"] == "No water level"
