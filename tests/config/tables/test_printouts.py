"""Typed printouts, whose cells only rules and spaces mark."""

import pytest

from config.tables import parse_table
from tests.config.tables.documents import plain_text, typed
from tests.config.tables.samples import EXPECTED, HALVES, ROWS, comma, litres, points


def read(text):
    return points(parse_table(text.encode(), "table"))


@pytest.mark.parametrize("rule", "I*:!")
def test_a_typewriters_rules(rule):
    assert read(plain_text(typed([[["DIP, cm", "LITRES"] * 2, *HALVES]], rule=rule))) == EXPECTED


def test_decimal_commas_in_both_columns_separate_nothing():
    rows = [[comma(10 * level), comma(volume)] for level, volume in ROWS]
    assert read(plain_text(typed([[["H, м", "V, м3"], *rows]]))) == EXPECTED


def test_a_fraction_with_the_inch_mark_stays_with_its_inches():
    rows = [(inch + half / 2, litres(2.54 * (inch + half / 2))) for inch in range(1, 70) for half in (0, 1)]
    cells = [
        [f'{level:.0f}"' if level % 1 == 0 else f'{level // 1:.0f} 1/2"', volume] for level, volume in rows
    ]
    expected = [(round(25.4 * level, 6), volume / 1000) for level, volume in rows]
    assert read(plain_text(typed([[["Dipstick Reading", "Litres"], *cells]]))) == expected


def test_add_ons_that_run_on_into_the_next_block_are_not_the_first_centimetres():
    rows = [(level, round(0.855 * level, 3)) for level in range(10, 81)]
    cells = [*rows[:36], *((mm, round(0.0855 * mm, 3)) for mm in range(1, 10)), *rows[36:]]
    lines = [[*left, *right] for left, right in zip(cells[:40], cells[40:], strict=True)]
    assert read(plain_text([[["см", "м3"] * 2, *lines]])) == [(10 * level, volume) for level, volume in rows]


def test_a_page_number_under_a_block_is_not_a_row_that_lost_its_level():
    lines = [[level, comma(volume), level + 10, comma(litres(level + 10))] for level, volume in ROWS[1:11]]
    assert read(plain_text([[["см", "м3"] * 2, *lines, ["", 1]]])) == EXPECTED[1:21]
