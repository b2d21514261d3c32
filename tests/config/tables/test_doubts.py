import random
import re

import pytest

from config.tables import parse_table
from tests.config.tables.samples import EXPECTED, ROWS, litres, points, text, xlsx

RU = ("Уровень, см", "Объём, л")


def warnings(rows, heading=RU):
    return [str(warning) for warning in parse_table(text([heading, *rows]).encode(), "t").warnings]


@pytest.mark.parametrize(
    ("level", "slip_l"),
    [(2, 15), (10, -20), (60, 9), (100, -60), (100, 100), (190, 18), (198, -15), (199, 60)],
)
def test_a_rising_value_off_the_curve_gets_the_expected_one(level, slip_l):
    rows = [(h, v + slip_l * (h == level)) for h, v in ROWS]
    (warning,) = warnings(rows)
    assert f"row {level + 2}: at {level} cm" in warning
    assert float(re.search(r"about (\d+) l", warning)[1]) == pytest.approx(litres(level), abs=4)
    assert points(parse_table(text([RU, *rows]).encode(), "t"))[level][1] == rows[level][1] / 1000


def uneven_levels():
    chance, level = random.Random(2), 0.0
    while (level := round(level + chance.uniform(0.3, 4), 1)) < 200:
        yield level


SOUND = {
    "every 10 cm": ROWS[::10],
    "every 25 cm": ROWS[::25],
    "to the very top": [(h, litres(h)) for h in range(201)],
    "uneven": [(h, litres(h)) for h in uneven_levels()],
    "rounded to tens": [(h, round(v, -1)) for h, v in ROWS],
    "a step that changes": ROWS[:20] + ROWS[20::5],
    "dosed, with noise": [(h, v + random.Random(h).randint(0, 4)) for h, v in ROWS],
    "vertical, with a cone and belts": [
        (h, round(min(h, 20) ** 3 * 0.7 + 840 * max(h - 20, 0) - 90 * max(h - 150, 0))) for h in range(900)
    ],
}


@pytest.mark.parametrize("shape", SOUND)
def test_a_sound_table_gets_no_warning(shape):
    assert warnings(SOUND[shape]) == []


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (ROWS[:80] + ROWS[120:], "no rows between 79 cm and 120 cm"),
        ([*ROWS[:199], (199, "")], "199 cm has no volume"),
        ([*ROWS, (260, 15900)], "no rows between 199 cm and 260 cm"),
        ([(h, h * 8000) for h in range(200)], "unlikely tank"),
        (
            [(h, v, v + 7, v + 9) for h, v in ROWS],
            "columns on the right were not read",
        ),
        ([*ROWS, ("Уровень, мм", "Объём, л"), *((mm, mm * 10) for mm in (2, 4, 6, 8))], "small table"),
        ([*ROWS[:199], ("Уровень, мм", "Объём, л"), (1990, litres(199))], "small table"),
        ([*ROWS, ("Погрешность 0,2 %",), ("Погрешность 0,5 %",)], "several errors"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_warned(rows, words):
    (warning,) = warnings(rows)
    assert words in warning


@pytest.mark.parametrize("figures", [(260, 16000), (1, 3)])
def test_two_figures_of_a_note_are_no_row(figures):
    read = parse_table(text([RU, *ROWS[30:], ("Подпись",), figures]).encode(), "t")
    assert points(read) == EXPECTED[30:]
    (warning,) = read.warnings
    assert "stands apart from the table, and was left out" in str(warning)


def test_a_sheet_that_was_not_read_is_named():
    read = parse_table(xlsx({"1": [RU, *ROWS], "2": [("", "", *row) for row in ROWS]}), "t")
    assert "sheet “2”, row 1: these rows were not read" in str(read.warnings[0])


def test_a_coefficient_in_the_wrong_unit_gives_way_to_the_slope():
    rows = [(*RU, "Коэффициент, м3/мм"), *((h, v, (litres(h + 1) - v) / 10) for h, v in ROWS)]
    read = parse_table(text(rows).encode(), "t")
    assert "coefficient disagrees" in str(read.warnings[0])
    assert read.table.capacity_m3_mm(1000) == pytest.approx(0.01)
