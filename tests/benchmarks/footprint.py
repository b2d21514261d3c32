"""The time to the first permit, and memory and processor at the default period."""

import time

from tests.benchmarks.measuring import depot, memory_mib, processor_pct, wait_until_permitted

STARTS = 10
SECONDS = 60


def main():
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

    for tanks, lines in ((8, 1), (80, 10)):
        with depot(tanks, lines=lines) as rig:
            service = rig.run()
            wait_until_permitted(rig)
            service.headers("operator")
            service.http.get("/").raise_for_status()
            used_pct = processor_pct(service.process, SECONDS)
            print(f"{tanks} tanks: {memory_mib(service.process):.0f} MiB, {used_pct:.1f} % of a core")


if __name__ == "__main__":
    main()
