import re
import subprocess
from pathlib import Path

import pytest

from tests.support.needs import program

UNITS = Path(__file__).parents[2] / "systemd"


def analyze(*arguments):
    return subprocess.run([program("systemd-analyze", "systemd"), *arguments], capture_output=True, text=True)


@pytest.mark.parametrize("unit", ["simon3m.service", "simon3m-kiosk.service", "simon3m.slice"])
def test_systemd_finds_no_fault(unit):
    result = analyze("verify", "--recursive-errors=no", UNITS / unit)
    assert result.returncode == 0, result.stderr


def test_the_service_is_confined():
    report = analyze("security", "--offline=true", UNITS / "simon3m.service").stdout
    assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 3.0
