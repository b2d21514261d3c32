"""The routes of metered flows, transfers, corrections and states measured by hand."""

import math

import pytest

from config.site_loader import load_site
from controller.access.users import change_user
from controller.custody.verification import verify_archive
from tests.controller.web.test_custody import API, posted, put, receive

DIP = {"level_mm": 1000, "temperature_c": 20, "density_kg_m3": 840}
NOW = "2030-01-01T00:00:01Z"


def sale(reference="a", **keys):
    return {"reference": reference, "time": NOW, "kind": "issue", "volume_l": 100} | keys


def sheet(web, path, **query):
    response = web.http.get(path, params={"format": "csv", **query})
    assert response.status_code == 200, response.text
    return response.text


def test_an_act_shows_sales_a_correction_and_who_and_what_measured(make_web):
    web = make_web(table_number="17", table_date="2029-05-04")
    path = web.bench.site.path
    text = path.read_text().replace('id = "b1"', 'id = "b1"\nserial = "A-77"')
    path.write_text(f'{text}\n[books]\nmethod_attestation = "205-12/RA"\n')
    web.bench.protection.configure(load_site(path))
    change_user(web.bench.site.data_dir, "operator", full_name="Ivanov I. I.", position="Storekeeper")

    number = posted(web, "/tanks/1/operations", {"kind": "receipt", "waybill_mass_t": 10_164})["id"]
    booked = posted(web, "/tanks/1/metered", {"entries": [sale(), sale(), sale(volume_l=5)]})
    assert booked == {"accepted": 1, "repeated": 2, "differing": ["a"], "mass_t": -0.084}
    put(web, 2200)
    closed = posted(web, f"/operations/{number}/close")
    assert [closed[key] for key in ("change_t", "metered_t", "net_t", "waybill_is_far")] == [
        10.08,
        -0.084,
        10.164,
        True,
    ]

    corrected = posted(
        web, f"/operations/{number}/correct", {"reason": "kilograms", "waybill_mass_t": 10.164}
    )
    assert corrected == web.get(f"{API}/operations/{number}")
    assert (corrected["waybill_comparison"]["difference_t"], corrected["seal"]) == (0, closed["seal"])
    assert [(v["waybill_mass_t"], v["reason"]) for v in corrected["history"]] == [
        (10_164, None),
        (10.164, "kilograms"),
    ]
    act = sheet(web, f"/records/{number}")
    for printed in (
        "10164.000",
        "kilograms",
        "-0.084",
        "δN = 0.05",
        "No. 17 of 04.05.2029",
        "A-77",
        "205-12/RA",
    ):
        assert printed in act
    assert "Storekeeper, Ivanov I. I." in act


def test_a_transfer_is_one_act_and_act_numbers_have_no_gaps(make_web):
    web = make_web(tanks=2)
    first = receive(web)
    posted(web, "/inventories")
    opened = posted(web, "/transfers", {"from": "1", "to": "2"})
    assert web.post(f"{API}/operations/{opened['id']}/close", role="operator").status_code == 409
    assert web.post(f"{API}/tanks/2/operations", {"kind": "issue"}, role="operator").status_code == 409
    web.bench.tanks["2"].level_mm = 1998
    put(web, 1200)
    closed = posted(web, f"/transfers/{opened['id']}/close")
    assert [closed[key] for key in ("out_t", "in_t", "difference_t", "explained")] == [
        8.4,
        8.383,
        -0.017,
        True,
    ]
    assert "Act of transfer of product No. 2" in sheet(web, f"/records/{closed['receipt']['id']}")
    assert posted(web, f"/transfers/{opened['id']}/void", {"reason": "x"})["receipt"]["status"] == "voided"
    last = posted(web, "/tanks/2/operations", {"kind": "issue"})
    assert [record["act_number"] for record in (first, closed, last)] == [1, 2, 3]


def test_a_tank_with_a_dead_gauge_is_measured_by_hand(web):
    web.bench.tanks["1"].says = {"pressure_mbar": None}
    web.run(4)
    number = posted(web, "/tanks/1/operations", {"kind": "receipt", "manual": DIP})["id"]
    lab = {"level_mm": 2000, "temperature_c": 0, "lab_density_kg_m3": 840, "lab_temperature_c": 15}
    closed = posted(web, f"/operations/{number}/close", {"manual": lab})
    # Formula (20), with δK, 3 mm, 0.5 kg/m³, and β = 0.00084 with 0.2 °C twice.
    limit_pct = 1.1 * math.hypot(0.25, 0.3, 50 / 840, 0.0168, 0.0168, 0.05)
    assert closed["before"]["mass_error_pct"] == pytest.approx(limit_pct, abs=1e-4)
    # Formula (12) takes 20·3·12.5·10⁻⁶ off 20 m³, and the density rises by about 0.7 kg/m³ a degree.
    assert closed["after"]["volume_m3"] == 19.985
    assert closed["after"]["density_kg_m3"] == pytest.approx(850.6, abs=0.1)
    assert "manual" in closed["flags"]
    assert "measurement by ГОСТ Р 8.595" in sheet(web, f"/records/{number}")
    assert posted(web, "/inventories", {"manual": {"1": DIP}})["products"][0]["mass_t"] == 8.4
    assert verify_archive(web.recorder).fault is None


