import base64
import hashlib

from tests.controller.jobs import test_rail_gauging as gauging
from tests.controller.jobs.paper import FILES, close
from tests.controller.jobs.test_journals import GAUGED
from tests.controller.web.test_calculations import PATH, calculate, uploads

TABLES, CHECK = "/api/v1/rail-cars/tables", "/api/v1/rail-cars/level-check"
DAY_S = 86_400


def keep(web, car_type, content, role="engineer"):
    sent = {"type": car_type, "name": "table.csv", "content": base64.b64encode(content).decode()}
    return web.post(TABLES, sent, role=role)


def train(*types, **keys):
    cars = [{"type": car_type, "level_mm": 2800, "temperature_c": 20} for car_type in types]
    return gauging.job(*cars, table=None, lab_density_kg_m3=950, lab_temperature_c=20) | keys


def volumes(found):
    return [car["volume_m3"] for car in found["cars"]]


def test_a_train_takes_from_the_library_each_table_that_it_is_not_given(web):
    assert keep(web, "62", FILES["62.csv"]).json()["full_m3"] == 75
    keep(web, "25а", FILES["66.csv"])
    assert volumes(calculate(web, train("62", "25A"))) == close([70, 84])
    own = calculate(web, train("62", "25а", tables={"62": "66.csv"}), files=uploads())
    assert volumes(own) == close([84, 84])
    refused = web.post(PATH, {"job": train("62", "53")}, role="operator")
    assert "cars[2]: has no calibration table; give one for the type 53" in refused.json()["detail"]


def test_a_saved_train_outlives_the_replacing_and_removing_of_its_table(web):
    record = keep(web, "62", FILES["62.csv"]).json()["record"]
    saved = calculate(web, train("62"), save=True)
    (used,) = web.recorder.record(saved["saved"]["id"]).body["tables"].items()
    assert (used[0], used[1]["sha256"]) == (
        f"table.csv (№ {record})",
        hashlib.sha256(FILES["62.csv"]).hexdigest(),
    )

    keep(web, " 62 ", FILES["66.csv"])
    assert [(each["type"], each["full_m3"]) for each in web.get(TABLES)] == [("62", 90)]
    removals = [web.http.delete(TABLES, params={"type": "62"}, headers=web.headers("engineer")) for _ in "12"]
    assert [answer.status_code for answer in removals] == [204, 404]
    assert web.get(TABLES) == []
    assert web.get(f"{PATH}/{saved['saved']['id']}") == saved


def test_only_an_engineer_and_only_a_table_change_the_library(web):
    assert keep(web, "62", FILES["62.csv"], role="operator").status_code == 403
    assert keep(web, "62", b"not a table").status_code == 422
    assert keep(web, " ", FILES["62.csv"]).status_code == 422
    assert web.get(TABLES) == []
    keep(web, "<b>62", FILES["62.csv"])
    assert "<b>62" not in web.http.get("/rail-cars").text + web.http.get("/calculations/rail-gauging").text


def test_the_journals_name_the_source_tanks_and_the_passport(web):
    job = GAUGED | {"source_tanks": [3, "РВС-4"], "passport": "118/26"}
    papers = calculate(web, job, files=uploads(), save=True)["saved"]["papers"]
    assert [paper["title"] for paper in papers][1:] == ["Journal А", "Journal В", "Passport"]
    for paper in papers:
        page = web.http.get(paper["url"]).text
        assert ("3, РВС-4" in page, "118/26" in page) == (True, True)


def test_the_check_of_the_dip_falls_due_each_year(web):
    def check(rod_mm):
        job = {"method": "rail-level-check", "level_mm": rod_mm, "tape_readings_mm": [2900] * 10}
        return calculate(web, job, save=True)["saved"]["id"]

    def after(days):
        web.bench.clock.jump(days * DAY_S)
        shown = "14.1.6" in web.http.get("/calculations").text
        return web.get(CHECK)["status"], shown, len(calculate(web, GAUGED, files=uploads())["warnings"])

    assert after(0) == ("unknown", False, 0)
    calculate(web, GAUGED, files=uploads(), save=True)
    assert [after(300), after(65), after(1)] == [("ok", False, 0), ("soon", True, 0), ("overdue", True, 1)]
    check(2904)
    assert after(0) == ("failed", True, 1)
    passed = check(2903)
    assert web.get(CHECK) == {"status": "ok", "due": "2032-01-02", "last": passed}
