"""What the benchmarks share: a depot on a paced line, and a process's use of the machine."""

import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.rig import Rig, wait_for


@contextmanager
def depot(tanks=8, period_ms=500, paced=True, lively=True, line=None, **site):
    """Three sensors a tank and a relay module a line, at 9600 baud, with the sensors' noise."""
    line = {"scan_period_ms": period_ms} | (line or {})
    with (
        tempfile.TemporaryDirectory() as folder,
        Rig(Path(folder), tanks=tanks, paced=paced, lively=lively, line=line, **site) as rig,
    ):
        yield rig


def wait_until_permitted(rig):
    wait_for(lambda: all(map(rig.permit, rig.site.tanks)))


def memory_mib(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1024


def descriptors(process):
    return len(list(Path(f"/proc/{process.pid}/fd").iterdir()))


def processor_pct(process, seconds):
    """Of one core."""

    def used_s():
        user, system = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    before_s = used_s()
    time.sleep(seconds)
    return (used_s() - before_s) / seconds * 100
