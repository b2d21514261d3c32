import itertools
import math
import re

from playwright.sync_api import expect

from tests.browser.sizes import resized
from tests.support.browser import PANEL, PHONE, layout_faults, log_in, printed

# The rows that annex В of the SIMON-3M method quotes, with a bottom and a top.
ANNEX_TABLE = """level_mm,volume_m3,capacity_m3_mm,error_pct
0,0,,
40,0.404,0.011,
700,16.482,0.033,0.20
2210,74.206,0.037,0.12
3000,100,,0.12
"""


def test_annex_v_through_the_simulator_prints_its_act_on_one_sheet(make_rig, open_page, tmp_path):
    rig = make_rig(files={"table.csv": ANNEX_TABLE}, tank={"product": "ДТ-А-К3"})
    rig.set("1", level_mm=700, water_mm=40, density_kg_m3=826.5, temperature_c=15.2)
    service = rig.run()
    service.wait_tank("1", mass_t=13.287)
    page = open_page(f"{service.url}/operations", language="ru")
    page.get_by_role("link", name="Приём").click()
    page.wait_for_load_state()
    page.get_by_label("Номер накладной").fill("000123")
    page.get_by_label("Масса по накладной").fill("47,6")
    expect(page.locator("#outlook")).to_contain_text("допустимо")
    page.get_by_role("button", name="Начать приём").click()
    log_in(page, "operator")
    expect(page.locator("#moved")).to_have_text("движения не было")

    rig.set("1", level_mm=2210, density_kg_m3=824.5, temperature_c=22.2)
    expect(page.locator("#moved")).to_have_text("+47,566 т ±0,23 %")
    expect(page.locator("#remarks")).to_contain_text("−0,034 т к накладной: в пределах")
    page.get_by_role("button", name="Завершить приём").click()
    page.get_by_role("dialog").get_by_role("button", name="Завершить приём").click()
    expect(page.locator("#paper h1")).to_contain_text("Акт приёма")

    (sheet,) = printed(page, tmp_path)
    assert "47,566 т ±0,23 %" in sheet
    assert re.search(r"13,287 +60,853", sheet)
    assert re.search(r"-0,034\s.*в пределах погрешности", sheet, re.DOTALL)
    assert "Аннулировать" not in sheet
    assert rig.command("verify", rig.path).returncode == 0


def test_a_small_issue_is_warned_of_and_a_mistake_is_voided(web, open_page):
    page = open_page(f"{web.url}operations/tanks/1?kind=issue", role="operator")
    page.get_by_label("Planned amount").fill("20")
    expect(page.locator("#outlook")).to_have_text("The tank holds less than that")
    page.get_by_label("Given in").select_option("l")
    expect(page.locator("#outlook .warning")).to_contain_text("the method allows ±0.65 %")
    page.get_by_role("button", name="Start the issue").click()
    page.locator("#ask-void").click()
    page.get_by_label("Reason for voiding").fill("wrong tank")
    page.get_by_label("Reason for voiding").press("Enter")
    expect(page.get_by_role("button", name="Start the receipt")).to_be_visible()
    assert web.get("/api/v1/operations")[0]["void"]["reason"] == "wrong tank"


def test_a_change_within_its_own_limit_has_the_limit_in_tonnes(web, open_page):
    web.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator").raise_for_status()
    web.bench.tanks["1"].level_mm += 1
    web.run(30)
    page = open_page(f"{web.url}operations/tanks/1")
    # A millimetre is 10 litres at 840 kg/m³, and each of the two 8.4 t is known to about 0.3 %.
    expect(page.locator("#moved")).to_have_text(re.compile(r"^\+0\.008 t ±0\.0[34]\d t$"))


def test_checks_and_an_inventory_each_lead_to_their_act(web, open_page):
    page = open_page(f"{web.url}records/checks", role="engineer")
    page.locator("[data-check=base_height]").click()
    for name, text in {
        "first_mm": "3004",
        "second_mm": "3005",
        "certified_mm": "3000",
        "members": "A, B",
    }.items():
        page.locator(f"[name={name}]").fill(text)
    page.locator("#base_height .primary").click()
    expect(page.locator("#paper")).to_contain_text("verification of the tank is required")
    page.get_by_role("link", name="Go back").click()
    page.wait_for_load_state()
    page.locator("[data-check=tape]").click()
    page.get_by_label("Level by the tape").fill("1001,5")
    page.locator("#tape .primary").click()
    expect(page.locator("#paper")).to_contain_text("within the tolerance")
    page.goto("/records")
    page.get_by_role("button", name="Take an inventory").click()
    expect(page.locator("#paper .totals")).to_contain_text("8.400")
    page.goto("/records/export")
    page.get_by_label("Period from").fill("31.02.2029")
    page.get_by_role("button", name="Save the file").click()
    expect(page.locator("#export .error")).to_contain_text("Period from: write a date")
    page.get_by_label("Period from").fill("31.12.2029 9.30")
    page.get_by_label("Period to").fill("2030-01-02")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the file").click()
    assert "1000.0" in download.value.path().read_text(encoding="utf-8")


