"""A site that runs release 1.0.0, with a receipt open and a trip latched: two bad upgrades and a good one."""

import time

from tests.boot.cabinet import DATA, SITE
from tests.support.running import PASSWORD

_RECORDS = "SELECT sequence, hash FROM records"
_INSTALLED = "readlink /opt/simon3m/current; ls /opt/simon3m/releases; md5sum /etc/systemd/system/simon3m*"
_ADD_TO_PROCESS = """
import glob, sys, zipfile
[path] = glob.glob("/root/broken/wheels/simon3m-*.whl")
with zipfile.ZipFile(path) as wheel:
    files = {name: wheel.read(name) for name in wheel.namelist()}
files["controller/process.py"] += sys.argv[1].encode()
with zipfile.ZipFile(path, "w") as wheel:
    for name, content in files.items():
        wheel.writestr(name, content)
"""


def run_release_1_0_0(cabinet):
    cabinet.run(f"{cabinet.unpack('old')}/install.sh")
    cabinet.unpack("new")
    cabinet.write_site()
    cabinet.command(f"user add {SITE} engineer --role engineer --password-stdin", PASSWORD.encode())
    cabinet.run("systemctl enable --now simon3m")
    cabinet.wait_tank("1", quality="good")
    cabinet.ask("/api/v1/tanks/1/operations", {"kind": "receipt"}, token=cabinet.log_in())
    took_s = cabinet.trip("1")
    cabinet.draw_down("1")
    cabinet.assert_latched("1")
    return f"{cabinet.command('--version')}; the contact opened {took_s:.2f} s after H0.95"


def upgrade_that_does_not_start(cabinet):
    return _fail_upgrade(cabinet, "def _tell_systemd(message): time.sleep(10); os._exit(1)")


def upgrade_that_hangs(cabinet):
    fault = 'def _tell_systemd(message, tell=_tell_systemd): message == "WATCHDOG=1" or tell(message)'
    return _fail_upgrade(cabinet, fault)


def upgrade(cabinet):
    cabinet.run("systemctl enable --now simon3m-kiosk")
    records = cabinet.query(_RECORDS)
    printed = cabinet.run("/root/new/install.sh")
    outage_s = _assert_site_goes_on(cabinet, records)
    assert cabinet.query("SELECT * FROM alembic_version") != [["0001"]]
    cabinet.wait_picture("upgraded")
    [receipt] = cabinet.ask("/api/v1/operations")
    cabinet.ask(f"/api/v1/operations/{receipt['id']}/close", {}, token=cabinet.log_in())
    cabinet.permit("1")
    verified = cabinet.command(f"verify {SITE}").splitlines()[-1]
    return f"{printed!r}; permits off for {outage_s:.0f} s; receipt closed, trip reset; {verified}"


def _fail_upgrade(cabinet, fault):
    cabinet.run(f"rm -rf /root/broken {DATA}/upgrade-*; cp -a /root/new /root/broken")
    cabinet.run(f"python3 - '{fault}'", _ADD_TO_PROCESS.encode())
    installed, records = cabinet.run(_INSTALLED), cabinet.query(_RECORDS)
    status, printed = cabinet.machine.attempt("/root/broken/install.sh")
    assert (status, cabinet.unit("ActiveState")) == (1, "active"), printed
    assert cabinet.run(_INSTALLED) == installed
    version = "SELECT * FROM alembic_version"
    assert (
        cabinet.query(version, f"{DATA}/upgrade-*-failed/simon3m.db") != cabinet.query(version) == [["0001"]]
    )
    outage_s = _assert_site_goes_on(cabinet, records)
    cabinet.command(f"verify {SITE}")
    return f"{printed.splitlines()[-1]!r}; the last outage was {outage_s:.0f} s"


def _assert_site_goes_on(cabinet, records):
    """The result is how long the permit of a tank that is not tripped was last off."""
    cabinet.assert_latched("1")
    assert [operation["status"] for operation in cabinet.ask("/api/v1/operations")] == ["open"]
    now = cabinet.query(_RECORDS)
    assert now[: len(records)] == records
    assert len(now) > len(records)
    assert not cabinet.query("SELECT body FROM records WHERE kind = 'database_recovered'")
    cabinet.wait_tank("2", pump_permit=True)
    time.sleep(1)
    channel = cabinet.rig.site.tanks["2"].settings.pump_permit.channel
    off, on = [switching for switching in cabinet.rig.depot.switchings if switching.channel == channel][-2:]
    return on.at_s - off.at_s


STEPS = [run_release_1_0_0, upgrade_that_does_not_start, upgrade_that_hangs, upgrade]
