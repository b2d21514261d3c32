"""Kill the real service at random moments while operations are opened and closed as fast as it takes them.

    python -m tests.benchmarks.kills [COUNT]

A kill ends the process and not the kernel, so this does not try a disk that loses its cache with the power.
"""

import random
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from threading import Timer

import httpx

from controller.records.archive import open_archive
from controller.records.database import FILE_NAME
from tests.support.rig import Rig


def kill_repeatedly(rig, count, seed=1):
    """The number of records that were acknowledged. It fails if one is lost or the database is unsound."""
    rng, service, acknowledged = random.Random(seed), rig.run(), set()
    for _ in range(count):
        service.wait_tank("1", quality="good")
        _open_and_close(service, rig.site, acknowledged)
        killer = Timer(rng.uniform(0, 0.5), service.process.kill)
        killer.start()
        with suppress(httpx.TransportError):
            while True:
                _open_and_close(service, rig.site, acknowledged)
        killer.join()
        service.restart()
        with open_archive(rig.site) as archive:
            check = archive.check_chain()
            opened = {("opened", r.sequence) for r in archive.each_record(kinds=["operation_opened"])}
            closed = {
                ("closed", r.body["operation"]) for r in archive.each_record(kinds=["operation_closed"])
            }
        assert acknowledged <= opened | closed
        assert (check.fault, check.gaps) == (None, ())
    with closing(sqlite3.connect(rig.site.data_dir / FILE_NAME)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    verified = rig.command("verify", rig.path)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    return len(acknowledged)


def _open_and_close(service, site, acknowledged):
    answer = service.post("/api/v1/tanks/1/operations", {"kind": "receipt"}, role="operator")
    if answer.status_code == 409:
        # The last kill left one open.
        with open_archive(site) as archive:
            number = archive.records(kinds=["operation_opened"], newest_first=True, limit=1)[0].sequence
    else:
        number = int(answer.raise_for_status().json()["id"])
        acknowledged.add(("opened", number))
    service.post(f"/api/v1/operations/{number}/close", role="operator").raise_for_status()
    acknowledged.add(("closed", number))


if __name__ == "__main__":
    kills = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as folder, Rig(Path(folder)) as depot:
        print(f"{kills} kills: {kill_repeatedly(depot, kills)} records acknowledged, none lost")
