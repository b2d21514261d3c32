"""Kill the real service at random moments while every kind of record is sealed as fast as it takes them.

    python -m tests.benchmarks.kills [COUNT]

A kill ends the process and not the kernel, so this does not try a disk that loses its cache with the power.
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from threading import Timer
from uuid import uuid4

import httpx

from controller.records.archive import open_archive
from tests.support.rig import Rig
from tests.support.running import wait_for

_DIP = {"level_mm": 1000, "temperature_c": 20, "density_kg_m3": 840}


class Clerk:
    """`acknowledged` has the seal, or the flow's reference, of all that the service answered for."""

    def __init__(self, service, tanks):
        self.service, self.tanks, self.acknowledged = service, tanks, {}
        self.unbooked = datetime.now(UTC)

    def post(self, path, body=None):
        return self.service.post(f"/api/v1{path}", body, role="operator").raise_for_status().json()

    def note(self, kind, *records):
        self.acknowledged |= {record["seal"]: kind for record in records}
        return records[0]

    def close_what_the_kill_left_open(self):
        for operation in self.service.get("/api/v1/operations", limit=4):
            if operation["status"] == "open" and operation["transfer"] in (None, operation["id"]):
                self.post(
                    f"/{'transfers' if operation['transfer'] else 'operations'}/{operation['id']}/close"
                )

    def seal_each_kind(self):
        opened = self.note("opening", self.post("/tanks/1/operations", {"kind": "receipt"}))
        self.sell(opened["opened_at"])
        self.note("closing by hand", self.post(f"/operations/{opened['id']}/close", {"manual": _DIP}))
        self.sell(opened["opened_at"])
        corrected = self.post(f"/operations/{opened['id']}/correct", {"reason": "x", "waybill_mass_t": 1})
        self.note("correction", *corrected["history"][1:])
        if len(self.tanks) > 2:
            transfer = self.post("/transfers", {"from": "1", "to": "2"})
            self.note("transfer", transfer["issue"], transfer["receipt"])
            transfer = self.post(f"/transfers/{transfer['id']}/close")
            self.note("transfer", transfer["issue"], transfer["receipt"])
            start, self.unbooked = self.unbooked, datetime.now(UTC) - timedelta(milliseconds=1)
            span = {"opened_at": start.isoformat(), "closed_at": self.unbooked.isoformat()}
            self.note("after the fact", self.post("/tanks/3/operations", {"kind": "issue", **span}))

    def sell(self, time):
        entry = {"reference": uuid4().hex, "time": time, "kind": "issue", "volume_l": 10}
        self.post("/tanks/1/metered", {"entries": [entry]})
        self.acknowledged[entry["reference"]] = "metered flow"


def kill_repeatedly(rig, count, seed=1):
    """The acknowledged records, counted by kind. It fails if one is lost or the books are unsound."""
    rng, service = random.Random(seed), rig.run()
    clerk = Clerk(service, rig.site.tanks)
    for _ in range(count):
        for tank in rig.site.tanks:
            service.wait_tank(tank, quality="good")
        wait_for(lambda: service.get("/api/v1/tanks/1/history"))
        clerk.unbooked = datetime.now(UTC)
        clerk.close_what_the_kill_left_open()
        clerk.seal_each_kind()
        killer = Timer(rng.uniform(0, 0.5), service.process.kill)
        killer.start()
        with suppress(httpx.TransportError):
            while True:
                clerk.seal_each_kind()
        killer.join()
        service.restart()
    with open_archive(rig.site) as archive:
        kept = {record.hash for record in archive.each_record()}
        kept |= archive.flows_by_reference("1", clerk.acknowledged).keys()
        numbers = {record.body["act_number"] for record in archive.each_record(kinds=["operation_opened"])}
        assert archive.check_chain().gaps == ()
    assert clerk.acknowledged.keys() <= kept
    assert numbers == set(range(1, len(numbers) + 1))
    verified = rig.command("verify", rig.path)
    assert verified.returncode == 0, verified.stdout + verified.stderr
    return Counter(clerk.acknowledged.values())


if __name__ == "__main__":
    kills = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as folder, Rig(Path(folder), tanks=3) as depot:
        kinds = kill_repeatedly(depot, kills)
        print(f"{kills} kills: {kinds.total()} records acknowledged, none lost: {dict(kinds)}")
