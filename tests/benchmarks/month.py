"""Memory and descriptors over 30 days on a manual clock, with every feature in use.

    python -m tests.benchmarks.month [DAYS]

The service's parts run in this process, on a `Bench`. Its tank is filled each day with a receipt, trips, and
sells each hour. A broker, a webhook, a SCADA, a till and a panel are served meanwhile.
"""

import gc
import os
import socket
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from random import Random
from types import SimpleNamespace

from config.site_loader import load_site
from controller.losses.monitor import LossMonitor
from tests.benchmarks.measuring import descriptors, memory_mib
from tests.support.bench import Bench, bench_document, save_bench_site
from tests.support.broker import Broker
from tests.support.recipients import webhook
from tests.support.web import Web

SCAN_S, SAMPLE_S = 2.5, 10
FULL_MM, SALE_MM = 2420, 50
PAGES = (
    "/",
    "/tanks/1",
    "/alarms/history",
    "/records",
    "/audit",
    "/metrics",
    "/api/v1/tanks/1/history",
    "/api/v1/operations",
    "/api/v1/hosts",
)
_MODBUS_READ = bytes.fromhex("000100000006010400000010")
_TILL_REQUEST = b"\x01i20100"


class Month:
    def __init__(self, web):
        self.web, self.bench, self.chance = web, web.bench, Random(1)
        self.monitor = LossMonitor(self.bench.protection, web.recorder, web.service.custody, self.bench.clock)
        self.level_mm = FULL_MM - 24 * SALE_MM

    def live_a_day(self):
        began_s = self.bench.clock.monotonic()
        self.receive()
        for hour in range(1, 25):
            self.sell()
            self.serve_everyone()
            self.run(began_s + hour * 3600 - self.bench.clock.monotonic())
        self.post("inventories")

    def receive(self):
        receipt = self.post("tanks/1/operations", {"kind": "receipt"})
        self.run(600, rise_mm=FULL_MM - self.level_mm)
        self.run(600)
        self.post(f"operations/{receipt['id']}/close")
        self.web.http.get(f"/records/{receipt['id']}").raise_for_status()

    def sell(self):
        self.run(120, rise_mm=-SALE_MM)
        time = self.bench.clock.now().isoformat()
        sale = {"reference": time, "time": time, "kind": "issue", "volume_l": SALE_MM * 10}
        self.post("tanks/1/metered", {"entries": [sale]})
        self.web.post("/api/v1/tanks/1/pump-reset", role="operator")
        self.post("alarms/acknowledge", {"ids": [alarm["id"] for alarm in self.web.get("/api/v1/alarms")]})

    def serve_everyone(self):
        for page in PAGES:
            self.web.http.get(page, headers=self.web.headers("operator")).raise_for_status()
        with self.web.http.stream("GET", "/api/v1/live") as stream:
            next(stream.iter_lines())
        links = self.web.get("/api/v1/hosts")
        for link, request in (("modbus", _MODBUS_READ), ("veeder_root", _TILL_REQUEST)):
            with socket.create_connection(("127.0.0.1", links[link]["port"]), timeout=60) as host:
                host.sendall(request)
                assert host.recv(1000)

    def run(self, seconds, rise_mm=0):
        for _ in range(round(seconds / SAMPLE_S)):
            for _ in range(round(SAMPLE_S / SCAN_S)):
                self.level_mm += rise_mm * SCAN_S / seconds
                self.bench.tanks["1"].level_mm = self.chance.gauss(self.level_mm, 1)
                self.bench.run(SCAN_S, SCAN_S)
            self.web.recorder.tick()
            self.monitor.tick()
            self.monitor.review()

    def post(self, path, body=None):
        answer = self.web.post(f"/api/v1/{path}", body, "operator")
        assert answer.is_success, answer.text
        return answer.json()


def main(days=30):
    with ExitStack() as parts:
        # In memory, or the time would go on waiting for the disk.
        folder = Path(parts.enter_context(tempfile.TemporaryDirectory(dir="/dev/shm")))
        broker, hook = parts.enter_context(Broker(folder)), parts.enter_context(webhook())
        free = {"listen": "127.0.0.1:0"}
        mqtt = {"broker": broker.address, "site_id": "north", "tls": False}
        hosts = {"modbus": free, "veeder_root": free, "mqtt": mqtt, "notify": [{"url": hook.url}]}
        site = load_site(save_bench_site(folder, bench_document() | {"panel": free, "hosts": hosts}))
        web = parts.enter_context(Web(Bench(folder, site=site)))
        month, process = Month(web), SimpleNamespace(pid=os.getpid())
        for day in range(1, days + 1):
            month.live_a_day()
            gc.collect()
            print(
                f"day {day}: {memory_mib(process):.1f} MiB, {len(gc.get_objects())} objects, "
                f"{descriptors(process)} descriptors; {web.recorder.head().sequence} records, "
                f"{len(hook.received)} notifications",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
