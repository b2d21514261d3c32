"""The share of the wire's limit that each master reaches on a free-running 9600-baud line with 8 tanks.

The devices answer at once here: the time that they take is not the master's to save.
"""

import subprocess
import sys
import time

from tests.benchmarks.measuring import depot
from tests.support.needs import program
from tests.support.running import wait_for

SECONDS = 15
SENSORS = range(1, 25)

BARE_PYMODBUS = f"""
import sys
from pymodbus.client import ModbusSerialClient
client = ModbusSerialClient(sys.argv[1], baudrate=9600, retries=0)
while True:
    for address in {SENSORS}:
        client.read_input_registers(0, count=2, device_id=address)
"""


def report(name, rig):
    rig.player.wires["a"].latency_s = (0, 0)
    traffic = rig.traffic()
    wait_for(lambda: traffic.replies > 100)
    wire_s, requests, started_s = traffic.wire_s, traffic.requests, time.monotonic()
    time.sleep(SECONDS)
    share_pct = (traffic.wire_s - wire_s) / (time.monotonic() - started_s) * 100
    rate = (traffic.requests - requests) / SECONDS
    print(f"{name}: {share_pct:.1f} % of the limit, {rate:.1f} requests/s, {traffic.short_gaps} short gaps")


def main():
    with depot(period_ms=0) as rig:
        rig.run(users=False)
        report("simon3m", rig)
    # mbpoll rests between polls of its list, so the list is a long one.
    addresses = ",".join(map(str, [*SENSORS] * 10))
    others = {
        "mbpoll": [
            program("mbpoll"),
            *f"-m rtu -b 9600 -P none -0 -r 0 -t 3:float -l 11 -a {addresses}".split(),
        ],
        "bare pymodbus": [sys.executable, "-c", BARE_PYMODBUS],
    }
    for name, arguments in others.items():
        with (
            depot() as rig,
            subprocess.Popen([*arguments, rig.site.lines["a"].port], stdout=subprocess.DEVNULL) as master,
        ):
            try:
                report(name, rig)
            finally:
                master.kill()


if __name__ == "__main__":
    main()
