from collections import Counter
from string import Formatter

from calc.message import say
from controller.i18n import Translator, catalogue
from tests.support.catalogue import ROOT, all_texts


def fields(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None}


def test_every_text_has_a_translation_and_every_translation_a_text():
    assert all_texts() ^ set(catalogue("ru")) == set()


def test_a_translation_keeps_its_fields():
    assert [text for text, russian in catalogue("ru").items() if fields(text) != fields(russian)] == []


def test_russian_has_decimal_commas_in_numbers_but_not_in_users_text():
    message = say("{inner}: {value:.1f}, {name}", inner=say("Low level"), value=1.25001, name="v1.2 {x}")
    assert Translator("ru")(message) == "Низкий уровень: 1,3, v1.2 {x}"


def test_no_text_is_translated_twice():
    files = (ROOT / "controller/i18n/ru").iterdir()
    counts = Counter(
        line for file in files for line in file.read_text().splitlines() if line.startswith("msgid")
    )
    assert [line for line, count in counts.items() if count > 1] == []
