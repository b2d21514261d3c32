"""Headings whose words could be taken for another unit, or hide a second tank."""

import pytest

from config.problems import BadInputError
from config.tables import parse_table
from tests.config.tables.samples import EXPECTED, ROWS, points, text


def read(*headings, rows=ROWS, separator=";"):
    return parse_table(text([*headings, *rows], separator).encode(), "tank.csv")


@pytest.mark.parametrize(
    "level", ["Уровень по метроштоку, см", "Показания метроштока, см", "Level meter, cm", "Футшток, см"]
)
def test_a_rod_is_not_a_unit(level):
    assert points(read((level, "Объём, л"))) == EXPECTED


def test_an_inch_mark_is_a_unit():
    assert read(('Height (")', "Litres")).table.top_mm == pytest.approx(ROWS[-1][0] * 25.4)


def test_the_first_block_shows_that_commas_part_thousands_in_all():
    halves = zip(ROWS[:100], ROWS[100:], strict=True)
    rows = [(a, f'"{low:,}"', b, f'"{high:,}"') for (a, low), (b, high) in halves]
    assert points(read(("cm", "Litres") * 2, rows=rows, separator=",")) == EXPECTED


@pytest.mark.parametrize(("upper", "lower"), [("Уровень, см", ""), ("", "Уровень, см")])
def test_two_tanks_under_one_merged_heading_are_refused(upper, lower):
    rows = [(level, volume, volume * 2) for level, volume in ROWS]
    with pytest.raises(BadInputError, match="several tanks"):
        read((upper, "Объём, л", ""), (lower, "тип 62", "тип 66"), rows=rows)


@pytest.mark.parametrize("volume", ["Volume, l x 1000", "Объём, 10³ л", "Volume ('000 litres)"])
def test_a_multiplier_is_refused(volume):
    with pytest.raises(BadInputError, match="×1000"):
        read(("Level, cm", volume))


def test_plain_gallons_under_an_imperial_title_are_refused():
    title = ("Chart in Imperial gallons",)
    with pytest.raises(BadInputError, match="imperial"):
        read(title, ("cm", "Gallons"))
    assert read(title, ("cm", "US gallons")).table.full_m3 == pytest.approx(ROWS[-1][1] * 0.003785411784)
    assert read(title, ("cm", "Imp. gallons")).table.full_m3 == pytest.approx(ROWS[-1][1] * 0.00454609)


@pytest.mark.parametrize("volume", ["Canadian gallons", "Gallons U.K."])
def test_other_names_of_the_imperial_gallon(volume):
    assert read(("cm", volume)).table.full_m3 == pytest.approx(ROWS[-1][1] * 0.00454609)


def test_two_small_volumes_show_the_thousands_of_a_coarse_chart():
    rows = [(6, 263), (12, 750), (18, '"1,373"'), (24, '"2,080"')]
    assert read(("Inches", "Litres"), rows=rows, separator=",").table.full_m3 == 2.08


def test_the_footnote_on_the_first_level_of_form_i3():
    (level, volume), *rest = ROWS
    assert points(read(("Уровень, см", "Объём, л"), rows=[(f"{level}¹⁾", volume), *rest])) == EXPECTED
