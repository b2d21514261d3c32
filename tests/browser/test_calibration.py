from playwright.sync_api import expect

from tests.browser.test_calculations import fill
from tests.support.browser import layout_faults


def test_a_typed_protocol_gives_a_sketch_a_curve_and_printed_forms(web, open_page):
    page = open_page(web.url + "calibration", role="engineer", language="ru")
    sizes = {"diameter_mm[1]": "2000", "diameter_mm[2]": "2004", "length_mm[1]": "10000"}
    fill(page, {f"courses[1].{key}": value for key, value in sizes.items()})
    page.get_by_role("button", name="Построить таблицу").click()
    expect(page.locator("#job .error")).to_contain_text("Внутренний диаметр D, мм: ")

    fill(page, {"courses[1].diameter_mm[2]": "2000"})
    page.get_by_role("button", name="Построить таблицу").click()
    expect(page.locator("#result h2")).to_contain_text("31,416")
    expect(page.locator("#result .curve")).to_be_visible()
    expect(page.get_by_alt_text("Эскиз резервуара")).to_be_visible()
    assert layout_faults(page) == []
    page.locator("#save").click()
    page.get_by_role("link", name="Протокол", exact=True).click()
    expect(page.locator("#paper")).to_contain_text("Таблица Б.6")
