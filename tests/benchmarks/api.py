"""The time that `GET /api/v1/tanks` takes, with 8 tanks and 20 live viewers."""

import statistics
import time

from tests.benchmarks import loads
from tests.benchmarks.measuring import depot, wait_until_permitted

REQUESTS = 2000


def main():
    with depot() as rig:
        service = rig.run(users=False)
        wait_until_permitted(rig)
        times_ms = []
        with loads.running(loads.viewers, service.url, 20):
            for _ in range(REQUESTS):
                times_ms.append(
                    service.http.get("/api/v1/tanks").raise_for_status().elapsed.total_seconds() * 1000
                )
                time.sleep(0.01)
    percentiles = statistics.quantiles(times_ms, n=100)
    print(f"GET /api/v1/tanks: median {percentiles[49]:.1f} ms, 99th percentile {percentiles[98]:.1f} ms")


if __name__ == "__main__":
    main()
