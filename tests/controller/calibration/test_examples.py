"""The example protocols, against `fluids` where their tank is known."""

import re
import tomllib
from pathlib import Path

import pytest
from fluids.geometry import TANK

from config.protocols import read_protocol
from controller.calibration.files import build_table

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples/protocols"
FILLED = TANK(D=1.6, L=2.3, horizontal=True, sideA="conical", sideB="conical", sideA_a=0.2, sideB_a=0.2)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_builds_with_no_warning(tmp_path, example):
    draft, _ = build_table(example, tmp_path / "tank.csv", "ru")
    assert list(map(str, draft.warnings)) == []
    if read_protocol(example).method == "volumetric":
        expected_m3 = [FILLED.V_from_h(row.level_mm / 1000) for row in draft.table.rows]
        assert [row.volume_m3 for row in draft.table.rows] == pytest.approx(expected_m3, abs=0.001)


def test_the_manuals_protocols_are_the_examples():
    page = (ROOT / "docs/table-building.md").read_text("utf-8")
    printed = list(map(tomllib.loads, re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))
    examples = [tomllib.loads(path.read_text("utf-8")) for path in EXAMPLES.glob("*.toml")]
    assert printed
    assert all(protocol in examples for protocol in printed)
