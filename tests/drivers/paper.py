"""A real `Line`, master and all, on a port and a clock of paper: minutes of a slow line take a second."""

import heapq
import math
import sys
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import pairwise
from random import Random
from unittest.mock import patch

from config.device import Device, DeviceSettings
from config.line import LineSettings
from config.profile import Profile
from drivers.line import Line
from tests.drivers.conftest import KeepingListener, shipped
from tests.drivers.wire import framed
from tests.support.sites import sensor_profile

CHARACTER_S = 10 / 9600
GAP_S = 3.5 * CHARACTER_S
SENSORS = {"p": ("pressure_mbar",), "d": ("density_kg_m3", "temperature_c"), "w": ("water_level_mm",)}

_framed = cache(framed)


class PaperLine(KeepingListener):
    """Tank N has the sensors "pN", "dN" and "wN", and the ОВЕН relay modules are "r1", "r2", ….

    It is the line's port, its listener and the event that it sleeps on. `good_s` has the times of each
    sensor's values and of each module's reports, and `asked_s` those of the requests that each device heard.
    With `hold_s`, a Modbus TCP gateway waits that long for a silent device.
    """

    def __init__(self, tanks=8, modules=1, latency_s=0.0, jitter_s=0.0, dead=(), hold_s=0.0, **settings):
        super().__init__({0: False, 1: True})
        self.now_s, self.latency_s, self.dead = 1000.0, latency_s, set(dead)
        self.good_s, self.failed_s, self.asked_s = defaultdict(list), defaultdict(list), defaultdict(list)
        self.is_lost = self.was_lost = False
        self.overloads = []
        self.dozing = {}
        self._jitter_s, self._hold_s, self._random = jitter_s, hold_s, Random(1)
        profiles = {f"r{number}": shipped("owen-mk110") for number in range(1, modules + 1)}
        for tank in range(1, tanks + 1):
            profiles |= {f"{kind}{tank}": sensor_profile(*values) for kind, values in SENSORS.items()}
        self.names = list(profiles)
        self._devices = [
            Device(DeviceSettings(id=name, line="a", address=address, profile="any"), Profile(**profile))
            for address, (name, profile) in enumerate(profiles.items(), 1)
        ]
        self._settings = LineSettings(id="a", port="tcp://gateway:502" if hold_s else "paper", **settings)
        self._registers = defaultdict(int)
        self._coming, self._free_s = [], 0.0

    @contextmanager
    def running(self):
        with ExitStack() as patches:
            for name, module in list(sys.modules.items()):
                if name.startswith("drivers.") and hasattr(module, "monotonic"):
                    patches.enter_context(patch.object(module, "monotonic", lambda: self.now_s))
            patches.enter_context(patch("drivers.master.sleep", self.wait))
            self.line = Line(self._settings, self._devices, self)
            self.line._master.port = self.line._woken = self
            yield self

    def run(self, duration_s):
        """Returns the time at which it began."""
        began_s = self.now_s
        while self.now_s < began_s + duration_s:
            self.line._turn()
        return began_s

    def live(self, kinds):
        return [name for name in self.names if name[0] in kinds and name not in self.dead]

    def oldest_s(self, times_s, names, since_s):
        """The greatest age that the latest of these times reached, for any of these devices."""
        ages_s = [0.0]
        for name in names:
            moments_s = [-math.inf, *times_s[name], self.now_s]
            ages_s += [later - earlier for earlier, later in pairwise(moments_s) if later >= since_s]
        return max(ages_s)

    # The listener.

    def on_readings(self, readings):
        (self.failed_s if readings[0].value is None else self.good_s)[readings[0].device].append(self.now_s)

    def on_relay(self, report):
        (self.failed_s if report.read_back is None else self.good_s)[report.device].append(self.now_s)

    def on_turn(self, line_id, lost, last_reply_s):
        self.is_lost = lost
        self.was_lost |= lost

    def on_overload(self, line_id, reason):
        self.overload = reason
        self.overloads.append(reason)

    # The event.

    def wait(self, timeout_s):
        self.now_s += max(timeout_s, 1e-6)

    def clear(self):
        pass

    # The port.

    def may_be_stale(self):
        return False

    def read(self, timeout_s):
        if self._coming and self._coming[0][0] <= self.now_s + max(timeout_s, 0):
            at_s, data = heapq.heappop(self._coming)
            self.now_s = max(self.now_s, at_s)
            return data
        self.now_s += max(timeout_s, 1e-4)
        return b""

    def write(self, data):
        request = data[6:] if self._hold_s else data[:-2]
        name = self.names[request[0] - 1]
        heard_s = max(self.now_s, self._free_s) + (len(request) + 2) * CHARACTER_S
        if self._is_listening(name, heard_s):
            reply = self._answer(request)
            latency_s = self.latency_s + self._random.random() * self._jitter_s
            self._free_s = heard_s + GAP_S + latency_s + (len(reply) + 2) * CHARACTER_S
        elif self._hold_s:
            reply, self._free_s = bytes([request[0], request[1] | 0x80, 0x0B]), heard_s + self._hold_s
        else:
            return
        frame = data[:4] + len(reply).to_bytes(2) + reply if self._hold_s else _framed(reply.hex())
        heapq.heappush(self._coming, (self._free_s, frame))

    def _is_listening(self, name, now_s):
        """`dozing` gives the time that a device takes to wake, and the time for which it stays awake."""
        asked_s = self.asked_s[name]
        idle_s = now_s - asked_s[-1] if asked_s else math.inf
        asked_s.append(now_s)
        waking_s, awake_s = self.dozing.get(name, (0, math.inf))
        was_asleep = len(asked_s) < 3 or asked_s[-2] - asked_s[-3] > awake_s
        return name not in self.dead and idle_s <= awake_s and not (was_asleep and idle_s < waking_s)

    def _answer(self, request):
        address, function, start, count = *request[:2], int.from_bytes(request[2:4]), request[5]
        places = [(address, start + offset) for offset in range(count)]
        if function == 16:
            self._registers |= {place: request[8 + 2 * at] for at, place in enumerate(places)}
            return request[:6]
        words = b"".join(self._registers[place].to_bytes(2) for place in places)
        return bytes([address, function, 2 * count]) + words
