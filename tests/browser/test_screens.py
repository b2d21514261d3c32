"""The screens on a bench, whose tanks hold 1000 mm = 10 m³ = 8.4 t."""

import json
import re
from itertools import islice

import pytest
from playwright.sync_api import expect

from controller.access.users import add_user
from tests.browser.sizes import resized
from tests.support.browser import DESK, PANEL, PHONE, layout_faults, log_in
from tests.support.running import PASSWORD, wait_for

SCREENS = (
    "/",
    "/tanks/1",
    "/tanks/1/fit",
    "/tanks/1/working",
    "/tanks/3/details",
    "/alarms",
    "/alarms/history?priority=high",
    "/audit",
    "/system",
)


def in_trouble(web):
    tanks = web.bench.tanks
    tanks["1"].level_mm = 2400
    tanks["2"].says = {"pressure_mbar": None}
    tanks["3"].says = {"density_kg_m3": None}
    web.bench.protection.isolate("4", "Петров", "зачистка")
    web.run(20)
    return web


def wait_live(page):
    expect(page.locator("#clock")).not_to_be_empty()


@pytest.mark.parametrize(("sizes", "language"), [([PHONE, PANEL], "ru"), ([DESK], "en")])
def test_nothing_is_cut_off_in_alarm(make_web, open_page, sizes, language):
    page = open_page(in_trouble(make_web(tanks=4)).url, size=sizes[-1], language=language)
    for path in SCREENS:
        page.goto(path)
        wait_live(page)
        for size in resized(page, *sizes):
            assert layout_faults(page) == [], (path, size)
            expect(page.locator("#silence")).to_be_in_viewport(ratio=1)


def test_four_tanks_fit_and_stale_never_looks_live(make_web, open_page):
    page = open_page(in_trouble(make_web(tanks=4)).url, language="ru")
    expect(page.locator(".mass strong")).to_have_text(["20,160 т", "—", "≈ 8,400 т", "8,400 т"])
    expect(page.locator(".level_mm dd")).to_have_text(["2 400 мм", "—", "≈ 1 000 мм", "1 000 мм"])
    expect(page.locator('[data-tank="2"] .status')).to_contain_text("Нет показаний 20 с")
    expect(page.locator("#totals b")).to_have_text("—")
    expect(page.locator("#isolated")).to_contain_text("Резервуар 4")
    assert page.evaluate("document.documentElement.scrollHeight") <= PANEL[1]


def test_24_tanks_fit_each_with_its_name_product_and_state(make_web, open_page):
    web = in_trouble(make_web(tanks=24))
    receipt = {"kind": "receipt", "waybill_mass_t": 9.85}
    assert web.post("/api/v1/tanks/24/operations", receipt, role="operator").is_success
    web.run(60, step_s=2, rise_mm_s={"24": 0.25})
    page = open_page(web.url, size=(1024, 768), language="ru")
    expect(page.locator(".tile .product-name")).to_have_text(["Diesel"] * 24)
    assert page.evaluate("document.documentElement.scrollHeight") <= 768
    assert layout_faults(page) == []
    expect(page.locator('[data-tank="1"] .state')).to_contain_text("H0.95Насос остановлен")
    expect(page.locator('[data-tank="5"] .state')).to_have_text("В покое")
    # 15 mm have come in, and 1225 mm are left to H0.9: 82 minutes at 0.25 mm/s.
    filling = page.locator('[data-tank="24"]')
    for whole in (re.compile(r"^H0.9 через 1 ч [12]\d мин$"), "0,13 из 9,85 т"):
        expect(filling.get_by_text(whole)).to_be_in_viewport(ratio=1)
    filling.click()
    expect(page.locator(".tank h2")).to_have_text("Резервуар 24")


def test_a_table_puts_trouble_first_but_never_under_a_finger(make_web, open_page):
    web = make_web(tanks=32)
    web.bench.tanks["32"].level_mm = 2300
    web.run(1)
    page = open_page(web.url)
    first = page.locator(".tank-table tbody tr").first
    expect(first).to_have_attribute("data-tank", "32")
    first.hover()
    page.mouse.down()
    web.bench.tanks["31"].level_mm = 2400
    web.run(1)
    expect(page.locator('[data-tank="31"]')).to_contain_text("Pump stopped")
    assert first.get_attribute("data-tank") == "32"
    page.mouse.move(0, 0)
    page.mouse.up()
    expect(first).to_have_attribute("data-tank", "31")
    page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    assert layout_faults(page) == []
    page.get_by_role("button", name="As pictures").click()
    page.reload()
    expect(page.locator(".tile")).to_have_count(32)


