"""The time to the first permit, and memory and processor at the default period.

Name `start` or `processor` to run only that.
"""

import sys
import time

from tests.benchmarks.measuring import depot, memory_mib, processor_pct, wait_until_permitted

STARTS = 10
SETTLING_S, SECONDS = 10, 30


def start():
    firsts_s, lasts_s = [], []
    for _ in range(STARTS):
        with depot() as rig:
            started_s = time.monotonic()
            rig.run(users=False)
            wait_until_permitted(rig)
            permits_s = [change.at_s - started_s for change in rig.depot.switchings if change.on]
            firsts_s.append(min(permits_s))
            lasts_s.append(max(permits_s))
    print(f"start, 8 tanks, worst of {STARTS}: first permit {max(firsts_s):.2f} s, all {max(lasts_s):.2f} s")


def processor():
    for tanks, lines in ((8, 1), (80, 10), (320, 40)):
        with depot(tanks, lines=lines) as rig:
            service = rig.run()
            wait_until_permitted(rig)
            service.headers("operator")
            service.http.get("/").raise_for_status()
            time.sleep(SETTLING_S)
            used_pct = processor_pct(service.process, SECONDS)
            print(f"{tanks} tanks: {memory_mib(service.process):.0f} MiB, {used_pct:.1f} % of a core")


def main(*names):
    for case in (start, processor):
        if case.__name__ in names or not names:
            case()


if __name__ == "__main__":
    main(*sys.argv[1:])
