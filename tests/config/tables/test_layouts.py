"""Each way of laying out or saving one table gives the same rows, and no warning."""

import random

import pytest

from config.tables import parse_table
from tests.config.tables.samples import (
    EXPECTED,
    HALVES,
    ROWS,
    comma,
    litres,
    ods,
    points,
    printed_pages,
    text,
    xlsx,
)

RU, EN = ("Уровень, см", "Объём, л"), ("Level (cm)", "Volume (litres)")
M3 = [("Уровень, см", "Вместимость, м3"), *((level, comma(volume)) for level, volume in ROWS)]
TENS = [(tens, *(litres(tens + unit) for unit in range(10))) for tens in range(0, 200, 10)]
TENTHS = [(tens // 10, *volumes) for tens, *volumes in TENS]


def grouped(mark):
    return [(level, f"{volume:,}".replace(",", mark)) for level, volume in ROWS]


def printout():
    rule = "├──────────┼─────────────┤"
    body = (f"│{level:>8}  │{comma(volume):>11}  │" for level, volume in ROWS)
    return "\n".join(
        [
            "Таблица на резервуар N 4",
            rule,
            "│ Уровень, │ Вместимость │",
            "│    см    │   куб.м     │",
            rule,
            *body,
        ]
    )


def fixed_width():
    head = [
        "      Уровень        Объём       Погрешность,",
        "   наполнения, см    продукта,        %",
        "                        л",
    ]
    body = (
        f"{level:>12}{volume:>14}{'0,2' if level % 50 == 1 else '':>14}" for level, volume in grouped(" ")
    )
    return "\n".join([*head, "-" * 40, *body, "Лист 1 из 1"])


TEXTS = {
    "semicolons and decimal commas": text(M3),
    "tabs": text(M3, "\t"),
    "bars": text([("", *row, "") for row in [EN, ("---", "---"), *ROWS]], " | "),
    "colons": text([("", *row, "") for row in M3], " : "),
    "single spaces": text(M3, " "),
    "single spaces in lower case": text([("level_cm", "volume_l"), *ROWS], " "),
    "comma and space": text([EN, *ROWS], ", "),
    "quoted decimal commas": text([[f'"{cell}"' for cell in row] for row in M3], ","),
    "declared separator": "sep=;\n" + text(M3),
    "doubled tabs": text([RU], "\t") + text(ROWS, "\t\t"),
    "trailing separators": text([(*row, "", "") for row in [EN, *ROWS]], ","),
    "heading with line breaks": '"Уровень\nнаполнения,\nсм";"Объём,\nл"\n' + text(ROWS),
    "stray quote in a title": '"ООО Нефть\n' + text([RU, *ROWS]),
    "spaces between thousands": text([RU, *grouped(" ")]),
    "no-break spaces between thousands": text([EN, *grouped("\N{NO-BREAK SPACE}")], ","),
    "commas between thousands": text([EN, *((level, f'"{v}"') for level, v in grouped(","))], ","),
    "points between thousands": text([EN, *grouped(".")]),
    "printout with ruled lines": printout(),
    "fixed width": fixed_width(),
    "lined up with no-break spaces": fixed_width().replace(" ", "\N{NO-BREAK SPACE}"),
    "a printer's codes": text([("\x1b@\x0f\x1bEcm", "l", "cm", "l\x1bF"), *HALVES], "    "),
    "volume first": text([row[::-1] for row in [RU, *ROWS]]),
    "top down": text([RU, *ROWS[::-1]]),
    "shuffled": text([RU, *random.Random(1).sample(ROWS, len(ROWS))]),
    "rows printed twice": text([RU, *ROWS[:51], RU, *ROWS[50:]]),
    "double spaced": text([RU, *ROWS]).replace("\n", "\n\n"),
    "row numbers": text([("№ п/п", *RU), *((n, *row) for n, row in enumerate(ROWS, 1))]),
    "one tank named in a column": text([("tank", *EN), *(("T1", *row) for row in ROWS)], ","),
    "side by side": text([RU * 2, *HALVES]),
    "side by side, headed once": text([RU, *HALVES]),
    "tildes": text([EN, *ROWS], "~"),
    "units in the cells": text([("Уровень", "Объём"), *((f"{h} см", f"{v} л") for h, v in grouped(" "))]),
    "units in the cells alone": text([(f"{h} cm", f"{v} l") for h, v in ROWS], "   "),
    "numbers in the title": text([("Резервуар №", 217), ("Мёртвая полость, мм", 200), ("Днище", 950), *M3]),
    "pairs in ruled cells": text(
        [("", *["Уровень, см   Объём, м3"] * 2, "")]
        + [("", f"{a:>8}{comma(v):>13}", f"{b:>8}{comma(w):>13}", "") for a, v, b, w in HALVES],
        "|",
    ),
    "a data plate over bare units": text([("Site", "Safety factor"), ("CM", "LITRES"), *ROWS], "    "),
    "a page header among the rows": text([RU * 2, *HALVES[:50], ("DEPOT:", 731.4, 3, 2024), *HALVES[50:]]),
    "a total beside a row": text([RU * 2, (*ROWS[0], *ROWS[199]), (*ROWS[1], "Итого", 15699), *ROWS[2:199]]),
    "a table of belts": text([("Пояс", "Высота, мм", "Объём, л"), (1, 995, 7800), (2, 995, 7800), RU, *ROWS]),
    "a data plate's height and capacity": text([("Высота, мм", "Объём, м3"), (2000, 16), RU, *ROWS]),
    "a remark beside a printed row": text(
        [RU, *((h, f"{v:5}" + "    мёртвый остаток не откачивается" * (h == 0)) for h, v in ROWS)], "      "
    ),
    "a data plate on the left": text(
        [("", "", *RU), ("Высота, мм", 2000, *ROWS[0]), ("Объём, л", 15708, *ROWS[1])]
        + [("", "", *row) for row in ROWS[2:]]
    ),
    "the tank's size in a heading": text([("Уровень, см", "Объём РГС 15 м3, л"), *ROWS]),
    "a layer beside the running total": text(
        [(RU[0], "Объём слоя, л", RU[1]), *((h, litres(h + 1) - v, v) for h, v in ROWS)]
    ),
    "ten add-ons in blocks": text(
        [RU, *ROWS, *([n for mm in range(top, 11, 3) for n in (mm, 10 * mm)] for top in (1, 2, 3))]
    ),
    "add-ons among the rows": text(
        [RU, *ROWS[:100], ("мм", "л"), *((mm, 10 * mm) for mm in range(1, 10)), *ROWS[100:]]
    ),
    "two like tables of add-ons": text([RU, *ROWS, *[(mm, 10 * mm) for mm in range(1, 10)] * 2]),
    "side by side, units once": text([(*RU, "Уровень", "Объём"), *HALVES]),
    "units in a row of their own": text([("Dip", "Contents"), ("cm", "ltr"), *ROWS]),
    "units above the names": text([("cm", "l"), ("Level", "Volume"), *ROWS]),
    "units alone": text([("см", "литры"), *ROWS]),
    "symbols": text([("H, см", "V, дм3"), *ROWS]),
    "units in a note": text([("Levels in centimetres, volumes in litres",), ("Level", "Volume"), *ROWS]),
    "column numbers": text([RU, (1, 2), *ROWS[:90], ("Продолжение таблицы",), (1, 2), *ROWS[90:]]),
    "titles and totals": text(
        [
            ("Объём резервуара 15 м3",),
            ("Высота, мм", 2000),
            ("Погрешность", "0,2 %"),
            RU,
            *ROWS,
            ("Итого", 15698),
            (2025, "г."),
        ]
    ),
    "a title over bare units": text([("Объём резервуара:", "15 м3"), ("см", "л"), *ROWS]),
    "page numbers and a footer": text([RU, *ROWS[:90], ("Страница", 1), *ROWS[90:], ("Полный", 15708)]),
    "belts between rows": text([RU, ("1 пояс",), *ROWS[:150], ("2 пояс",), *ROWS[150:]]),
    "ullage beside level": text([("Ullage, cm", *EN), *((200 - h, h, v) for h, v in ROWS)]),
    "room left beside volume": text([(*RU, "Свободный объём, л"), *((h, v, 15708 - v) for h, v in ROWS)]),
    "mass and per cent": text(
        [(*RU, "Масса, т", "Объём, %"), *((h, v, v / 1200, v // 157) for h, v in ROWS)]
    ),
    "full capacity on every row": text([("Tank capacity, l", *EN), *((15708, *row) for row in ROWS)]),
    "litres and m3": text([(*RU, "Объём, м3"), *((h, v, comma(v)) for h, v in ROWS)]),
    "inches beside centimetres": text(
        [
            ("cm", "litres", "inches", "gallons"),
            *((h, v, round(h / 2.54, 1), round(v / 3.785)) for h, v in ROWS),
        ]
    ),
    "grid": text([("Вместимость, л",), ("Уровень, см", *range(10)), *TENS]),
    "grid with an empty corner": text([("Level in cm, volume in litres",), range(10), *TENS], " "),
    "grid with row numbers": text([("№", "см / л", *range(10)), *((n, *t) for n, t in enumerate(TENS, 1))]),
    "grid of tens": text([("Объём в литрах",), ("Десятки см", "Единицы"), ("", *range(10)), *TENTHS]),
    "grid in two units": text([("Объём, л",), ("дм \\ см", *range(10)), *TENTHS]),
    "grid on two pages": text([("л",), ("см", *range(10)), *TENS[:9], (2,), ("см", *range(10)), *TENS[9:]]),
    "grid with its side on the right too": text(
        [("л",), ("см", *range(10), "см"), *((*t, t[0]) for t in TENS)]
    ),
    "grid turned": text([("Объём, л",), *zip(("см", *range(10)), *TENS, strict=True)]),
    "levels along a row": text(
        [line for start in range(0, 200, 20) for line in zip(RU, *ROWS[start : start + 20], strict=True)]
    ),
    "printed pages": text(printed_pages()),
}

WORKBOOKS = {
    "printed pages": lambda: xlsx({"Титул": [["РГС-15", 7, 2025]], "Таблица": printed_pages()}),
    "a page a sheet": lambda: xlsx({"1": [RU, *ROWS[:70]], "2": [RU, *ROWS[70:140]], "3": ROWS[140:]}),
    "numbers stored as text": lambda: xlsx({"1": [[str(cell) for cell in row] for row in M3]}),
    "a hidden old table": lambda: xlsx({"new": [RU, *ROWS], "old": [RU, (1, 5), (2, 9)]}, hidden=["old"]),
    "merged headings": lambda: xlsx({"1": [(RU[0], "", RU[1], ""), *(("", h, "", v) for h, v in ROWS)]}),
    "text in one column": lambda: xlsx({"1": [[line] for line in text(M3).splitlines()]}),
    "thousands typed as text": lambda: xlsx(
        {"1": [EN, *((h, v if v < 1000 else f"{v:,}") for h, v in ROWS)]}
    ),
    "ods": lambda: ods([RU, *ROWS]),
}


@pytest.mark.parametrize("layout", TEXTS)
def test_text(layout):
    read = parse_table(TEXTS[layout].encode(), "tank.csv")
    assert [str(warning) for warning in read.warnings] == []
    assert points(read) == EXPECTED


@pytest.mark.parametrize("layout", WORKBOOKS)
def test_workbook_whatever_its_name(layout):
    read = parse_table(WORKBOOKS[layout](), "tank.csv")
    assert [str(warning) for warning in read.warnings] == []
    assert points(read) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1251", "cp866"])
def test_encodings_even_those_that_lose_the_cube(encoding):
    data = text(M3).replace("м3", "м³").replace("\n", "\r\n").encode(encoding, "replace")
    assert points(parse_table(data, "tank.csv")) == EXPECTED


def test_a_western_code_page():
    assert (
        points(parse_table(text([("Höhe (cm)", "Volume (m³)"), *M3[1:]]).encode("cp1252"), "t")) == EXPECTED
    )


def test_round_volumes_whose_zeros_were_left_off_are_no_sign_of_thousands():
    rows = [(100 + 10 * n, f"{1.125 * n + 1:.3f}".removesuffix(".000")) for n in range(50)]
    assert parse_table(text([("cm", "m3"), *rows]).encode(), "t").table.full_m3 == 56.125


def test_every_line_is_used_or_passed_over_for_a_reason():
    addons = [(mm, 10 * mm) for mm in range(1, 10)]
    rows = [("Резервуар №", 7), RU, *ROWS[:100], ("Лист", 2), *ROWS[100:], *addons]
    read = parse_table(text(rows).encode(), "t")
    assert [str(line) for line in read.passed_over[:4]] == [
        "t: row 1: “Резервуар № 7”: a title, a heading or a note",
        "t: row 2: “Уровень, см Объём, л”: a title, a heading or a note",
        "t: row 103: “Лист 2”: a header, a footer or a note among the rows",
        "t: row 204: “1 10”: add-ons for parts of a step; levels are interpolated instead",
    ]
    assert len(read.passed_over) + len(read.table.rows) == len(rows)


@pytest.mark.parametrize("levels", [range(1, 10), range(1, 40), [*range(1, 10), *range(10, 400, 10)]])
def test_the_first_rows_of_a_flat_bottom_are_not_add_ons(levels):
    read = parse_table(text([RU, *((level, 731 * level) for level in levels)]).encode(), "t")
    assert [row.level_mm for row in read.table.rows] == [10 * level for level in levels]


def test_zeros_that_fill_up_a_page_are_not_the_bottom():
    lines = [(*left, *right) for left, right in zip(ROWS[20:120], [*ROWS[120:], *[(0, 0)] * 20], strict=True)]
    assert points(parse_table(text([RU * 2, *lines]).encode(), "t")) == EXPECTED[20:]


def test_a_dos_printout():
    assert points(parse_table(printout().encode("cp866"), "TANK.TXT")) == EXPECTED


@pytest.mark.parametrize("rows", [ROWS, HALVES, [("Höhe", "Inhalt"), *ROWS], [("Уровень", "ДТ"), *ROWS]])
def test_without_headings_the_units_are_given(rows):
    assert points(parse_table(text(rows).encode(), "t", level_unit="см", volume_unit="Litres")) == EXPECTED


@pytest.mark.parametrize(
    ("level", "volume", "level_mm", "volume_m3"),
    [
        ("level_mm", "volume_m3", 4, 8),
        ("LevelCm", "VolumeLiters", 40, 0.008),
        ("Высота взлива, м", "Объем, куб. м", 4000, 8),
        ("Уровень (cм)", "Вместимость, дм^3", 40, 0.008),
        ("Level in mm", "Capacity in cubic metres", 4, 8),
        ("Depth (in.)", "US Gallons", 101.6, 8 * 231 * 0.0254**3),
        ("dip_in", "Volume (imp. gal)", 101.6, 0.03636872),
        ("УРОВЕНЬ НАПОЛНЕНИЯ H, ММ", "ЕМКОСТЬ ПРИ 20 °С, М 3", 4, 8),
    ],
)
def test_units(level, volume, level_mm, volume_m3):
    read = parse_table(text([(level, volume), (0, 0), (4, 8)]).encode(), "t")
    assert points(read)[1] == pytest.approx((level_mm, volume_m3))


def test_two_litres_at_one_centimetre_is_a_row_and_not_column_numbers():
    assert points(parse_table(text([RU, (1, 2), (2, 5), (3, 9)]).encode(), "t"))[0] == (10, 0.002)


def test_fractions_of_an_inch():
    read = parse_table(b"Inches,Gallons\n1/2,3\n1,9\n1 1/2,16\n", "t")
    assert [row.level_mm for row in read.table.rows] == [12.7, 25.4, 38.1]


def test_the_capacity_column_is_converted():
    table = parse_table(text(printed_pages()).encode(), "t").table
    assert table.rows[100].capacity_m3_mm == pytest.approx(2 * 5 / 1000)


def test_a_blank_error_takes_the_last_one_below():
    rows = [(*RU, "Погрешность, %"), (0, 0, ""), (10, 300, "±0,5"), (20, 800, "-"), (30, 1500, "0,3%")]
    table = parse_table(text(rows).encode(), "t").table
    assert [table.error_pct(level_mm) for level_mm in (100, 250, 300)] == [0.5, 0.5, 0.3]


def test_errors_formatted_as_percentages():
    table = parse_table(xlsx({"1": [(*EN, "Error"), (1, 9, 0.005), (2, 26, 0.0025)]}), "t").table
    assert [row.error_pct for row in table.rows] == [0.5, 0.25]


@pytest.mark.parametrize(
    ("title", "error_pct"),
    [
        ([["Погрешность определения вместимости", "", "0.25%"]], 0.25),
        ([["Погрешность определения вместимости²⁾: ± 0,2 %"]], 0.2),
        ([["Погрешность определения вместимости, %", 0.15]], 0.15),
        ([["Погрешность определения вместимости", 0.0025]], 0.25),
        ([["Погрешность определения вместимости"], ["±0,3 %"]], 0.3),
        ([["Uncertainty of the table: 0.1%"]], 0.1),
        ([["Погрешность измерения уровня 0,1 %"]], None),
        ([["Погрешность определения вместимости ____ по ГОСТ 8.346"]], None),
    ],
)
def test_the_error_on_a_title_page(title, error_pct):
    assert parse_table(xlsx({"Титул": title, "1": [RU, *ROWS]}), "t").table.stated_error_pct == error_pct
