"""A million transactions on unpaced lines, with one reply in a hundred spoilt at random.

The service runs in a child process in which every reading that reaches protection, and its tank's latest
`good` state, is compared with the truth. Each tank's truth is constant and its own. A line slows down after a
fault, so there are many lines, with one tank each.
"""

import multiprocessing
import sys
import time
from collections import Counter

from config.site_loader import load_site
from controller.process import serve
from controller.protection.site_protection import SiteProtection
from tests.benchmarks.measuring import depot, descriptors, memory_mib

LINES = 24
FAULT_CHANCE = 0.01


def truth(number):
    return {
        "level_mm": 1000 + 50 * number,
        "density_kg_m3": 820 + number,
        "temperature_c": number,
        "water_level_mm": 16 + number,
    }


def checked_service(path, checked, wrong):
    take = SiteProtection.on_readings

    def take_and_check(protection, readings):
        take(protection, readings)
        number = readings[0].device[1:]
        true = truth(int(number))
        state = protection.recent_snapshot().tanks[number].state
        found = [(name, getattr(state, name)) for name in true if state.quality == "good"]
        found += [(reading.quantity, reading.value) for reading in readings if reading.value is not None]
        true["pressure_mbar"] = (true["level_mm"] - 60) * true["density_kg_m3"] * 9.81 / 1e5
        with checked.get_lock():
            checked.value += len(found)
            wrong.value += sum(abs(value - true[name]) > 0.01 for name, value in found)

    SiteProtection.on_readings = take_and_check
    serve(load_site(path))


def main(transactions=1_000_000):
    processes = multiprocessing.get_context("spawn")
    checked, wrong = processes.Value("q"), processes.Value("q")
    line = {"baud": 115_200, "timeout_ms": 30}
    with depot(LINES, period_ms=0, paced=False, lively=False, lines=LINES, line=line) as rig:
        for name in rig.site.tanks:
            values = truth(int(name))
            rig.set(name, water_mm=values.pop("water_level_mm"), **values)
        rig.depot.break_at_random(FAULT_CHANCE, seed=1)
        service = processes.Process(target=checked_service, args=(rig.path, checked, wrong))
        service.start()
        try:
            for tenth in range(1, 11):
                while (
                    done := sum(rig.traffic(line).requests for line in rig.site.lines)
                ) < transactions * tenth / 10:
                    assert service.is_alive()
                    time.sleep(1)
                print(
                    f"{done} transactions: {memory_mib(service):.1f} MiB, {descriptors(service)} descriptors"
                )
        finally:
            service.terminate()
            service.join()
        faults = sum((device.faults.struck for device in rig.depot.devices.values()), Counter())
    print(f"{faults.total()} faults, {len(faults)} kinds; {wrong.value} wrong of {checked.value} values")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
