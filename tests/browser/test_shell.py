"""What every page has: the login, the sound, the live stream and dialogs."""

import getpass

from playwright.sync_api import expect

from controller.access.users import add_user
from tests.support.browser import PHONE, layout_faults, log_in
from tests.support.running import PASSWORD, wait_for


def test_logging_in_by_a_name_and_a_pin_with_taps_alone(make_web, open_page):
    web = make_web(panel={"kiosk_user": getpass.getuser()})
    for name, pin in (("Иванов", "4071"), ("Петров", "8352")):
        add_user(web.service.site.data_dir, name, "operator", PASSWORD, pin=pin)
    page = open_page(web.url, language="ru", has_touch=True)
    page.locator("#user").tap()

    def press(*keys):
        for key in keys:
            button = page.locator("#login").get_by_role("button", name=key, exact=True)
            expect(button).to_be_in_viewport(ratio=1)
            button.tap()

    press("Петров", *"4071", "Войти")
    expect(page.locator("#login .error")).to_be_in_viewport(ratio=1)
    expect(page.locator("#keyboard")).to_be_hidden()
    assert layout_faults(page) == []
    press(*"8359", "Стереть", "2", "Войти")
    expect(page.locator("#user")).to_have_text("Петров")


def test_a_mute_browser_says_so_until_it_is_touched(web, open_page):
    page = open_page(web.url)
    # Playwright's own scripts count as a touch, so the browser's rule is played here.
    page.add_init_script(
        "globalThis.AudioContext = class extends AudioContext { constructor() { super(); this.suspend(); } }"
    )
    page.reload()
    page.get_by_role("button", name="No sound").click()
    expect(page.locator("#allow-sound")).to_be_hidden()


def test_eight_tabs_stay_live_when_the_one_with_the_stream_is_closed(web, open_page):
    first = open_page(f"{web.url}alarms", loses_service=True)
    others = [first.context.new_page() for _ in range(7)]
    for tab in others:
        tab.goto("/alarms")
        expect(tab.locator("#first-alarm")).to_have_text("No alarms")
    assert all(tab.evaluate("document.visibilityState") == "visible" for tab in others)
    first.close()
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    for tab in others:
        expect(tab.locator("#first-alarm")).to_contain_text("Level at H0.9")
    others[-1].get_by_role("button", name="Acknowledge all").click()
    log_in(others[-1], "operator")
    wait_for(lambda: not web.bench.relay("horn"))
    expect(others[0].locator("#alarms")).to_contain_text("Acknowledged by operator")


def test_the_buttons_of_a_long_dialog_stay_on_the_screen(web, open_page):
    page = open_page(web.url, size=(PHONE[0], 400))
    page.locator("#open-menu").click()
    menu = page.locator("#menu")
    expect(menu.locator(".tiles a").last).not_to_be_in_viewport()
    expect(menu.get_by_role("button", name="Close")).to_be_in_viewport(ratio=1)
