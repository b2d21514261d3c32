"""From the true level crossing H0.95 to the relay's contact opening, on a rough 9600-baud line.

Name the cases to run only those: `python -m tests.benchmarks.trip high dead`.
"""

import os
import random
import statistics
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from tests.benchmarks import loads
from tests.benchmarks.measuring import depot, wait_until_permitted
from tests.benchmarks.trend import store_five_years
from tests.drivers.conftest import with_owen_modules
from tests.support.running import wait_for

CROSSINGS = 100
# H0.9 is 2700 mm. Smaller steps would pass for waves, whose crests must be waited out before each reset.
MIDDLE_MM, HIGH_MM, OVER_MM = 1500, 2715, 2860
SLOW_S = 0.04


def measure(name, rig, service, tanks=("1",), from_mm=HIGH_MM, scan_s=0.5):
    """Each crossing is a step at a random moment, so that they meet every phase of the scan.

    The tanks take turns, so that one is reset while another trips.
    """

    def reset(tank):
        wait_for(lambda: service.post(f"/api/v1/tanks/{tank}/pump-reset", role="operator").is_success)

    chance, delays_s = random.Random(1), []
    for tank in tanks:
        rig.set(tank, level_mm=from_mm)
        wait_for(lambda tank=tank: service.tank(tank)["level_mm"] == pytest.approx(from_mm, abs=20))
        reset(tank)
    for number in range(CROSSINGS):
        tank = tanks[number % len(tanks)]
        wait_for(lambda tank=tank: rig.permit(tank))
        time.sleep(chance.random() * scan_s)
        rig.set(tank, level_mm=OVER_MM)
        crossed_s = rig.depot.crossings[-1].at_s
        wait_for(lambda tank=tank: not rig.permit(tank))
        output = rig.site.tanks[tank].settings.pump_permit
        drop = [
            s for s in list(rig.depot.switchings) if (s.device, s.channel) == (output.device, output.channel)
        ][-1]
        assert drop.cause == "master", f"{drop}\n{service.output[-3000:]}"
        delays_s.append(drop.at_s - crossed_s)
        rig.set(tank, level_mm=from_mm)
        reset(tanks[(number + min(2, len(tanks) - 1)) % len(tanks)])
    worst_s, median_s = max(delays_s), statistics.median(delays_s)
    print(f"trip, {name}: worst of {CROSSINGS} {worst_s:.2f} s, median {median_s:.2f} s")


@contextmanager
def slow_depot():
    with depot(edit=with_owen_modules) as rig:
        rig.player.wires["a"].latency_s = (SLOW_S, SLOW_S)
        yield rig


def high():
    with depot() as rig:
        measure("one tank above H0.9", rig, rig.run())


def dead():
    with depot() as rig:
        service = rig.run()
        wait_until_permitted(rig)
        for device in ("p8", "p7", "d6", "w5"):
            rig.inject(device, "dead")
        measure("the same, with four devices dead", rig, service)


def slow():
    with slow_depot() as rig:
        measure("the same, 40 ms of latency and four ОВЕН modules", rig, rig.run())


def step():
    with slow_depot() as rig:
        measure("that slow line, a step from mid-tank", rig, rig.run(), list(rig.site.tanks), MIDDLE_MM, 1.2)


def large():
    for tanks, lines in ((80, 10), (320, 40)):
        with depot(tanks, lines=lines) as rig:
            measure(f"{tanks} tanks on {lines} lines", rig, rig.run())


def busy():
    """The browsers stand for other computers, so they keep off the one core that everything else shares."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    with depot() as rig, ExitStack() as load:
        store_five_years(rig.site)
        service = rig.run()
        load.enter_context(loads.running(loads.browsers, service.url, 20, cores - {min(cores)}))
        exports = load.enter_context(
            loads.running(loads.year_exports, service.url, service.headers("operator"))
        )
        tables = load.enter_context(loads.running(loads.table_builds))
        measure("20 browsers, exports and table builds", rig, service)
        print(f"  meanwhile: {exports.value} years exported, {tables.value} tables built")
    os.sched_setaffinity(0, cores)


def hosts():
    with depot(edit=lambda site: site.update(hosts={"modbus": {"listen": "127.0.0.1:0"}})) as rig:
        service = rig.run()
        port = service.get("/api/v1/hosts")["modbus"]["port"]
        with loads.running(loads.deaf_host, port), loads.running(loads.polling_hosts, port, 50) as polls:
            measure("50 hosts polling and one that never reads", rig, service)
            print(f"  meanwhile: {polls.value * 50} polls answered")


def main(*names):
    for case in (high, dead, slow, step, busy, hosts, large):
        if case.__name__ in names or not names:
            case()


if __name__ == "__main__":
    main(*sys.argv[1:])