def test_a_pump_whose_relay_sticks_or_is_silent_is_not_called_stopped(web, open_page):
    web.bench.stuck_relays = {1: True}
    web.bench.tanks["1"].level_mm = 2400
    web.run(10)
    pump = open_page(web.url).locator(".pump b")
    expect(pump).to_have_text("Stop the pump by hand")
    web.bench.stuck_relays = {}
    web.run(5)
    expect(pump).to_have_text("Pump stopped")
    web.bench.module_answers = False
    web.run(5)
    expect(pump).to_have_text("Check the pump")


def test_markup_in_a_name_shows_as_those_characters(make_web, open_page):
    page = open_page(make_web(product="<b>ДТ</b>", name="<u>РГС</u>", site={"name": "<i>'База\"</i>"}).url)
    expect(page.locator(".product-name, #totals span")).to_have_text(["<b>ДТ</b>"] * 2)
    expect(page.locator(".tank h2")).to_have_text("<u>РГС</u>")
    expect(page.locator(".site-name")).to_have_text("<i>'База\"</i>")


def test_a_silent_connection_raises_the_veil_within_3_s(web, open_page):
    page = open_page(web.url, loses_service=True)
    page.clock.install(time=0)
    page.route("**/api/v1/live?*", lambda route: None)
    page.clock.pause_at(1000)
    page.goto("/")
    assert page.locator("#veil").is_hidden()
    page.clock.run_for(3000)
    assert page.locator("#veil").is_visible()


def test_a_state_that_waited_10_s_on_its_way_is_not_shown_as_live(web, open_page):
    def event(level_mm, sent_ms):
        state = web.get("/api/v1/state")
        state["tanks"][0]["level_mm"] = level_mm
        return f"data: {json.dumps(state)}\n: {sent_ms} ms\n\n"

    with web.http.stream("GET", "/api/v1/live?stamped=true") as stream:
        assert re.fullmatch(r": \d+ ms", next(islice(stream.iter_lines(), 1, None)))
    body = event(500, 20_000) + event(600, 19_000) + event(700, 10_000)
    page = open_page(f"{web.url}system", loses_service=True)
    page.route("**/api/v1/live?*", lambda route: route.fulfill(body=body, content_type="text/event-stream"))
    page.goto("/")
    expect(page.locator(".level_mm dd")).to_have_text("600 mm")


def test_the_trend_has_four_pens_thresholds_marks_a_gap_and_a_read_out(web, open_page):
    assert web.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator").is_success
    for step in range(60):
        web.bench.tanks["1"].says = {"pressure_mbar": None} if 20 <= step < 40 else {}
        web.run(10, step_s=2)
    page = open_page(f"{web.url}tanks/1", has_touch=True, size=(1024, 768))
    expect(page.locator(".pen .title")).to_have_text(
        ["Level, mm", "Mass, t", "Temperature, °C", "Density, kg/m³"]
    )
    expect(page.locator('[data-quantity="level_mm"] .line')).to_have_count(2)
    expect(page.locator("#chart .threshold")).to_have_text(["H0.9", "H0.95"])
    expect(page.locator(".operation-mark")).to_have_count(1)
    expect(page.locator('.alarm-mark[data-priority="critical"]')).to_have_count(1)
    box = page.locator("#chart").bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] - 50, box["y"] + 50)
    expect(page.locator(".readout b")).to_have_text(["1 000 mm", "8.400 t", "20.0 °C", "840.0 kg/m³"])
    expect(page.locator(".readout a")).to_have_text("Receipt No. 1")
    page.get_by_role("button", name="Pens").tap()
    page.get_by_label("Mass").uncheck()
    page.locator("#pens").get_by_role("button", name="Close").tap()
    expect(page.locator(".pen")).to_have_count(3)
    page.get_by_role("button", name="Year").click()
    expect(page.locator("#chart")).to_contain_text("2029-07")
    page.get_by_role("button", name="Earlier").click()
    expect(page.locator("#chart")).to_contain_text("No data for this period")


