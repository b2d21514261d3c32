"""Chromium, for tests that fail on any console error and on any request to another host.

    def test_a_page(web, open_page):
        page = open_page(web.url + "alarms", role="operator", language="ru", size=PHONE)
        expect(page.get_by_role("heading")).to_have_text("Тревоги")
        assert layout_faults(page) == []

With no `role`, the panel asks for a login when it needs one: answer with `log_in(page, "operator")`.
Outside pytest: `with chromium() as browser, Pages(browser) as open_page:`.
"""

import re
import subprocess
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.needs import program
from tests.support.running import PASSWORD, PATIENCE_S

PANEL, DESK, PHONE = (1024, 600), (1920, 1080), (390, 844)

# Chromium itself logs each refusal that the panel goes on to explain.
_REFUSAL = r"Failed to load resource: the server responded with a status of (401|403|409|413|422|429|503)"
_NO_ANSWER = r"Failed to load resource: net::ERR_"

_LAYOUT_FAULTS = """() => {
  const faults = [], name = (e) => `<${e.localName}> ${e.textContent.trim().slice(0, 40)}`;
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const e of document.querySelectorAll("body *:not(svg *, input, select, textarea, option)")) {
    const style = getComputedStyle(e);
    if (!e.checkVisibility() || style.display === "inline") continue;
    const scrolls = ["auto", "scroll"].includes(style.overflowX) || style.textOverflow === "ellipsis";
    if (!scrolls && e.scrollWidth > e.clientWidth + 1) faults.push(`too narrow: ${name(e)}`);
    if (e.matches("button, .button") && e.offsetHeight < 48) faults.push(`too low to press: ${name(e)}`);
  }
  return faults;
}"""


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"))


class Pages:
    """Called to open a page. `loses_service` excuses the browser's own notes of failed connections."""

    def __init__(self, browser):
        self._browser = browser
        self._contexts = []
        self._faults = []
        expect.set_options(timeout=PATIENCE_S * 1000)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        faults = list(self._faults)
        for context in self._contexts:
            context.close()
        assert not faults, "\n".join(faults)

    def __call__(self, url, *, role=None, language="en", size=PANEL, loses_service=False, **options):
        place = urlsplit(url)
        origin = f"{place.scheme}://{place.netloc}"
        context = self._browser.new_context(
            base_url=origin, viewport={"width": size[0], "height": size[1]}, **options
        )
        self._contexts.append(context)
        context.set_default_timeout(PATIENCE_S * 1000)
        context.add_cookies([{"name": "simon3m_language", "value": language, "url": origin}])
        excused = f"{_REFUSAL}|{_NO_ANSWER}" if loses_service else _REFUSAL

        def on_console(message):
            if message.type == "error" and not re.match(excused, message.text):
                self._faults.append(f"{message.text} ({message.location['url']})")

        def on_request(request):
            if not request.url.removeprefix("blob:").startswith((f"{origin}/", "data:")):
                self._faults.append(f"a request to another host: {request.url}")

        context.on("console", on_console)
        context.on("weberror", lambda error: self._faults.append(error.error.stack))
        context.on("request", on_request)
        page = context.new_page()
        page.goto(url)
        if role:
            page.locator("#user").click()
            log_in(page, role)
        return page


def log_in(page, name, password=PASSWORD):
    """Answer the login dialog."""
    dialog = page.locator("#login")
    dialog.locator("[name=name]").fill(name)
    dialog.locator("[name=password]").fill(password)
    dialog.locator("button.primary").click()
    expect(page.locator("#user")).to_have_text(name)


def layout_faults(page):
    """Whatever is wider than its place, or too small for a gloved finger."""
    return page.evaluate(_LAYOUT_FAULTS)


def printed(page, folder):
    """The text of each sheet that the printer would give."""
    page.pdf(path=folder / "printed.pdf", prefer_css_page_size=True)
    convert = [program("pdftotext", "poppler-utils"), "-layout", folder / "printed.pdf", "-"]
    return subprocess.check_output(convert, text=True).split("\f")[:-1]


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def open_page(browser):
    with Pages(browser) as pages:
        yield pages
