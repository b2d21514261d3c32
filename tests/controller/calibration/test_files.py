from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from config.problems import BadInputError
from config.tables import read_table
from controller.calibration.files import build_table
from controller.cli.table_build import plan
from tests.support.protocols import FINISHED, filling, write

TANK = {"organisation": "=Нефтебаза <b>", "type": "РГС-25", "number": 7}
PROTOCOLS = {"geometric": FINISHED | {"tank": TANK}, "volumetric": filling(tank=TANK)}


def cells(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("method", PROTOCOLS)
def test_the_csv_and_the_workbook_both_load_as_the_table(tmp_path, method, language):
    draft, _ = build_table(write(tmp_path, PROTOCOLS[method]), tmp_path / "tank.csv", language)
    for name in ("tank.csv", "tank-form.xlsx"):
        read = read_table(tmp_path / name)
        assert not read.warnings
        assert [
            (row.level_mm, row.volume_m3, read.table.error_pct(row.level_mm)) for row in read.table.rows
        ] == [(row.level_mm, row.volume_m3, row.error_pct) for row in draft.table.rows]


@pytest.mark.parametrize(("language", "mark"), [("ru", "ПРОЕКТ"), ("en", "DRAFT")])
def test_every_file_says_that_it_is_a_draft(tmp_path, language, mark):
    _, (table, *forms) = build_table(write(tmp_path, FINISHED), tmp_path / "tank.csv", language)
    assert all(line.endswith(",draft") for line in table.read_text().splitlines()[1:])
    assert len(forms) == 9
    for path in forms:
        assert mark in (path.read_text(encoding="utf-8") if path.suffix != ".xlsx" else cells(path)[0][0])


def test_the_title_page_has_the_tank_and_leaves_the_approval_blank(tmp_path):
    protocol = PROTOCOLS["geometric"] | {"outlet": {"height_mm": 120, "end": "raised"}}
    build_table(write(tmp_path, protocol), tmp_path / "tank.csv", "ru")
    fields = {row[0]: row[1] for row in cells(tmp_path / "tank-form.xlsx")}
    assert fields["Организация"] == TANK["organisation"]
    assert fields["Форма заднего днища"] == "коническое"
    for label in (
        "Поверитель",
        "Срок очередной поверки",
        "Программа расчёта градуировочной таблицы утверждена",
    ):
        assert fields[label] == ""
    page = (tmp_path / "tank-form.html").read_text(encoding="utf-8")
    assert "Hм.п = 145 мм" in page
    assert "<b>" not in page


def test_the_journal_shows_the_working_and_the_error_as_printed(tmp_path):
    build_table(write(tmp_path, FINISHED), tmp_path / "tank.csv", "en")
    rows = {row[0]: row[1:] for row in cells(tmp_path / "tank-journal.xlsx")}
    assert rows["Mean inside diameter D, mm (Д.22)"][0] == 2395
    assert rows["Initial level Hи, mm (Д.28а)"][0] == 25
    _, _, error_pct, printed_pct, *_ = rows[120]
    assert error_pct < 0.15
    assert printed_pct == pytest.approx(1.1 * 100 * 2**0.5 / 60, rel=0.06)  # 1.1·δη


@pytest.mark.parametrize(
    ("output", "words"),
    [("doses.csv", "is an input"), ("tank.xlsx", "must end in .csv"), ("nowhere/tank.csv", "no such folder")],
)
def test_a_wrong_output_is_refused_and_nothing_is_written(tmp_path, output, words):
    doses = (
        "level_mm,volume_dm3,dose_temperature_c,tank_temperature_c\n10,12,20,20\n30,52,20,20\n50,74,20,20\n"
    )
    (tmp_path / "doses.csv").write_text(doses)
    protocol = write(tmp_path, filling(doses=None, doses_file="doses.csv"))
    with pytest.raises(BadInputError, match=words):
        build_table(protocol, tmp_path / output, "ru")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["doses.csv", "protocol.toml"]
    assert (tmp_path / "doses.csv").read_text() == doses


def test_a_full_disk_leaves_the_earlier_files_whole(tmp_path, monkeypatch):
    build_table(write(tmp_path, FINISHED), tmp_path / "tank.csv", "ru")
    protocol = write(tmp_path, FINISHED | {"tilt": 0.02})
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    write_bytes = Path.write_bytes

    def fill_up(path, content):
        write_bytes(path, content[:100])
        if "journal" in path.name:
            raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(OSError, match="No space"):
        build_table(protocol, tmp_path / "tank.csv", "ru")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_plan_of_doses_is_written_as_a_workbook_or_refused(tmp_path):
    plan(2000, 5000, tmp_path / "plan.xlsx", neck_depth_mm=30, step_mm=20, language="en")
    rows = [row for row in cells(tmp_path / "plan.xlsx") if isinstance(row[0], float)]
    assert [row[1] for row in rows] == list(range(10, 1971, 20))
    with pytest.raises(BadInputError, match="step_mm: must be at most 30"):
        plan(2000, 5000, tmp_path / "plan.html", step_mm=40)
    with pytest.raises(BadInputError, match=r"\.html or \.xlsx"):
        plan(2000, 5000, tmp_path / "plan.pdf")
