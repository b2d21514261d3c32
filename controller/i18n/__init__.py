"""Russian and English for the panel and the printed forms. The catalogues are the `.po` files in `ru/`."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from string import Formatter
from typing import Any

from babel.messages.pofile import read_po

from calc.message import Message
from config.language import Language
from config.problems import Problem

NO_VALUE = "—"


@cache
def catalogue(language: Language) -> Mapping[str, str]:
    """English templates to their translations; empty for English itself."""
    entries: dict[str, str] = {}
    if language != "en":
        for resource in files(__package__).joinpath(language).iterdir():
            with resource.open("rb") as file:
                entries.update((str(m.id), str(m.string)) for m in read_po(file) if m.id and m.string)
    return entries


class Translator(Formatter):
    """Words and numbers in one language. Templates call it as `_`.

    >>> Translator("ru").number(12345.678, 2)
    '12\\xa0345,68'
    """

    def __init__(self, language: Language) -> None:
        self.language = language

    def __call__(self, text: str | Message | Problem, /, **values: object) -> str:
        if isinstance(text, Problem):
            place = self(text.where) if isinstance(text.where, Message) else text.where
            return ": ".join(part for part in (text.file, place, self(text.message)) if part)
        if isinstance(text, Message):
            return self(text.template, **text.values)
        return self.format(self.text(text), **values)

    def text(self, english: str) -> str:
        """The translation as it stands, with no fields filled in."""
        return catalogue(self.language).get(english, english)

    def number(self, value: float | None, decimals: int) -> str:
        """With spaces between thousands, and a dash for an unknown value."""
        if value is None:
            return NO_VALUE
        return self._decimal_mark(f"{value:z,.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}"))

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Message | Problem):
            return self(value)
        text = format(value, format_spec)
        return self._decimal_mark(text) if isinstance(value, float | int) else text

    def _decimal_mark(self, number: str) -> str:
        return number.replace(".", ",") if self.language == "ru" else number
