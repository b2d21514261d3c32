import pytest

from config.problems import BadInputError
from config.protocols.dose_sheet import parse_doses
from tests.config.tables.samples import xlsx

KEYS = "level_mm,volume_dm3,dose_temperature_c,tank_temperature_c"


def doses(content):
    data = content.encode() if isinstance(content, str) else content
    return [(str(row), dose.level_mm, dose.volume_dm3) for row, dose in parse_doses(data, "doses.csv")]


def test_titles_repeated_headings_totals_and_signatures_are_passed_over():
    heading = "№;ДОЗА (л);level_mm;Температура дозы, °С;tank_temperature_c\n"
    rows = f"{heading}1;2;3;4;5\n1;100,125;12;15;15\n{heading}2;1 000;20;15;\n"
    content = f"Журнал\n\n{rows}Итого;1100,125;;;\n;Подпись;;;\n"
    assert doses(content) == [("row 5", 12, 100.125), ("row 7", 20, 1000)]


def test_units_in_cells():
    assert doses(f"{KEYS}\n12 mm,50 л,15 °C,15\n") == [("row 2", 12, 50)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("level_mm;litres\n1;2\n", "doses.csv: no row names the columns level_mm, dose_temperature_c"),
        (f"{KEYS},volume_dm3\n12,50,15,15,50\n", "row 1: two columns have the same heading"),
        (f"{KEYS}\n12,100,5,15,15\n", "row 2: has more numbers than there are headings"),
        (f'{KEYS}\n12,"1,500",15,15\n', "row 2: 1.500 could also mean 1500"),
        (f"{KEYS}\n2O,100,15,15\n", "row 2, level_mm"),
        (f"N,{KEYS}\n1,10,50,15,15\n2,30,50,16,15\nMean,20,50,15.5,15\n", "row 4: is the sum or the mean"),
    ],
)
def test_refused(content, words):
    with pytest.raises(BadInputError, match=words):
        doses(content)


def test_doses_on_a_second_sheet_are_not_lost():
    sheets = {name: [KEYS.split(","), (level, 50, 15, 15)] for name, level in (("a", 10), ("b", 30))}
    with pytest.raises(BadInputError, match="several sheets"):
        doses(xlsx(sheets))
