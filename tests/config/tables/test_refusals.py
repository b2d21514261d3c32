"""What cannot be read for certain is refused, with its place and its cure."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from config.problems import BadInputError
from config.tables import MAX_TABLE_BYTES, parse_table
from tests.config.tables.samples import HALVES, ROWS, comma, litres, printed_pages, text, xlsx

RU = ("Уровень, см", "Объём, л")
OTHER_TANK = [(level, litres(level, length_m=5.02)) for level, _ in ROWS]


def refusal(content, **units):
    with pytest.raises(BadInputError) as caught:
        parse_table(content if isinstance(content, bytes) else text(content).encode(), "tank.csv", **units)
    assert all(problem.file == "tank.csv" for problem in caught.value.problems)
    return str(caught.value)


def changed(level, row):
    return [RU, *ROWS[:level], row, *ROWS[level + 1 :]]


@pytest.mark.parametrize("level", [1, 2, 100, 198])
@pytest.mark.parametrize("volume", [-150, 1000])
def test_a_fall_names_the_mistyped_row_and_no_other(level, volume):
    wrong = litres(level) + volume if litres(level) + volume > 0 else 99_999
    (message,) = refusal(changed(level, (level, wrong))).splitlines()
    assert f"row {level + 2}: the volume falls: at {level} cm" in message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (changed(150, (50, litres(150))), "row 152: the level 50 cm has two volumes"),
        (changed(199, (199, 1500)), "row 201: the volume falls: at 199 cm"),
        (changed(199, (1990, litres(199))), "row 201: at 1990 cm the volume 15699 l breaks the curve"),
        ([RU, *ROWS, (8639, 15800), (9000, 15900)], "row 202: at 8639 cm"),
        ([("Уровень, см", "Количество, кг"), *ROWS], "which column is the level"),
        (changed(80, (80, "58б7")), "row 82: at 80 cm the volume “58б7” is not a number"),
        (changed(199, (199, "#ЗНАЧ!")), "row 201: at 199 cm the volume"),
        (changed(0, (0, "nan")), "row 2: at 0 cm the volume"),
        (changed(80, ("8O", litres(80))), "row 82: the level “8O” is not a number"),
        (changed(80, ("", litres(80))), "row 82: the level “” is not a number"),
        (changed(0, ("n/a", 0)), "row 2: the level “n/a” is not a number"),
        (changed(0, ("about 0", 0)), "row 2: the level “about 0” is not a number"),
        ([("Peil.", "litres", "cm", "Inhalt"), *HALVES], "which column is the"),
        (changed(0, (0, -3)), "neither may be negative"),
        ([RU, (10, 300)], "at least two rows"),
        ([("Level", "Volume, l"), *ROWS], "--level-unit or the key table_level_unit"),
        ([("Резервуар вместимостью 15 м3",), ("Уровень, см", "Объём"), *ROWS], "--volume-unit"),
        ([("Level in tank", "Volume, l"), *ROWS], "--level-unit"),
        ([("Level, ft-in", "Volume, l"), *ROWS], "the unit ft-in is not read"),
        ([("Уровень, см", "Объём, тыс. л"), *ROWS], "is not read"),
        ([("Ullage, cm", "Volume, l"), *ROWS], "from the top"),
        ([("Высота пустого", "Объём,"), ("пространства, см", "л"), *ROWS], "from the top"),
        ([("Ullage table",), ("cm", "litres"), *ROWS], "from the top"),
        ([RU, *((200 - level, volume) for level, volume in ROWS)], "from the top"),
        ([RU, *ROWS, RU, *OTHER_TANK], "several tanks"),
        ([RU * 2, *(a + b for a, b in zip(ROWS, OTHER_TANK, strict=True))], "several tanks"),
        ([("cm", "Tank 1, l", "Tank 2, l"), *((h, v, v + 1) for h, v in ROWS)], "several tanks"),
        ([("tank_id", *RU), *((1 + h // 100, h, v) for h, v in ROWS)], "several tanks (1, 2)"),
        (printed_pages(tank=lambda page: page), "several tanks (1, 2, 3)"),
        ([("л",), ("см", *range(10)), *((t, *range(t * 10, t * 10 + 10)) for t in range(5))], "this grid"),
        ([(n, *row) for n, row in enumerate(ROWS)], "which column is the level"),
        ([row[::-1] for row in ROWS], "which column is the level"),
        (
            text([("level_cm", "volume_m3"), *((h, comma(v)) for h, v in ROWS)], ",").encode(),
            "cut one in two",
        ),
        (b"cm litres\n1 950\n2 1 020\n3 1 090\n", "cut one in two"),
        (b"cm\tlitres\n50\t1,500\n100\t4,250\n", "1.500 could also mean 1500"),
        ([("Уровень, см", "Объём, м3"), *ROWS], "cross-section of 7888.9 m², which no tank"),
        ([RU, *((h, f"{v / 1000:.4f}") for h, v in ROWS)], "which no tank"),
        ([("Уровень, мм", "Объём, л"), *ROWS], "which no tank"),
        ([RU, *ROWS[:150], *((h, v * 1000) for h, v in ROWS[150:])], "row 152: the volume leaps"),
        (
            [RU, *ROWS[:150], *(("", "", "", "", "", *row) for row in ROWS[150:])],
            "row 152: the row for 150 cm",
        ),
        (changed(80, ("800 mm", litres(80))), "row 82: this row is in mm, but its column is in cm"),
        (changed(80, (80, "5   867")), "row 82: at 80 cm the volume “5 867” is not a number"),
        (changed(80, ("#REF!", "#REF!")), "row 82: the level “#REF!” is not a number"),
        (b"\x89PNG\r\n", "a scan or a picture"),
        (b"", "no table was found"),
        (b"%PDF-1.7\n", "damaged or cut short"),
        (b"<html><table>", "save the table as XLSX or CSV"),
        (b"PK\x03\x04 and no more", "not a sound workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a sound workbook"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(content, words):
    assert words in refusal(content)


def test_a_sheet_for_each_tank():
    message = refusal(xlsx({"РГС 1": [RU, *ROWS], "РГС 2": [RU, *OTHER_TANK]}))
    assert "several tanks" in message
    assert "sheet “РГС 2”, row" in message


def test_a_failed_formula_is_named_by_its_cell():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("1")
        for index, row in enumerate([RU, *ROWS]):
            sheet.write_row(index, 0, row)
        sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
    for data in (file.getvalue(), Path(__file__).with_name("failed-formula.xls").read_bytes()):
        assert "row 2, cell B2: at" in (message := refusal(data))
        assert "“#DIV/0!” is not a number" in message


def test_two_sheets_whose_levels_interleave():
    assert "cover the same levels" in refusal(xlsx({"1": [RU, *ROWS[::2]], "2": [RU, *OTHER_TANK[1:20:2]]}))


def test_a_given_unit_cannot_overrule_the_file():
    assert "the file says cm, but mm was given" in refusal([RU, *ROWS], level_unit="mm")
    assert "use one of: m3, dm3, l, gal" in refusal([RU, *ROWS], volume_unit="cm")


def test_limits_of_size():
    rows = [("mm", "l"), *((level, level * 9) for level in range(100_001))]
    assert "more than 100000 rows" in refusal(rows)
    assert "over the limit of 20 MB" in refusal(bytes(MAX_TABLE_BYTES + 1))
    assert "more than 100000 rows" in refusal(b"\n" * 1_000_000)
    assert "more than 100000 rows" in refusal(b"1;2" + b";" * 3_000_000)


def test_a_workbook_that_unpacks_without_end():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(100_000_001))
    assert "unpacks to more than 100 MB" in refusal(file.getvalue())


def test_a_cell_in_the_far_corner_does_not_take_the_process_down():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("CZ500000", 1)
    assert "copy the table into a new workbook" in refusal(file.getvalue())


CELLS = st.sampled_from(
    [
        *RU,
        "см",
        "л",
        "ft",
        "Погрешность, %",
        "Коэффициент, л/мм",
        "tank",
        "x",
        "",
        "",
        '"',
        "1,500",
        *"01234",
        10,
        20,
    ]
)


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, max_size=6), max_size=12), st.sampled_from(";, \t"))
def test_any_jumble_is_read_or_refused(rows, separator):
    try:
        read = parse_table(text(rows, separator).encode(), "t", level_unit="cm", volume_unit="l")
    except BadInputError as error:
        outcome = str(error)
    else:
        outcome = read.table.rows
    assert outcome
