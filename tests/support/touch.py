"""A person at the panel PC, who has fingers and the on-screen keyboard and nothing else."""

_LAYOUT_KEY = "Другая раскладка"


class Finger:
    """Works a Russian page that was opened with `has_touch`. `taps` and `keys` count what it took."""

    def __init__(self, page):
        self.page = page
        self.taps = self.keys = 0

    def press(self, name, within=None):
        scope = within or self.page
        found = scope.get_by_role("button", name=name).or_(scope.get_by_role("link", name=name))
        self.tap(found.locator("visible=true").first)

    def tap(self, locator):
        self.taps += 1
        locator.tap()

    def field(self, label):
        return (
            self.page.locator("label")
            .filter(has_text=label)
            .locator("input, select")
            .locator("visible=true")
            .first
        )

    def choose(self, label, option):
        """The browser's own list opens with one tap and closes with another."""
        self.taps += 2
        field = self.field(label)
        field.select_option(field.locator("option", has_text=option).first.get_attribute("value"))

    def type(self, label, text):
        self.type_into(self.field(label), text)

    def type_into(self, field, text):
        self.tap(field)
        field.evaluate("field => field.setSelectionRange(field.value.length, field.value.length)")
        for _ in field.input_value():
            self._key("⌫")
        for sign in text:
            while not self._keyboard(sign.lower()).count():
                self.keys += 1
                self.page.get_by_label(_LAYOUT_KEY).tap()
            if sign.isupper():
                self._key("⇧")
            self._key(sign)

    def upload(self, name, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(name)
        chooser.value.set_files(path)

    def _keyboard(self, sign):
        return self.page.locator("#keyboard").get_by_text(sign, exact=True)

    def _key(self, sign):
        self.keys += 1
        self._keyboard(sign).tap()
