"""The install script, rehearsed under a scratch root."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from tests.support.sites import write_site

SCRIPTS = Path(__file__).parents[2] / "systemd"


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


def test_install_then_a_refused_upgrade_then_an_upgrade_with_a_backup(install, tmp_path, make_rig):
    root = tmp_path / "root"
    site, current = root / "etc/simon3m/site.toml", root / "opt/simon3m/current"
    result = install()
    assert result.returncode == 0, result.stderr
    assert f'data_dir = "{root}/var/lib/simon3m"' in site.read_text()
    assert (root / "usr/local/bin/simon3m").exists()
    assert (root / "etc/systemd/system/simon3m.service").exists()
    first = current.readlink()

    site.write_text("[site]\n")
    result = install()
    assert (result.returncode, current.readlink()) == (2, first)
    assert "nothing was upgraded" in result.stderr
    assert list(first.parent.iterdir()) == [first]

    rig = make_rig()
    rig.run(users=False).terminate()
    text = write_site(site.parent, site={"data_dir": str(rig.site.data_dir)}).read_text()
    result = install()
    assert result.returncode == 0, result.stderr
    assert current.readlink() != first
    assert first.exists()
    assert site.read_text() == text
    assert len(list((root / "var/backups/simon3m").iterdir())) == 1
    assert result.stdout.index("Wrote") < result.stdout.index("would run: systemctl try-restart")
