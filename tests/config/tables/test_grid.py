import pytest

from config.problems import BadInputError
from config.tables.grid import read_list

COLUMNS = {"level_mm": ["Уровень, мм"], "dose_dm3": ["Доза, дм³"], "note": []}


def entries(tmp_path, content):
    path = tmp_path / "doses.csv"
    path.write_text(content)
    return [(str(entry.where), entry.values) for entry in read_list(path, COLUMNS, ["level_mm", "dose_dm3"])]


def test_a_list_by_its_headings(tmp_path):
    heading = "№;ДОЗА (дм3);level_mm;note\n"
    content = f"Журнал\n\n{heading}1;100,125;12;\n{heading}2;1 000;2O;долив\n;Подпись;;\n"
    assert entries(tmp_path, content) == [
        ("row 4", {"dose_dm3": 100.125, "level_mm": 12}),
        ("row 6", {"dose_dm3": 1000, "level_mm": "2O", "note": "долив"}),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("level_mm;litres\n1;2\n", "doses.csv: no row names the columns level_mm, dose_dm3"),
        ("level_mm;dose_dm3;dose_dm3\n1;2;3\n", "row 1: two columns have the same heading"),
        ("level_mm,dose_dm3\n12,100,5\n", "row 2: has more numbers than there are headings"),
        ('level_mm,dose_dm3\n12,"1,500"\n', "row 2: 1.500 could also mean 1500"),
    ],
)
def test_refused(tmp_path, content, words):
    with pytest.raises(BadInputError, match=words):
        entries(tmp_path, content)
