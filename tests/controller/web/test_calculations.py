import base64
import io
import re
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from config.document import Section
from config.document import _types_within as types_within
from controller.jobs.catalogue import METHODS
from tests.controller.jobs.paper import FILES, INSTRUMENTS, close
from tests.controller.jobs.test_journals import GAUGED

PATH = "/api/v1/calculations"


def uploads(**files):
    return {name: base64.b64encode(data).decode() for name, data in (FILES | files).items()}


def dip(level_mm, density_kg_m3):
    state = {"level_mm": level_mm, "temperature_c": 20, "density_kg_m3": density_kg_m3}
    return {
        "method": "static",
        "rod": "steel",
        "level_error_mm": 2,
        "table_error_pct": 0.25,
        **INSTRUMENTS,
        "states": [state],
    }


def calculate(web, job, **keys):
    response = web.post(PATH, {"job": job, **keys}, role="operator")
    assert response.is_success, response.text
    return response.json()


def test_a_job_with_uploads_is_worked_out_and_not_saved(web):
    job = {key: value for key, value in GAUGED.items() if key != "cars"} | {"cars_file": "cars"}
    found = calculate(web, job, files=uploads(cars=b"level_cm;temperature_c\n280;20\n240;20"))
    assert (found["total"]["mass_t"], found["saved"]) == (close(130 * 0.95), None)
    assert web.get(PATH) == []


def test_a_path_in_a_job_is_never_read(web):
    table = str(web.bench.site.resolve("table.csv"))
    for job in (
        GAUGED | {"table": table},
        GAUGED | {"table": "table.csv"},
        {"method": "rail-gauging", "cars_file": table},
    ):
        response = web.post(PATH, {"job": job}, role="operator")
        assert response.status_code == 422
        assert "was not sent with the job" in response.json()["detail"]


def test_a_saved_result_is_sealed_listed_and_printed(web):
    found = calculate(web, GAUGED, files=uploads(), save=True, note="<b>Waybill 7</b>")
    saved = found["saved"]
    assert web.get(f"{PATH}/{saved['id']}") == found
    assert [each["saved"] for each in web.get(PATH)] == [saved]
    assert web.get(PATH, before=saved["id"]) == []
    record = web.recorder.record(saved["id"])
    assert (record.who, web.recorder.check_chain().fault) == ("operator", None)

    act, readings, results = (paper["url"] for paper in saved["papers"])
    assert web.http.get(f"/calculations/saved/{saved['id']}").headers["location"] == act
    page = web.http.get(act).text
    assert all(text in page for text in ("66.025", "11.6.3.1 (12)", record.hash, "&lt;b&gt;Waybill 7"))
    in_russian = web.http.get(readings, params={"format": "csv"}, headers={"Accept-Language": "ru"}).text
    assert "62;74354689;2800;20;70,000;0,500;950,0" in in_russian
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(web.http.get(results, params={"format": "xlsx"}).content)
    )
    assert ["Whole train", "", "", "", "", 69.5, 66.025, 0.58, 65.365, 0.6] in book.get_sheet_by_index(
        0
    ).to_python()
    for missing in (f"{saved['id']}/zh", f"{saved['id'] - 1}", f"{10**30}/act"):
        assert web.http.get(f"{PATH}/{missing}").status_code == 404


@pytest.mark.parametrize(("off_mm", "agrees"), [(4, True), (6, False), (-6, False)])
def test_a_dip_beside_the_live_figure(web, off_mm, agrees):
    # In a prism at 1000 mm the two limits are 0.37 % and 0.31 %, which allow 0.48 %, or 4.8 mm.
    truth = web.bench.tanks["1"]
    truth.temperature_c = 20
    web.run(20)
    found = calculate(web, dip(1000 + off_mm, truth.density_kg_m3), tank="1")["comparison"]
    assert found["live_mass_t"] == web.get("/api/v1/tanks/1")["mass_t"]
    assert found["difference_t"] == pytest.approx(found["live_mass_t"] * off_mm / 1000, abs=0.001)
    assert found["agrees"] is agrees


def test_a_lost_gauge_gives_no_verdict_and_an_expired_table_a_warning(make_web):
    web = make_web(table_expires=date(2001, 1, 1))
    web.bench.line_cut = True
    web.run(5)
    found = calculate(web, dip(1000, 830), tank="1", save=True)
    assert (found["comparison"]["live_mass_t"], found["comparison"]["agrees"]) == (None, None)
    assert found["warnings"] == ["the tank's calibration table expired on 2001-01-01"]
    assert "Not compared" in web.http.get(found["saved"]["papers"][0]["url"]).text


def test_bad_requests_name_their_place(web):
    for body, where in (
        ({"job": dip(1000, 830), "tank": "9"}, "tank"),
        ({"job": GAUGED, "tank": "1"}, "tank"),
        ({"job": dip(1000, 830) | {"table": "a.csv"}, "tank": "1"}, "table"),
        ({"job": dip(1000, 0.83), "tank": "1"}, "states[1].density_kg_m3"),
        ({"job": dip(9000, 830), "tank": "1"}, "states[1]"),
        ({"job": GAUGED, "files": {"62.csv": "0,0"}}, "files.62.csv"),
        ({"job": {"method": ["static"]}}, "method"),
        ([], ""),
    ):
        response = web.post(PATH, body, role="operator")
        assert (response.status_code, response.json()["problems"][0]["where"]) == (422, where)


def test_without_the_database_it_calculates_but_does_not_save(web):
    web.recorder.close()
    assert calculate(web, GAUGED, files=uploads())["meets_limit"] is True
    assert (
        web.post(PATH, {"job": GAUGED, "files": uploads(), "save": True}, role="operator").status_code == 503
    )
    assert web.http.get("/calculations").status_code == 200


def keys_of(model):
    for key, field in model.model_fields.items():
        sections = [
            kind
            for kind in types_within(field.annotation)
            if isinstance(kind, type) and issubclass(kind, Section)
        ]
        yield from keys_of(sections[0]) if sections else [key]


def test_every_key_of_every_method_has_a_field_on_its_form(web):
    from_files = {"method", "table", "tables", "cars_file"}
    for method, declared in METHODS.items():
        fields = re.findall(r'data-key="([^"]+)"', web.http.get(f"/calculations/{method}").text)
        assert set(keys_of(declared.model)) - from_files <= set(re.findall(r"\w+", " ".join(fields))), method
