import io

import pytest
from python_calamine import CalamineWorkbook

API = "/api/v1"
HOSTILE = '=HYPERLINK("x")<b>'


def posted(web, path, json=None, role="operator"):
    response = web.post(API + path, json, role=role)
    assert response.status_code == 200, response.text
    return response.json()


def put(web, level_mm):
    web.bench.tanks["1"].level_mm = level_mm
    web.run(1)


def receive(web, **waybill):
    number = posted(web, "/tanks/1/operations", {"kind": "receipt", **waybill})["id"]
    put(web, 2200)
    return posted(web, f"/operations/{number}/close")


def test_an_operation_needs_only_its_kind_and_closes_with_no_body(web):
    opened = posted(web, "/tanks/1/operations", {"kind": "receipt"})
    assert (opened["status"], opened["after"], opened["mass_t"]) == ("open", None, None)
    live = web.get(f"{API}/tanks/1")
    shared = live.keys() & opened["before"].keys()
    assert {"id", "time", "quality", "flags", "level_mm", "mass_t", "horn", "pump_permit"} <= shared
    assert {key: opened["before"][key] for key in shared} == {key: live[key] for key in shared}
    assert web.post(f"{API}/tanks/1/operations", {"kind": "issue"}, role="operator").status_code == 409

    put(web, 2200)
    preview = web.get(f"{API}/tanks/1/operation-preview")
    closed = posted(web, f"/operations/{opened['id']}/close")
    assert (closed["tank"], closed["kind"], closed["mass_t"], closed["change_t"]) == (
        "1",
        "receipt",
        10.08,
        10.08,
    )
    assert preview["outcome"].items() <= closed.items()
    assert web.get(f"{API}/operations/{opened['id']}") == closed
    assert web.get(f"{API}/operations", tank="1") == [closed]
    assert web.post(f"{API}/operations/{opened['id']}/close", role="operator").status_code == 409


def test_the_preview_says_why_an_operation_would_be_refused(web):
    web.bench.tanks["1"].says = {"pressure_mbar": None}
    web.run(4)
    assert "no pressure reading" in web.get(f"{API}/tanks/1/operation-preview")["refusal"]
    assert web.post(f"{API}/tanks/1/operations", {"kind": "issue"}, role="operator").status_code == 409


def test_bad_input_is_refused_and_records_nothing(web):
    number = posted(web, "/inventories")["id"]
    for path, body, status in [
        ("/tanks/9/operations", {"kind": "receipt"}, 404),
        ("/tanks/1/operations", {"kind": "theft"}, 422),
        ("/tanks/1/operations", {"kind": "receipt", "waybill_mass_t": 0}, 422),
        ("/tanks/1/operations", {"kind": "receipt", "waybill_mass_t": True}, 422),
        ("/tanks/1/operations", {"kind": "receipt", "counterparty": "x" * 201}, 422),
        ("/tanks/1/operations", {"kind": "receipt", "counterparty": "a\0b"}, 422),
        ("/tanks/1/tape-checks", {"tape_level_mm": -1}, 422),
        ("/tanks/1/base-height-checks", {"first_mm": 3000, "second_mm": 3003, "certified_mm": 3000}, 422),
        (f"/operations/{number}/close", None, 404),
        (f"/operations/{10**30}/close", None, 404),
        (f"/checks/{number}/void", {"reason": "not a check"}, 404),
        (f"/inventories/{number}/void", {"reason": "  "}, 422),
    ]:
        assert web.post(API + path, body, role="engineer").status_code == status, (path, body)
    assert not web.recorder.records(
        kinds=["operation_opened", "tape_check", "base_height_check", "record_voided"]
    )
    for path in ("/balance?from=2031-01-01&to=2030-01-01", "/tanks/1/samples.csv?from=2020-01-01"):
        assert web.http.get(API + path).status_code == 422


def test_only_an_engineer_voids_a_failed_check(web):
    check = posted(web, "/tanks/1/tape-checks", {"tape_level_mm": 990})
    assert (check["passed"], check["difference_mm"]) == (False, 10)
    assert web.get(f"{API}/reminders")[0]["status"] == "failed"
    path, reason = f"/checks/{check['id']}/void", {"reason": "misread"}
    assert web.post(API + path, reason, role="operator").status_code == 403
    voided = posted(web, path, reason, role="engineer")
    assert (voided["void"]["who"], web.get(f"{API}/checks")) == ("engineer", [voided])
    assert web.get(f"{API}/reminders")[0]["status"] == "ok"


def test_lists_come_newest_first_in_pages(web):
    numbers = [posted(web, "/inventories")["id"] for _ in range(5)]
    page = web.get(f"{API}/inventories", before=numbers[-1], limit=3)
    assert [inventory["id"] for inventory in page] == numbers[3:0:-1]


def test_the_balance_of_the_shift_so_far(web):
    receive(web)
    put(web, 2100)
    balance = web.get(f"{API}/balance")
    assert balance["start"] == "2029-12-31T20:00:00+00:00"
    assert [(a["receipts_t"], a["difference_t"]) for a in balance["tanks"] + balance["products"]] == [
        (10.08, -0.84)
    ] * 2


@pytest.mark.parametrize("address", ["/records/{id}", "/records/report"])
def test_users_text_stays_text_in_each_format_and_the_chains_head_is_printed(web, address):
    address = address.format(id=receive(web, counterparty=HOSTILE)["id"])
    page, csv, xlsx = (web.http.get(address, params={"format": form}) for form in ("html", "csv", "xlsx"))
    assert "&lt;b&gt;" in page.text
    assert web.recorder.head().hash in page.text
    assert "\"'=HYPERLINK" in csv.text
    cells = CalamineWorkbook.from_filelike(io.BytesIO(xlsx.content)).get_sheet_by_index(0).to_python()
    assert {HOSTILE, 10.08} <= {cell for row in cells for cell in row}


def test_a_voided_act_says_so_and_why(web):
    number = receive(web)["id"]
    assert posted(web, f"/operations/{number}/void", {"reason": "wrong tank"})["status"] == "voided"
    act = web.http.get(f"/records/{number}", params={"format": "csv"}).text
    assert act.lstrip("\ufeff").startswith("VOID")
    assert "Reason for voiding,wrong tank" in act


def test_a_shifts_report_is_named_so(web):
    period = {"from": "2029-12-31T08:00", "to": "2029-12-31T20:00", "format": "csv"}
    assert "Shift report" in web.http.get("/records/report", params=period).text
    assert "Shift report" not in web.http.get("/records/report", params=period | {"to": "2030-01-01"}).text


def test_samples_are_exported_in_the_sites_time_with_blanks_for_the_unknown(make_web):
    web = make_web(site={"time_zone": "Europe/Moscow"})
    web.bench.tanks["1"].says = {"pressure_mbar": None}
    web.run(10)
    response = web.http.get(f"{API}/tanks/1/samples.csv", headers={"Accept-Language": "ru"})
    assert response.content.decode("utf-8-sig").splitlines()[1:] == [
        "01.01.2030 03:00:01;измерено;1000,0;0,0;840,00;20,00;10,000;8,400;0,309",
        "01.01.2030 03:00:11;нет достоверных данных;;0,0;840,00;20,00;;;",
    ]
