"""Headings whose words could be taken for another unit, or hide a second tank."""

import pytest

from config.problems import BadInputError
from config.tables import parse_table
from tests.config.tables.samples import EXPECTED, ROWS, points, text


def read(*headings, rows=ROWS, separator=";"):
    return parse_table(text([*headings, *rows], separator).encode(), "tank.csv")


@pytest.mark.parametrize("level", ["Уровень по метроштоку, см", "Показания метроштока, см", "Футшток, см"])
def test_a_rod_is_not_a_unit(level):
    assert points(read((level, "Объём, л"))) == EXPECTED


def test_an_inch_mark_is_a_unit():
    assert read(('Height (")', "Litres")).table.top_mm == pytest.approx(ROWS[-1][0] * 25.4)


def test_the_first_block_shows_that_commas_part_thousands_in_all():
    halves = zip(ROWS[:100], ROWS[100:], strict=True)
    rows = [(a, f'"{low:,}"', b, f'"{high:,}"') for (a, low), (b, high) in halves]
    assert points(read(("cm", "Litres") * 2, rows=rows, separator=",")) == EXPECTED


def test_two_tanks_under_one_merged_heading_are_refused():
    rows = [(level, volume, volume * 2) for level, volume in ROWS]
    with pytest.raises(BadInputError, match="several tanks"):
        read(("Уровень, см", "Объём, л", ""), ("", "тип 62", "тип 66"), rows=rows)


def test_a_multiplier_after_the_unit_is_refused():
    with pytest.raises(BadInputError, match="×1000"):
        read(("Level, cm", "Volume, l x 1000"))


def test_plain_gallons_under_an_imperial_title_are_refused():
    title = ("Chart in Imperial gallons",)
    with pytest.raises(BadInputError, match="imperial"):
        read(title, ("cm", "Gallons"))
    assert read(title, ("cm", "US gallons")).table.full_m3 == pytest.approx(ROWS[-1][1] * 0.003785411784)
    assert read(title, ("cm", "Imp. gallons")).table.full_m3 == pytest.approx(ROWS[-1][1] * 0.00454609)
