import json
import subprocess
import sys
from pathlib import Path

import pytest

from controller.cli.calc import calc as work_out

COMMAND = Path(sys.executable).with_name("simon3m")
TRAIN = """
method = "rail-gauging"
cars_file = "lists/train.csv"
tables = { 62 = "62.csv" }
rod = "steel"
table_error_pct = 0.5
level_error_mm = 3
density_error_kg_m3 = 1
temperature_error_c = 0.5
"""
CARS = "number,type,level_cm,temperature_c,density_kg_m3\n74354689,62,280,20,950\n74354680,62,{},20,950\n"


@pytest.fixture
def calc(tmp_path):
    def run(job, *flags, level_cm=240):
        (tmp_path / "lists").mkdir()
        (tmp_path / "lists/train.csv").write_text(CARS.format(level_cm))
        (tmp_path / "62.csv").write_text("level_mm,volume_m3\n0,0\n3000,75\n")
        (tmp_path / "job.toml").write_text(job)
        return subprocess.run(
            [COMMAND, "calc", tmp_path / "job.toml", *flags], capture_output=True, text=True
        )

    return run


def test_json_for_a_train_from_files_beside_the_job(calc):
    done = calc(TRAIN, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["total"]["mass_t"] == (70 + 60) * 0.95


def test_the_text_is_russian_when_the_locale_asks(monkeypatch, capsys):
    monkeypatch.setenv("LANGUAGE", "ru")
    example = Path(__file__).parents[2] / "examples/jobs/mass-meter.toml"
    work_out(example)
    assert "Масса m, т = 57,565" in capsys.readouterr().out
    work_out(example, as_json=True)
    assert json.loads(capsys.readouterr().out)["conclusion"] == "Within the standard's limit"


def test_text_shows_steps_clauses_warnings_and_the_verdict(calc):
    lines = [" ".join(line.split()) for line in calc(TRAIN).stdout.splitlines()]
    assert "Mass m, t 123.500 11.6.3.3 (17)" in lines
    assert "Warning: the car number 74354680 fails its check digit; check it against the car" in lines
    assert lines[-1] == "Within the standard's limit"


@pytest.mark.parametrize(
    ("job", "level_cm", "reason"),
    [
        (
            TRAIN.replace("rail-gauging", "rail-guaging"),
            240,
            "job.toml: method: “rail-guaging” is not a method; did you mean “rail-gauging”?",
        ),
        (TRAIN.replace("rod =", "rood ="), 240, "rood: is not a known key; did you mean “rod”?"),
        (TRAIN.replace("62.csv", "63.csv"), 240, "63.csv: there is no such file"),
        (TRAIN, "24O", "lists/train.csv: row 3, level_mm: must be a number"),
        (TRAIN, 340, "lists/train.csv: row 3: the level 3400 mm is outside the table"),
    ],
    ids=range(5),
)
def test_bad_input_exits_with_2_and_names_its_place(calc, job, level_cm, reason):
    done = calc(job, level_cm=level_cm)
    assert (done.returncode, done.stdout) == (2, "")
    assert reason in done.stderr
