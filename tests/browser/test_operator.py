"""An operator's day, in Chromium, against the real service and the simulated depot."""

import re

from playwright.sync_api import expect

from tests.support.browser import log_in
from tests.support.running import Service, wait_for


def test_fill_horn_silence_trip_refused_reset_draw_down_and_reset(rig, open_page):
    page = open_page(rig.run().url)
    card, strip = page.locator(".tank"), page.locator("#alarm-strip")
    silence = page.get_by_role("button", name="Silence the horn")
    expect(card).to_contain_text("8.400 t")
    expect(card).to_contain_text("Pump permitted")
    expect(strip).to_contain_text("No alarms")

    rig.fill("1", mm_s=15)
    expect(card).to_contain_text(re.compile(r"H0\.9 in .*↑ .*m³/h"))
    rig.rest("1")
    rig.set("1", level_mm=2800)
    expect(strip).to_contain_text("Tank 1 · Level at H0.9")
    wait_for(lambda: rig.horn("1"))
    silence.click()
    wait_for(lambda: not rig.horn("1"))
    expect(silence).to_be_hidden()

    rig.fill("1", mm_s=30)
    expect(card).to_contain_text("Pump stoppedthe level reached H0.95")
    wait_for(lambda: rig.horn("1") and not rig.permit("1"))
    rig.rest("1")
    page.locator("#first-alarm").click()
    expect(page).to_have_url(re.compile("/tanks/1$"))

    card.get_by_role("button", name="Reset").click()
    page.get_by_role("button", name="Reset the pump").click()
    expect(page.locator("#login")).to_be_visible()
    silence.click()
    wait_for(lambda: not rig.horn("1"))
    log_in(page, "operator")
    expect(page.locator("#toasts")).to_have_text("The pump cannot be reset yet: the level reached H0.95")
    page.get_by_role("button", name="Acknowledge").click()
    expect(page.locator(".unacknowledged")).to_have_count(0)

    rig.draw("1", mm_s=200)
    expect(strip).to_contain_text("No alarms")
    rig.rest("1")
    assert not rig.permit("1")
    card.get_by_role("button", name="Reset").click()
    page.get_by_role("button", name="Reset the pump").click()
    expect(card).to_contain_text("Pump permitted")
    wait_for(lambda: rig.permit("1"))

    history = "operator Trip reset"
    wait_for(lambda: page.goto("/alarms/history") and history in " ".join(page.inner_text("main").split()))


def test_losing_the_service_covers_the_page_and_it_comes_back_by_itself(rig, open_page):
    service = rig.run()
    page = open_page(service.url, role="operator", loses_service=True)
    expect(page.locator(".mass")).to_contain_text("8.400 t")
    service.kill()
    expect(page.locator("#veil")).to_contain_text("No data for")
    expect(page.locator(".mass")).to_be_hidden()

    rig.set("1", level_mm=2000)
    rig.path.write_text(rig.path.read_text().replace("127.0.0.1:0", service.url.removeprefix("http://")))
    service.start()
    expect(page.locator("#veil")).to_be_hidden()
    expect(page.locator(".mass")).to_contain_text("16.800 t")
    expect(page.locator("#user")).to_have_text("Log in")


def test_the_demo_says_that_it_is_one_and_its_controls_work_with_no_login(open_page):
    with Service("demo", "--listen", "127.0.0.1:0") as demo:
        page = open_page(demo.url)
        expect(page.locator(".simulated")).to_have_text("Simulation")
        card = page.locator('[data-tank="2"]')
        card.get_by_role("button", name="Start a tanker").click()
        expect(card).to_contain_text("↑")
        card.get_by_role("button", name="Break the sensor").click()
        expect(card).to_contain_text("Pump stoppedno valid pressure")
        assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
        page.close()