def test_the_figure_that_was_shown_is_the_one_that_is_sealed(web):
    number = posted(web, "/tanks/1/operations", {"kind": "receipt"})["id"]
    put(web, 2000)
    stale = posted(web, f"/operations/{number}/hold")
    put(web, 2100)
    assert (
        web.post(f"{API}/operations/{number}/close", {"held": stale["held"]}, role="operator").status_code
        == 409
    )
    shown = posted(web, f"/operations/{number}/hold")
    put(web, 2102)
    closed = posted(web, f"/operations/{number}/close", {"held": shown["held"]})
    assert closed["change_t"] == shown["outcomes"][0]["change_t"] == 9.24


def test_a_bad_request_names_its_field_and_changes_nothing(make_web):
    web = make_web(tanks=2)
    number, head = receive(web, waybill_mass_t=10)["id"], web.recorder.head()
    opening = {"kind": "receipt"}
    for path, body, field in [
        ("/tanks/1/metered", {"entries": [sale(), sale("b", volume_l=-1)]}, "entries[2].volume_l"),
        ("/tanks/1/metered", {"entries": [sale(), sale("b", time="2031-01-01T00:00")]}, "entries[2].time"),
        ("/tanks/1/metered", {"entries": [sale(time=5)]}, "entries[1].time"),
        ("/tanks/1/metered", {"entries": [sale(mass_t=1)]}, "entries[1]"),
        ("/tanks/1/metered", {"entries": [sale(volume_l=1e9)]}, "entries[1].volume_l"),
        ("/tanks/1/operations", opening | {"opened_at": NOW}, "closed_at"),
        ("/tanks/1/operations", opening | {"opened_at": "soon", "closed_at": NOW}, "opened_at"),
        ("/tanks/1/operations", opening | {"manual": DIP | {"level_mm": 2601}}, "manual.level_mm"),
        (
            "/tanks/1/operations",
            opening | {"manual": DIP | {"water_level_mm": 1001}},
            "manual.water_level_mm",
        ),
        ("/tanks/1/operations", opening | {"manual": DIP | {"density_kg_m3": 0.84}}, "manual.density_kg_m3"),
        ("/transfers", {"from": "1", "to": "1"}, "to"),
        ("/transfers", {"from": "9", "to": "1"}, "from"),
        ("/inventories", {"manual": {"9": DIP}}, "manual"),
        (f"/operations/{number}/correct", {"waybill_mass_t": 9}, "reason"),
        (f"/operations/{number}/correct", {"reason": "none", "waybill_mass_t": 10}, "waybill_mass_t"),
    ]:
        response = web.post(API + path, body, role="operator")
        assert (response.status_code, response.json()["problems"][0]["where"]) == (422, field), body
    assert web.post(f"{API}/transfers/{number}/close", role="operator").status_code == 404
    assert web.recorder.records(after=head.sequence, except_kinds=["login"]) == []


def test_a_tills_file_is_booked_once_and_a_bad_row_is_named(web):
    def upload(text):
        return web.post(f"{API}/tanks/1/metered-file", role="operator", content=text.encode("cp1251"))

    heading = "Отчёт АЗС\nЧек;Дата;Время;Резервуар;Объём, л;Сумма\n"
    rows = "7;31.12.2029;23:10;1;40,5;2500\n8;31.12.2029;23:15;2;30;1800\n9;31.12.2029;23:20;1;59,5;3600\n"
    assert upload(heading + rows).json() == {"accepted": 2, "repeated": 0, "differing": [], "mass_t": -0.084}
    assert upload(heading + rows).json()["repeated"] == 2
    assert upload(f"{heading}{rows}10;31.12.2029;23:30;1;-5;0\n").json()["problems"][0]["where"] == "row 6"
    assert upload(f"{heading}{rows}A;31.12.2029;23:30;;н/д;\n").json()["problems"][0]["where"] == "row 6"
    assert [flow["volume_l"] for flow in web.get(f"{API}/tanks/1/metered")] == [40.5, 59.5]


def test_the_journal_is_searched_filtered_and_exported(web):
    wanted = receive(web, waybill_number="ТТН 000123", counterparty="ООО «Берёзка»")
    other = posted(web, "/tanks/1/operations", {"kind": "issue", "counterparty": 'ИП "Ли" 100%'})
    for search, found in [("березка 123", [wanted]), ("ли", [other]), ('"ли" 100%', [other]), ("нет", [])]:
        assert [o["id"] for o in web.get(f"{API}/operations", search=search)] == [o["id"] for o in found]
    exported = sheet(web, "/operations", kind="receipt", to="1.1.30", **{"from": "1.1.30"})
    assert ("000123" in exported, "100%" in exported) == (True, False)
    assert "000123" not in sheet(web, "/operations", to="31.12.29")


def test_the_shift_report_has_the_stock_the_alarms_and_what_is_still_open(web):
    posted(web, "/tanks/1/operations", {"kind": "receipt"})
    put(web, 2300)
    report = sheet(web, "/records/report")
    for printed in ("Shift report", "Receipt No. 1 is still open", "2300.0", "Level at H0.9"):
        assert printed in report
