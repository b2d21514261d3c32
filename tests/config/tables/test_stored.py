"""What release 1.0.0 made of a file stays as it was. The wrong values here are what that release gives."""

import pytest

from config.tables import parse_table
from config.tables.stored import as_release_1_read, dump_rows, load_rows
from tests.config.tables.samples import EXPECTED, ROWS, printed_pages, text, xlsx

RU = ("Уровень, см", "Объём, л")
HALVES = [(*left, *right) for left, right in zip(ROWS[:100], ROWS[100:], strict=True)]
TENS = [(level, *(volume for _, volume in ROWS[level : level + 10])) for level in range(0, 200, 10)]


def rows(table):
    return [(row.level_mm, row.volume_m3) for row in table.rows]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "Резервуар №;217\nВысота, мм;200\nсм;м3\n20;3,724\n30;5,481\n40;7,238",
            [(200, 3724), (300, 5481), (400, 7238)],
        ),
        (
            "|см|м3|\n|1   103.854|5   111.165|\n|2   104.585|6   111.896|",
            [(11038.54, 5111.165), (21045.85, 6111.896)],
        ),
        (text([RU, *HALVES]), EXPECTED[:100]),
    ],
    ids=["thousands from the title", "joined cells", "half a table"],
)
def test_its_mistakes_are_kept(content, expected):
    assert rows(as_release_1_read(content.encode(), None, None)) == expected


@pytest.mark.parametrize(
    "data",
    [
        xlsx({"Титул": [["Погрешность определения вместимости 0,2 %"]], "1": printed_pages()}),
        text([("Объём, л",), ("см", *range(10)), *TENS]).encode("cp866"),
        text([("Level", "Volume"), *ROWS], "   ").encode("utf-16"),
        text(ROWS, "\t").encode(),
    ],
    ids=["printed pages", "grid", "printout", "no headings"],
)
def test_what_it_read_rightly_is_read_alike_and_stored_exactly(data):
    units = (None, None) if data.startswith(b"PK") else ("cm", "l")
    old = as_release_1_read(data, *units)
    new = parse_table(data, "t", level_unit=units[0], volume_unit=units[1]).table
    assert rows(old) == EXPECTED
    for table in (new, load_rows(dump_rows(new))):
        assert (table.rows, table.stated_error_pct) == (old.rows, old.stated_error_pct)
