"""The install script, rehearsed under a scratch root."""

import os
import shutil
import sqlite3
import subprocess
import sys
import sysconfig
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "systemd"
RELEASED_SITE = Path(__file__).parents[1] / "releases/1.0.0"


@pytest.fixture
def install(tmp_path):
    """Runs the script from a bundle whose one wheel borrows this checkout, so that it needs no network."""
    bundle = shutil.copytree(SCRIPTS, tmp_path / "a bundle")
    packages = Path(sysconfig.get_path("purelib"))
    (bundle / "wheels/pip-0-py3-none-any.whl").mkdir(parents=True)
    (bundle / "wheels/pip-0-py3-none-any.whl/pip").symlink_to(packages / "pip")
    about = {
        "METADATA": "Metadata-Version: 2.1\nName: simon3m\nVersion: 0\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "entry_points.txt": "[console_scripts]\nsimon3m = controller.cli.main:main\n",
        "RECORD": "",
    }
    with zipfile.ZipFile(bundle / "wheels/simon3m-0-py3-none-any.whl", "w") as wheel:
        wheel.writestr("checkout.pth", f"{SCRIPTS.parent}\n{packages}\n")
        for name, text in about.items():
            wheel.writestr(f"simon3m-0.dist-info/{name}", text)
    return lambda: subprocess.run(
        [bundle / "install.sh", "--root", tmp_path / "root"],
        env=os.environ | {"PYTHON": sys.executable},
        capture_output=True,
        text=True,
    )


def test_install_then_a_refused_upgrade_then_an_upgrade_with_a_backup(install, tmp_path):
    root = tmp_path / "root"
    site, current = root / "etc/simon3m/site.toml", root / "opt/simon3m/current"
    result = install()
    assert result.returncode == 0, result.stderr
    assert f'data_dir = "{root}/var/lib/simon3m"' in site.read_text()
    assert "[[tanks]]" not in site.read_text()
    assert "would run: systemctl enable --now simon3m.service" in result.stdout
    assert (root / "usr/local/bin/simon3m").exists()
    assert (root / "etc/systemd/system/simon3m.service").exists()
    assert (current / "kiosk/browser.py").exists()
    first = current.readlink()

    site.write_text("[site]\n")
    result = install()
    assert (result.returncode, current.readlink()) == (2, first)
    assert "nothing was upgraded" in result.stderr
    assert list(first.parent.iterdir()) == [first]

    shutil.copytree(RELEASED_SITE, site.parent, dirs_exist_ok=True)
    result = install()
    assert result.returncode == 0, result.stderr
    assert current.readlink() != first
    assert first.exists()
    assert site.read_bytes() == (RELEASED_SITE / "site.toml").read_bytes()
    assert len(list((root / "var/backups/simon3m").iterdir())) == 1
    assert not list(site.parent.glob("data/upgrade-*"))
    assert result.stdout.index("Wrote") < result.stdout.index("would run: systemctl stop")


@pytest.fixture
def fail_upgrade(install, tmp_path):
    """Upgrades a 1.0.0 site to a release that spoils the latches, records a `kind` by `who`, and fails."""
    root = tmp_path / "root"
    old = root / "opt/simon3m/releases/old"
    (old / "bin").mkdir(parents=True)
    (old / "bin/simon3m").symlink_to(shutil.which("true"))
    (root / "opt/simon3m/current").symlink_to(old)
    (root / "etc/systemd/system").mkdir(parents=True)
    (root / "etc/systemd/system/simon3m.service").write_text("the old unit")
    shutil.copytree(RELEASED_SITE, root / "etc/simon3m")

    def upgrade(kind, who):
        record = f"INSERT INTO records VALUES (1000, '', '{kind}', NULL, '{who}', '{{}}', '', '')"
        with (tmp_path / "a bundle/upgrade.sh").open("a") as script:
            script.write(f"""
on_system() {{
    echo "would run: $*"
    [ "$*" = "systemctl start simon3m.service" ] && [ "$(readlink "$program_dir/current")" = "$release" ] ||
        return 0
    echo unreadable > "$data/latches"
    "$python" -c 'import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.argv[2])' \\
        "$database" "{record}"
    return 1
}}
""")
        return install()

    return upgrade


def last_kind(folder):
    with closing(sqlite3.connect(folder / "simon3m.db")) as database:
        return database.execute("SELECT kind FROM records ORDER BY sequence DESC").fetchone()[0]


def test_a_release_that_fails_gives_way_to_the_old_one_with_its_units_and_data(fail_upgrade, tmp_path):
    root, data = tmp_path / "root", tmp_path / "root/etc/simon3m/data"
    result = fail_upgrade("login", "Ivanov")
    assert result.returncode == 1
    assert "the old one was put back" in result.stderr
    assert result.stdout.endswith("systemctl daemon-reload\nwould run: systemctl start simon3m.service\n")
    assert [(root / "opt/simon3m/current").readlink()] == list(root.glob("opt/simon3m/releases/*"))
    assert [unit.read_text() for unit in root.glob("etc/systemd/system/*")] == ["the old unit"]
    for name in ("simon3m.db", "latches", "users.json", "last-record"):
        assert (data / name).read_bytes() == (RELEASED_SITE / "data" / name).read_bytes()
    [failed] = data.glob("upgrade-*")
    assert last_kind(failed) == "login"


def test_a_release_that_has_recorded_somebodys_work_is_not_undone(fail_upgrade, tmp_path):
    result = fail_upgrade("operation_closed", "Ivanov")
    assert result.returncode == 1
    assert "so it stays" in result.stderr
    assert (tmp_path / "root/opt/simon3m/current/kiosk").exists()
    assert last_kind(tmp_path / "root/etc/simon3m/data") == "operation_closed"
