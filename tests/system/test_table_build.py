import json

import pytest

from tests.support.protocols import FINISHED, filling, known_m3, write
from tests.support.running import command


def test_a_built_table_is_shown_as_the_tank_that_was_filled(tmp_path):
    built = command(
        "table", "build", write(tmp_path, filling()), "-o", tmp_path / "tank.csv", "--language", "en"
    )
    assert built.returncode == 0
    assert "236 rows, 0–2350 mm" in built.stdout
    assert "has not been attested" in built.stdout
    assert "9.2.3.11" in built.stderr
    assert "CALIBRATION TABLE" in (tmp_path / "tank-form.html").read_text(encoding="utf-8")

    rows = json.loads(command("table", "show", tmp_path / "tank.csv", "--json").stdout)["rows"]
    expected_m3 = known_m3([row["level_mm"] for row in rows])
    assert [row["volume_m3"] for row in rows] == pytest.approx(expected_m3, abs=0.0015)


def test_a_refused_protocol_exits_with_2_and_writes_nothing(tmp_path):
    protocol = write(tmp_path, FINISHED | {"tilt": 0.05})
    refused = command("table", "build", protocol, "-o", tmp_path / "tank.csv")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.startswith(f"{protocol}: tilt: is 0.05")
    assert list(tmp_path.iterdir()) == [protocol]
