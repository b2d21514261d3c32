"""The wheel, built from a copy of the tree and installed away from it, is the whole product."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.support.catalogue import ROOT
from tests.support.running import Service

PACKAGES = ("calc", "config", "controller", "drivers", "simulator")
# The only picture is the README's.
NOT_SHIPPED = shutil.ignore_patterns("__pycache__", "panel.png")


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package, ignore=NOT_SHIPPED)
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)
    return copy


def test_the_wheel_holds_every_file_and_its_demo_runs(source, tmp_path):
    expected = {str(path.relative_to(source)) for name in PACKAGES for path in (source / name).rglob("*.*")}
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert expected - set(wheel.namelist()) == set()
        wheel.extractall(tmp_path / "installed")

    env = {"PYTHONPATH": str(tmp_path / "installed")}
    where = [sys.executable, "-c", "import controller; print(controller.__file__)"]
    found = subprocess.run(
        where, env=os.environ | env, cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert found.stdout.startswith(env["PYTHONPATH"])
    with Service(
        "demo", "--listen", "127.0.0.1:0", "--data", tmp_path / "demo", env=env, cwd=tmp_path
    ) as demo:
        demo.wait_tank(demo.get("/api/v1/tanks")[0]["id"], quality="good")
        assert "Обзор" in demo.http.get("/").text
        assert not [kind for _, kind in demo.alarms() if kind == "storage"]