def test_a_drag_moves_the_trend_and_a_pinch_zooms_it(web, open_page):
    web.run(29)
    page = open_page(f"{web.url}tanks/1", has_touch=True, size=(1024, 768))
    period = page.locator("#chart .caption")
    expect(period).to_have_text("2029-12-31 23:00 — 2030-01-01 00:00")
    screen = page.context.new_cdp_session(page)
    plot = page.evaluate("document.querySelector('#chart .axis').getBoundingClientRect().toJSON()")

    def slide(*fingers):
        """Each goes from one share of the axis to another."""
        for kind, gone in (("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)):
            places = (plot["x"] + plot["width"] * (start + (end - start) * gone) for start, end in fingers)
            points = [{"x": x, "y": plot["y"]} for x in places]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    slide((0.25, 0.75))
    expect(period).to_have_text("2029-12-31 22:30 — 2029-12-31 23:30")
    slide((0.4, 0.2), (0.6, 0.8))
    expect(period).to_have_text("2029-12-31 22:50 — 2029-12-31 23:10")
    page.get_by_role("button", name="To the present").click()
    expect(period).to_have_text("2029-12-31 23:40 — 2030-01-01 00:00")


def test_the_alarm_history_leads_to_the_trend_and_offers_last_month(web, open_page):
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    web.bench.clock.advance(86_400)
    page = open_page(f"{web.url}alarms/history?kind=high", language="ru")
    page.locator("#log a").last.click()
    expect(page.locator("#chart .caption")).to_have_text("31.12.2029 23:30 — 01.01.2030 00:30")
    page.go_back()
    page.locator("#preset").select_option(label="Прошлый месяц")
    expect(page.locator("#log")).to_have_text("По этому отбору записей нет.")
    expect(page.locator("[name=to]")).to_have_value("31.12.2029")


def test_will_it_fit_on_the_keypad_with_a_decimal_comma(web, open_page):
    page = open_page(f"{web.url}tanks/1/fit", language="ru", has_touch=True)
    wait_live(page)
    page.get_by_role("button", name="тонны").tap()
    page.locator("[name=amount]").tap()
    for key in "4,2":
        page.locator("#keyboard").get_by_role("button", name=key, exact=True).tap()
    expect(page.locator("#outlook")).to_contain_text(re.compile(r"^Поместится.*1\s500\sмм"))
    page.locator("[name=amount]").fill("12")
    expect(page.locator(".verdict")).to_contain_text("Не поместится")


def test_a_comma_that_may_mean_thousands_never_gets_the_answer_that_it_fits(web, open_page):
    page = open_page(f"{web.url}tanks/1/fit")
    page.locator("[name=amount]").fill("20,000")
    expect(page.locator(".verdict")).to_have_text("Enter whole litres, with no point or comma")
    page.get_by_role("button", name="tonnes").click()
    expect(page.locator(".verdict")).to_have_text("Enter a number above zero")


def test_a_page_left_open_gets_new_reminders(web, open_page):
    page = open_page(f"{web.url}alarms")
    page.clock.install()
    page.reload()
    wait_live(page)
    expect(page.locator(".notices")).to_be_hidden()
    web.bench.clock.advance(100 * 86_400)
    wait_for(lambda: web.service.custody.checks_waiting)
    page.clock.fast_forward(60_000)
    expect(page.locator(".notices")).to_contain_text("Checks that are due")


def test_logging_in_with_no_keyboard_but_the_screens(web, open_page):
    add_user(web.service.site.data_dir, "Ян", "operator", "Qwerty1!")
    page = open_page(web.url, language="ru", has_touch=True)
    page.locator("#user").tap()
    shift, layout, enter = "Заглавные", "Другая раскладка", "Далее"
    for key in (*"янн", "Стереть", enter, layout, shift, *"Qwerty1", layout, "!", enter):
        page.locator("#keyboard").get_by_role("button", name=key, exact=True).tap()
    expect(page.locator("#user")).to_have_text("Ян")
    expect(page.locator("#keyboard")).to_be_hidden()


def test_the_keyboard_leaves_with_a_login_that_the_page_asked_for(web, open_page):
    page = open_page(f"{web.url}calculations/mass-meter", has_touch=True)
    page.locator("[name=mass_t]").fill("10")
    page.locator("[name=mass_error_pct]").fill("0.25")
    page.get_by_role("button", name="Calculate").tap()
    page.locator("#login [name=name]").fill("operator")
    page.locator("#login [name=password]").fill(PASSWORD)
    page.locator("#keyboard").get_by_role("button", name="Next").tap()
    expect(page.locator("#result")).to_contain_text("10.000")
    expect(page.locator("#keyboard")).to_be_hidden()


def test_a_locked_panel_shows_no_tank_but_still_silences(make_web, open_page):
    web = make_web(panel={"login_to_view": True})
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    page = open_page(web.url)
    expect(page.locator("main")).to_contain_text("Log in to continue")
    expect(page.locator("#first-alarm")).to_have_text("Log in to see the alarms")
    with page.expect_response("**/silence"):
        page.locator("#silence").click()
    assert not web.bench.relay("horn")
    page.locator("#log-in-to-view").click()
    log_in(page, "operator")
    expect(page.locator(".mass strong")).to_have_text("19.320 t")
    web.bench.clock.advance(31 * 60)
    expect(page.locator("main")).to_contain_text("Log in to continue")


def test_the_language_and_the_night_theme_are_remembered(web, open_page):
    page = open_page(web.url)
    page.locator("#open-menu").click()
    page.get_by_role("button", name="Night").click()
    page.get_by_role("button", name="Русский").click()
    expect(page.locator("#first-alarm")).to_have_text("Тревог нет")
    expect(page.locator("html")).to_have_attribute("data-theme", "night")
