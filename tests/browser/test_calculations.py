import pytest
from playwright.sync_api import expect

from tests.config.jobs.test_car_list import workbook
from tests.controller.jobs.paper import FILES
from tests.support.browser import PHONE, layout_faults, log_in, printed

# Their check digits hold, but for the last one's.
NUMBERS = [50000009, 50000017, 50000025, 50000033, 50000041, 50000058, 50000066, 50000074, 50000082, 50000091]


def upload(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def fill(page, values):
    for name, value in values.items():
        page.locator(f'[name="{name}"]:enabled').fill(value)


def test_a_train_of_ten_cars_goes_from_a_spreadsheet_to_a_printed_journal(web, open_page, tmp_path):
    rows = [
        [number, (62, 66)[place % 2], 280, 20, "да" if place % 4 == 0 else ""]
        for place, number in enumerate(NUMBERS)
    ]
    train = workbook(
        [["Состав № 7"], ["Номер цистерны", "Тип", "Взлив, см", "Температура, °C", "Проба"], *rows]
    )
    page = open_page(web.url + "calculations", language="ru")
    # The tables are chosen while the page's script is still on its way.
    page.route("**/calculations.js", lambda _: None)
    with page.expect_request("**/calculations.js"):
        page.get_by_role("link", name="в ж/д цистернах по замеру").click()
    page.locator(".tables").set_input_files(
        [upload(f"тип {name}", FILES[name]) for name in ("62.csv", "66.csv")]
    )
    page.unroute("**/calculations.js")
    expect(page.locator(".file").first).to_have_text("Выбрать файл…тип 62.csv, тип 66.csv")
    page.locator(".car-file").set_input_files(upload("состав.xlsx", train))
    log_in(page, "operator")
    expect(page.locator(".cars .row")).to_have_count(10)
    fill(page, {"lab_density_kg_m3": "950,0", "lab_temperature_c": "20"})
    page.get_by_role("button", name="Рассчитать").click()

    # Five cars of 70 m³ and five of 84 m³, at 950 kg/m³.
    expect(page.locator("#result .summary")).to_contain_text("731,500")
    expect(page.locator("#result .warning")).to_contain_text("50000091")
    assert layout_faults(page) == []
    page.get_by_role("button", name="Сохранить").click()
    page.get_by_role("link", name="Журнал В").click()
    expect(page.get_by_role("heading", name="Журнал обработки результатов измерений")).to_be_visible()

    (sheet,) = printed(page, tmp_path)
    assert all(str(number) in sheet for number in NUMBERS)
    assert (sheet.count("66,500"), sheet.count("79,800"), sheet.count("731,500")) == (5, 5, 1)


def test_a_table_kept_in_the_library_serves_a_train_beside_an_uploaded_one(web, open_page):
    page = open_page(web.url + "rail-cars", role="engineer")
    fill(page, {"type": "62"})
    page.locator("[name=file]").set_input_files(upload("old.csv", FILES["62.csv"]))
    page.get_by_role("button", name="Keep in the library").click()
    expect(page.locator("#library")).to_contain_text("75.000 m³")

    page.get_by_role("link", name="Calculate a train").click()
    cars = b"type,level_mm,temperature_c,density_kg_m3\n62,2800,20,950\n66,2800,20,950\n"
    page.locator(".car-file").set_input_files(upload("train.csv", cars))
    expect(page.locator(".cars .row")).to_have_count(2)
    page.locator(".tables").set_input_files(upload("66.csv", FILES["66.csv"]))
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#result .summary")).to_contain_text("154.000")


def test_a_dip_of_a_gauged_tank_is_shown_beside_the_gauge_until_a_reading_is_edited(web, open_page):
    truth = web.bench.tanks["1"]
    page = open_page(web.url + "calculations/static", role="operator", size=PHONE)
    page.get_by_label("Density measured").select_option(label="In place")
    readings = {"level_mm": 1001, "temperature_c": truth.temperature_c, "density_kg_m3": truth.density_kg_m3}
    fill(page, {f"states[1].{key}": str(value) for key, value in readings.items()})
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#result")).to_contain_text("The two agree within their limits")
    expect(page.locator("#comparison")).to_contain_text("1 000.0")
    assert layout_faults(page) == []

    fill(page, {"states[1].level_mm": "1100"})
    expect(page.locator("#result")).to_be_hidden()
    expect(page.locator("#save")).to_be_hidden()


@pytest.mark.parametrize(
    ("dips", "refusal"),
    [
        (["1500", "1504"], "In the tank: the readings 1500 and 1504 mm differ"),
        ([], "needs one of: “Level H, mm”"),
    ],
)
def test_a_refusal_speaks_in_the_forms_own_words(web, open_page, dips, refusal):
    page = open_page(web.url + "calculations/fuel-oil-tank", role="operator")
    readings = {"temperature_c": "60", "lab_density_kg_m3": "950", "lab_temperature_c": "40"}
    readings |= {f"dips_mm[{place}]": dip for place, dip in enumerate(dips, 1)}
    fill(page, {f"states[1].{key}": value for key, value in readings.items()})
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#job .error")).to_contain_text(refusal)
