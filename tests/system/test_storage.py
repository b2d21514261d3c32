"""The real service on a disk that fails."""

import resource
import sqlite3
from contextlib import closing, contextmanager

import pytest

from controller.records.archive import open_archive
from controller.records.database import FILE_NAME
from tests.benchmarks.kills import kill_repeatedly
from tests.support.running import wait_for


@contextmanager
def locked(rig):
    service = rig.run()
    with closing(sqlite3.connect(rig.site.data_dir / FILE_NAME, timeout=60)) as other:
        other.execute("BEGIN EXCLUSIVE")
        yield service


@contextmanager
def corrupt(rig):
    rig.site.data_dir.mkdir(exist_ok=True)
    (rig.site.data_dir / FILE_NAME).write_bytes(b"rubbish" * 10_000)
    yield rig.run()


@contextmanager
def full(rig):
    """No file may be written past its first 8 kB, which needs no privilege as a small disk would."""
    service = rig.run()
    usual = resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (8192, usual[1]))
    yield service
    resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, usual)


def storage_alarms(service):
    alarms = service.http.get("/api/v1/alarms", headers={"Accept-Language": "en"}).json()
    return [alarm for alarm in alarms if alarm["kind"] == "storage" and alarm["active"]]


@pytest.mark.parametrize(("failure", "reason"), [(locked, "locked"), (corrupt, "damaged"), (full, "full")])
def test_gauging_a_trip_and_a_reset_need_no_database(rig, failure, reason):
    with failure(rig) as service:
        wait_for(lambda: rig.permit("1"))
        rig.set("1", level_mm=2900)
        wait_for(lambda: not rig.permit("1"))
        assert reason in str(wait_for(lambda: storage_alarms(service)))
        rig.set("1", level_mm=2000)
        service.wait_tank("1", mass_t=pytest.approx(16.8), pump_permit=False)
        assert service.post("/api/v1/tanks/1/pump-reset", role="operator").is_success
        wait_for(lambda: rig.permit("1"))
    with open_archive(rig.site) as archive:
        wait_for(lambda: archive.records(kinds=["pump_reset"]))
        assert len(archive.records(kinds=["trip"])) == 1


def test_kills_lose_no_acknowledged_record(rig):
    assert kill_repeatedly(rig, 2)["correction"] >= 4


def test_a_backup_taken_while_running_is_restored(rig, tmp_path_factory):
    copy = tmp_path_factory.mktemp("stick") / "depot.backup"
    service = rig.run()
    service.wait_tank("1", quality="good")
    opened = service.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator").json()
    assert rig.command("backup", rig.path, copy).returncode == 0
    refused = rig.command("restore", rig.path, copy)
    assert (refused.returncode, "stop it first" in refused.stderr) == (1, True)

    service.terminate()
    rig.site.data_dir.rename(copy.with_name("lost"))
    rig.path.unlink()
    restored = rig.command("restore", rig.path, copy)
    assert restored.returncode == 0, restored.stderr
    service.start()
    service.wait_tank("1", quality="good")
    closed = service.post(f"/api/v1/operations/{opened['id']}/close", role="operator")
    assert closed.json()["before"]["mass_t"] == 8.4
    assert rig.command("verify", rig.path).returncode == 0
