"""From the true level crossing H0.95 to the relay's contact opening, on a paced 9600-baud line."""

import os
import random
import statistics
import sys
import time
from contextlib import ExitStack, closing

from controller.records.database import FILE_NAME, Database
from tests.benchmarks import loads
from tests.benchmarks.measuring import depot, wait_until_permitted
from tests.benchmarks.trend import build
from tests.support.running import wait_for

CROSSINGS = 100
UNDER_MM, OVER_MM = 2800, 2860


def measure(name, rig, service, tanks):
    """Each crossing is a step at a random moment, so that they meet every phase of the scan."""
    chance, delays_s = random.Random(1), []
    for _ in range(CROSSINGS):
        tank = chance.choice(tanks)
        wait_for(lambda tank=tank: rig.permit(tank))
        time.sleep(chance.random() / 2)
        rig.set(tank, level_mm=OVER_MM)
        crossed_s = rig.depot.crossings[-1].at_s
        wait_for(lambda tank=tank: not rig.permit(tank))
        output = rig.site.tanks[tank].settings.pump_permit
        drop = [
            s for s in list(rig.depot.switchings) if (s.device, s.channel) == (output.device, output.channel)
        ][-1]
        assert drop.cause == "master", f"{drop}\n{service.output[-3000:]}"
        delays_s.append(drop.at_s - crossed_s)
        rig.set(tank, level_mm=UNDER_MM)
        wait_for(
            lambda tank=tank: service.post(f"/api/v1/tanks/{tank}/pump-reset", role="operator").is_success
        )
    worst_s, median_s = max(delays_s), statistics.median(delays_s)
    print(f"trip, {name}: worst of {CROSSINGS} {worst_s:.2f} s, median {median_s:.2f} s")


def quiet(tanks=8, lines=1):
    with depot(tanks, lines=lines) as rig:
        measure(f"{tanks} tanks", rig, rig.run(), list(rig.site.tanks))


def large():
    quiet(80, 10)


def dead():
    with depot() as rig:
        service = rig.run()
        wait_until_permitted(rig)
        for device in ("p8", "p7", "d6", "w5"):
            rig.inject(device, "dead")
        measure("four devices dead", rig, service, list("12345"))


def busy():
    """The browsers stand for other computers, so they keep off the one core that everything else shares."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    with depot() as rig, ExitStack() as load:
        rig.site.data_dir.mkdir()
        with closing(Database(rig.site.data_dir / FILE_NAME, writable=True)) as database:
            build(database)
        service = rig.run()
        load.enter_context(loads.running(loads.browsers, service.url, 20, cores - {min(cores)}))
        exports = load.enter_context(
            loads.running(loads.year_exports, service.url, service.headers("operator"))
        )
        tables = load.enter_context(loads.running(loads.table_builds))
        measure("20 browsers, exports and table builds", rig, service, list(rig.site.tanks))
        print(f"  meanwhile: {exports.value} years exported, {tables.value} tables built")
    os.sched_setaffinity(0, cores)


def hosts():
    with depot(edit=lambda site: site.update(hosts={"modbus": {"listen": "127.0.0.1:0"}})) as rig:
        service = rig.run()
        port = service.get("/api/v1/hosts")["modbus"]["port"]
        with loads.running(loads.deaf_host, port), loads.running(loads.polling_hosts, port, 50) as polls:
            measure("50 hosts polling and one that never reads", rig, service, list(rig.site.tanks))
            print(f"  meanwhile: {polls.value * 50} polls answered")


def main(*names):
    for case in (quiet, dead, busy, hosts, large):
        if case.__name__ in names or not names:
            case()


if __name__ == "__main__":
    main(*sys.argv[1:])
