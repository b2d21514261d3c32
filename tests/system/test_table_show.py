import json

from tests.config.tables.samples import EXPECTED, ROWS, printed_pages, text, xlsx
from tests.support.running import command


def test_a_workbook_as_json(tmp_path):
    path = tmp_path / "tank.xlsx"
    path.write_bytes(xlsx({"Титул": [["Погрешность определения вместимости 0,2 %"]], "1": printed_pages()}))
    shown = json.loads(command("table", "show", path, "--json").stdout)
    assert [(row["level_mm"], row["volume_m3"]) for row in shown["rows"]] == EXPECTED
    assert (shown["stated_error_pct"], shown["warnings"]) == (0.2, [])


def test_units_are_asked_for_and_then_given(tmp_path):
    path = tmp_path / "tank.txt"
    path.write_text(text(ROWS[:80] + ROWS[90:], "\t"))
    refused = command("table", "show", path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert f"{path}: the file does not state the unit of level" in refused.stderr
    assert "--volume-unit" in refused.stderr

    shown = command("table", "show", path, "--level-unit", "cm", "--volume-unit", "l")
    assert shown.stdout.endswith("190 rows, 0–1990 mm, 0.0000–15.6990 m³\n")
    assert "no rows between 79 cm and 90 cm" in shown.stderr
