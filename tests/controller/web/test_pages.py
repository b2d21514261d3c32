import html
import re

import tomlkit

from tests.support.bench import BENCH_FILES, BLOCK_PROFILE


def text_of(web, path, language="en"):
    response = web.http.get(path, headers={"Accept-Language": language})
    assert response.status_code == 200
    main = response.text.partition("<main>")[2].partition("</main>")[0]
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", main)).split())


def test_the_working_has_each_formula_with_todays_numbers(web):
    web.bench.tanks["1"].water_level_mm = 20
    web.run(1)
    text = text_of(web, "/tanks/1/working", "ru")
    # 940 mm · 840 kg/m³ · 9.8155 m/s² = 77.503 mbar.
    assert "= 77,503 · 1 · 10⁵ / (840,00 · 9,8155) + 60 1000,0 мм" in text
    assert "= (10,0000 − 0,2000) · (1 + 2 · 12,5·10⁻⁶ · (20,00 − 20)) 9,800 м³" in text
    assert "= 9,800 · 840,00 · 10⁻³ 8,232 т" in text
    assert "= 1,1 · √(0,250² + 0,100² + 0,060² + 0,024² + 0,05²) ±0,31 %" in text


def test_the_working_owns_up_to_an_estimate_and_to_no_value(web):
    web.bench.tanks["1"].says = {"density_kg_m3": None}
    web.run(20)
    assert "This is an estimate" in text_of(web, "/tanks/1/working")
    web.bench.tanks["1"].says = {"pressure_mbar": None}
    web.run(5)
    assert "There is no mass at present" in text_of(web, "/tanks/1/working")


def test_the_audit_log_says_who_when_and_from_what_to_what(make_web):
    web = make_web(site={"time_zone": "Asia/Yekaterinburg"})
    web.bench.events.put("settings_changed", "1", "Petrov", old={"product": "<b>"}, new={"product": "ДТ"})
    web.run(1)
    line = "2030-01-01 05:00:01 Tank 1 Petrov Settings changed Grade: <b> → ДТ"
    assert line in text_of(web, "/audit")


def test_the_alarm_history_says_who_acknowledged_and_goes_by_tank_and_page(make_web):
    web = make_web(tanks=2)
    for level_mm in (2300, 2000) * 30:
        web.bench.tanks["2"].level_mm = level_mm
        web.bench.run(1)
    web.bench.protection.acknowledge(None, "Ivanov")
    web.run(1)
    newest = text_of(web, "/alarms/history?tank=2")
    assert "Tank 2 Ivanov Alarm acknowledged Warning Level at H0.9" in newest
    link = re.search(r'href="(\?tank=2&amp;before=\d+)"', web.http.get("/alarms/history?tank=2").text)[1]
    older = text_of(web, f"/alarms/history{html.unescape(link)}")
    assert (newest.count("Alarm raised"), older.count("Alarm raised")) == (24, 6)
    assert "Nothing has been recorded" in text_of(web, "/alarms/history?tank=1")


def test_without_the_database_only_the_logs_fail(web):
    web.recorder.close()
    statuses = [web.http.get(path).status_code for path in ("/audit", "/", "/alarms", "/tanks/1/working")]
    assert statuses == [503, 200, 200, 200]


def test_an_unverified_profile_is_named_and_announced_on_every_page(make_web, monkeypatch):
    monkeypatch.setitem(BENCH_FILES, "block.toml", tomlkit.dumps(BLOCK_PROFILE | {"verified": False}))
    web = make_web()
    for path in ("/", "/alarms", "/tanks/1"):
        assert "Devices with an unverified register map: 2" in web.http.get(path).text
    assert "block.toml b1, v" in text_of(web, "/system")


def test_a_real_site_has_no_simulation(web):
    assert "Simulation" not in web.http.get("/").text
    assert web.post("/simulation/1", {"flow": "tanker"}, role="engineer").status_code == 404


def test_the_reference_lists_every_route_with_units(web):
    text = text_of(web, "/docs")
    assert [path for path in web.get("/openapi.json")["paths"] if path not in text] == []
    assert "mass_t number | null m, tonnes. e.g. 18.205" in text
