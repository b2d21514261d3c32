"""The real jobs and schedule on a clock of their own: eight tanks at 9600 baud, for minutes."""

from collections import defaultdict
from itertools import pairwise

import pytest

from config.site_loader import load_site
from drivers import module_setup, polled_device, relay, sensor
from drivers.master import NoReplyError
from drivers.requests import Function
from drivers.schedule import Schedule
from tests.drivers.conftest import KeepingListener
from tests.support.sites import write_site


class PaperLine:
    """Takes the master's place: a frame moves the clock on by its time on the wire, or by a timeout."""

    def __init__(self, site):
        self.now_s, self.dead, self.asked_s = 0.0, set(), defaultdict(list)
        self._names = {device.settings.address: device.id for device in site.devices.values()}
        self._site = site

    def exchange(self, address, request):
        name = self._names[address]
        if name[0] != "r" or request.values or name in self.dead:
            self.asked_s[name].append(self.now_s)
        self.now_s += (len(request.pdu) + request.reply_size + 13) * 10 / 9600
        if name in self.dead:
            self.now_s += 0.2
            raise NoReplyError("timeout")
        return (3 if request.function is Function.READ_HOLDING else 0,) * request.count

    def build(self):
        self._polled_devices = [
            polled_device.PolledDevice(device, self) for device in self._site.devices.values()
        ]
        module = relay.RelayModule(self._polled_devices[0], KeepingListener({}))
        module.wanted = {0: False}
        period_s = self._site.lines["a"].scan_period_ms / 1000
        sensors = [sensor.Sensor(each, period_s, KeepingListener({})) for each in self._polled_devices]
        self._jobs = [module, *(block for each in sensors for block in each.blocks)]
        self._schedule = Schedule(0.2)

    def run(self, duration_s):
        until_s = self.now_s + duration_s
        while self.now_s < until_s:
            claims = [job.claim() for job in self._jobs]
            last_miss_s = max(each.misses.last_s for each in self._polled_devices)
            if (place := self._schedule.choose(claims, self.now_s, last_miss_s)) is None:
                self.now_s = min(claim.due_s for claim in claims)
            else:
                self._jobs[place].step()

    def waits_s(self, names, since_s=0):
        times = ([at_s for at_s in self.asked_s[name] if at_s >= since_s] for name in names)
        return [later - earlier for each in times for earlier, later in pairwise(each)]

    def live(self, letters):
        return [name for name in self._names.values() if name[0] in letters and name not in self.dead]


@pytest.fixture
def paper_line(tmp_path, monkeypatch):
    def build(period_ms, tanks=8, dead=()):
        line = PaperLine(load_site(write_site(tmp_path, tanks=tanks, line={"scan_period_ms": period_ms})))
        for module in (module_setup, relay, sensor, polled_device):
            monkeypatch.setattr(module, "monotonic", lambda: line.now_s)
        line.dead = set(dead)
        line.build()
        return line

    return build


def test_pressures_keep_their_period_and_the_rest_come_every_second(paper_line):
    line = paper_line(500)
    line.run(60)
    waits_s = line.waits_s(line.live("p"), since_s=3)
    assert sum(waits_s) / len(waits_s) == pytest.approx(0.5, abs=0.002)
    assert max(waits_s) < 0.6
    assert max(line.waits_s(line.live("dwr"), since_s=3)) < 1.3


@pytest.mark.parametrize("period_ms", [0, 100, 500])
@pytest.mark.parametrize("dead", ["p1 p2 p3 p4", "d1 w1 d5 w8", "p2 d2 w2 ra"])
def test_four_dead_devices_starve_nobody(paper_line, period_ms, dead):
    line = paper_line(period_ms, dead=dead.split())
    line.run(60)
    # The reading and the write that follow take under 0.05 s.
    assert max(line.waits_s(line.live("p"))) < 0.95
    assert max(line.waits_s(line.live("dw"))) < 5
    assert max(line.waits_s(line.live("r")), default=0) < 2
    assert 5 < max(line.waits_s(line.dead)) <= 10


def test_half_a_line_dead(paper_line):
    line = paper_line(500, dead=[f"{kind}{tank}" for kind in "pdw" for tank in range(1, 5)])
    line.run(60)
    assert max(line.waits_s(line.live("p"))) < 0.95
    assert max(line.waits_s(line.live("dw"))) < 5
    assert max(line.waits_s(line.dead)) <= 10


def test_an_overloaded_line_still_refreshes_its_relays_and_retries_a_pressure(paper_line):
    line = paper_line(0, tanks=24)
    line.run(10)
    line.dead = {"p7"}
    asked = len(line.asked_s["p7"])
    while len(line.asked_s["p7"]) == asked:
        line.run(0.001)
    line.dead = set()
    line.run(10)
    good_s, _missed_s, retry_s = line.asked_s["p7"][asked - 1 :][:3]
    assert retry_s - good_s < 2.9
    assert max(line.waits_s(["ra"])) < 2
