"""An engineer's afternoon, against the real service on a simulated line."""

import pytest
from playwright.sync_api import expect

from config.site_loader import load_site
from tests.browser.sizes import resized
from tests.support.browser import PANEL, PHONE, layout_faults, log_in
from tests.support.running import wait_for

# The same tank, found to hold 12 litres to the millimetre. The file names no units.
TABLE = "Уровень;Объём\n" + "".join(f"{cm};{cm * 120}\n" for cm in range(301))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_commissioning_a_tank(make_rig, open_page):
    rig = make_rig(tank={"vents_freely": None})
    rig.path.write_text(f"# Kept by hand\n{rig.path.read_text()}")
    service = rig.run()
    page = open_page(f"{service.url}/commissioning")
    expect(page.locator("[data-device=p1]")).to_contain_text("77.46 mbar")
    page.get_by_role("link", name="Settings", exact=True).click()
    page.wait_for_load_state()
    expect(page.locator("#cautions")).to_contain_text("vents freely, or name its “Vapour pressure” sensor")

    table = {"name": "РВС 1.csv", "mimeType": "text/csv", "buffer": TABLE.encode("cp1251")}
    page.locator("#table-file").set_input_files(table)
    log_in(page, "engineer")
    expect(page.locator("#table-refusal")).to_contain_text("does not state the unit of level")
    page.get_by_label("Unit of level").select_option("cm")
    expect(page.locator("#table-refusal")).not_to_contain_text("unit of level")
    page.get_by_label("Unit of volume").select_option("l")
    expect(page.locator("#table-view")).to_contain_text("Rows: 301. Top: 3\xa0000 mm, 36.000 m³.")
    expect(page.locator(".curve polyline")).to_have_count(2)

    page.get_by_label("Next verification").fill("31.12.2099")
    page.get_by_label("Grade").fill("<b>ДТ</b>")
    page.get_by_label("vents freely").check()
    wait_for(lambda: service.tank("1")["rate_m3_h"] == 0)
    press(page, "Enter a dip…")
    page.get_by_label("Level by the tape").fill("1012,0")
    press(page, "Add the dip")
    expect(page.locator("#dips")).to_contain_text("Hуст = 72.0 mm")
    press(page, "Use these values")

    before = rig.path.read_text()
    page.get_by_label("H0.95, the pump stops").fill("1500")
    expect(page.locator("[data-percent-of=trip_level_mm]")).to_have_text("50.0 % of capacity")
    press(page, "Check and apply…")
    expect(page.locator("#apply-bar .error")).to_contain_text("H0.95, the pump stops, mm: 1500 must be above")
    press(page, "Set to 90 % and 95 % by volume")
    press(page, "Check and apply…")
    expect(page.locator(".differences")).to_contain_text("<b>ДТ</b>")
    assert rig.path.read_text() == before

    switchings = len(rig.depot.switchings)
    press(page, "Apply")
    expect(page.locator("#toasts")).to_have_text("The settings are saved and in force")
    service.wait_tank("1", product="<b>ДТ</b>", level_mm=1012, volume_m3=pytest.approx(12.144, abs=0.01))
    assert (len(rig.depot.switchings), rig.permit("1")) == (switchings, True)
    assert rig.path.read_text().startswith("# Kept by hand\n")
    assert str(load_site(rig.path).tanks["1"].settings.table_expires) == "2099-12-31"

    press(page, "Run the proof test…")
    press(page, "Sound the horn and stop the pump")
    expect(page.locator("#proof-result dd")).to_have_text(["followed", "followed", "not wired"])
    assert not rig.permit("1")
    press(page, "Reset the trip")
    assert not rig.permit("1")
    press(page.locator("dialog[open]"), "Reset the trip")
    wait_for(lambda: rig.permit("1"))

    rig.inject("w1", "dead")
    page.get_by_role("link", name="Lines and devices").click()
    expect(page.locator("[data-device=w1]")).to_contain_text("no reply")


def test_isolating_a_tank_in_russian(web, open_page):
    page = open_page(f"{web.url}commissioning/1", role="engineer", language="ru", size=PHONE)
    press(page, "Вывести из работы…")
    page.locator("#isolation-dialog [name=reason]").fill("Зачистка")
    press(page, "Вывести из работы")
    expect(page.locator("#isolation-state")).to_contain_text("engineer · Зачистка")
    for size in resized(page, PANEL, PHONE):
        assert layout_faults(page) == [], size
    press(page, "Вернуть в работу")
    expect(page.locator("#isolate")).to_be_visible()
    assert web.bench.view().isolation is None