def test_a_delivery_is_watched_with_no_warning_and_a_waybill_in_kilograms_is_questioned(web, open_page):
    web.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator").raise_for_status()
    page = open_page(f"{web.url}operations/tanks/1", role="operator")
    page.get_by_label("Mass on the waybill").fill("8.4")
    page.reload()
    web.run(100, step_s=1, rise_mm_s={"1": 2})
    expect(page.locator("#progress-text")).to_have_text("1.680 of 8.400 t on the waybill")
    # At 2 mm/s from 1200 mm, H0.9 is 520 s away and H0.95 is 595 s away.
    expect(page.locator("#now")).to_contain_text(re.compile(r"72\.0.*H0\.98 min.*H0\.959 min"))
    expect(page.locator("main :is(.warning, .note.danger)")).to_have_count(0)

    page.get_by_label("Mass on the waybill").fill("8400")
    page.get_by_label("Measure by hand").check()
    for label, text in {"by the tape": "2700", "temperature T": "20", "Density of the sample": "840"}.items():
        page.get_by_label(label).fill(text)
    finish = page.locator("#closing .primary")
    finish.click()
    expect(page.locator("#closing .error")).to_have_text(re.compile("^Level by the tape, mm: is outside"))
    page.get_by_label("by the tape").fill("2000")
    finish.click()
    expect(page.get_by_role("dialog")).to_contain_text("That looks like kilograms")
    page.get_by_role("button", name="It is right").click()
    page.get_by_role("dialog").get_by_role("button", name="Finish the receipt").click()
    page.get_by_role("button", name="Correct the waybill").click()
    page.get_by_label("Mass on the waybill").fill("8.4")
    page.get_by_label("Reason for the correction").fill("kilograms")
    page.get_by_role("button", name="Seal the correction").click()
    expect(page.locator("#paper")).to_contain_text(
        re.compile(r"Corrections.*8.?400\.000.*8\.400.*kilograms", re.S)
    )


def test_a_delivery_that_the_waves_still_hide_is_not_called_short(make_web, open_page):
    web = make_web(site={"settling_time_s": 60})
    waving_mm = (1000 + 25 * math.sin(scan * 0.7) for scan in itertools.count())

    def run(seconds, rise_mm_s=0):
        for scan in range(2 * seconds):
            web.bench.tanks["1"].level_mm = next(waving_mm) + rise_mm_s * scan / 2
            web.bench.run(0.5)

    run(90)
    opening = {"kind": "receipt", "waybill_mass_t": 8.4}
    web.post("/api/v1/tanks/1/operations", opening, role="operator").raise_for_status()
    run(12, rise_mm_s=1)
    preview = web.get("/api/v1/tanks/1/operation-preview")
    assert (preview["level_has_moved"], preview["settles_in_s"]) == (False, 0)
    page = open_page(f"{web.url}operations/tanks/1")
    expect(page.locator("#progress-text")).to_contain_text("of 8.400 t on the waybill")
    expect(page.locator("#now")).to_contain_text("Settling—")
    expect(page.locator("main :is(.warning, .note.danger)")).to_have_count(0)


def test_a_transfer_is_made_and_a_movement_is_booked_on_the_panel(make_web, open_page):
    web = make_web(tanks=3)
    for level_mm in [1000] * 6 + [2000] * 22:
        web.bench.tanks["3"].level_mm = level_mm
        web.run(10, step_s=2)
    page = open_page(f"{web.url}records/movements", role="operator")
    page.get_by_role("button", name="Book the receipt").click()
    page.get_by_role("button", name="Seal the act").click()
    expect(page.locator("#paper")).to_contain_text(re.compile(r"8\.400 t.*sealed after the fact", re.S))

    page.goto("/operations/tanks/1?kind=transfer")
    page.get_by_label("Into the tank").select_option("2")
    page.get_by_role("button", name="Start the transfer").click()
    expect(page.locator("#moved")).to_have_text("nothing moved")
    web.bench.tanks["1"].level_mm, web.bench.tanks["2"].level_mm = 500, 1500
    web.run(2)
    page.get_by_role("button", name="Finish the transfer").click()
    expect(page.get_by_role("dialog")).to_contain_text("Out 4.200 t, in 4.200 t")
    page.get_by_role("dialog").get_by_role("button", name="Finish the transfer").click()
    expect(page.locator("#paper h1")).to_have_text("Act of transfer of product No. 2")

    page.goto("/records/balance")
    page.get_by_role("button", name="Calendar").last.click()
    page.get_by_role("button", name="15", exact=True).click()
    expect(page.get_by_label("Period to")).to_have_value(re.compile(r"-15$"))


def test_every_screen_fits_in_russian(make_web, open_page):
    web = make_web(tanks=2, product="<b>ДТ</b>")
    opened = {
        "kind": "receipt",
        "counterparty": "ООО «Очень длинное название поставщика»",
        "waybill_mass_t": 5,
    }
    number = web.post("/api/v1/tanks/1/operations", opened, role="operator").json()["id"]
    for path in (f"operations/{number}/close", "inventories"):
        web.post(f"/api/v1/{path}", role="operator").raise_for_status()
    web.post("/api/v1/tanks/1/operations", opened, role="operator").raise_for_status()
    page = open_page(f"{web.url}operations", language="ru")
    expect(page.locator(".desks")).to_contain_text("<b>ДТ</b>")
    records = (
        "",
        "/balance",
        "/movements",
        "/metered",
        "/dips",
        "/checks",
        "/export",
        "/report",
        f"/{number}",
    )
    for path in (
        "/operations",
        "/operations/tanks/1",
        "/operations/tanks/2",
        "/operations/tanks/2?kind=transfer",
        *(f"/records{r}" for r in records),
    ):
        assert page.goto(path).ok
        for size in resized(page, PHONE, PANEL, (1024, 768)):
            assert layout_faults(page) == [], (path, size)
