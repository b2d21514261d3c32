import tomllib
from collections import defaultdict
from contextlib import ExitStack, closing

import pytest

from config.device import Device, DeviceSettings
from config.line import LineSettings
from config.profile import Profile, shipped_profiles
from drivers.line import Line
from tests.drivers.wire import FarEnd


def shipped(profile):
    return tomllib.loads(shipped_profiles()[profile].decode())


def with_owen_modules(site):
    """Edits a test site of one line: an ОВЕН module for every two tanks, in place of its one long module."""
    site["devices"] = site["devices"][1:]
    for place, tank in enumerate(site["tanks"]):
        number, channel = divmod(2 * place, 4)
        module = f"r{number + 1}"
        tank |= {"horn": {"device": module, "channel": channel}}
        tank |= {"pump_permit": {"device": module, "channel": channel + 1}}
        if not channel:
            site["devices"].append(
                {"id": module, "line": "a", "address": 200 + number, "profile": "owen-mk110"}
            )


class KeepingListener:
    """A listener that keeps all that it is told, and wants `outputs` of every module."""

    def __init__(self, outputs):
        self.outputs = outputs
        self.values = defaultdict(list)
        self.reports = []
        self.urgent_devices = set()
        self.overload = None
        self.setups = {}

    def on_readings(self, readings):
        for reading in readings:
            self.values[reading.quantity].append(reading.value)

    def on_relay(self, report):
        self.reports.append(report)

    def on_setup(self, device, problem):
        self.setups[device] = problem

    def on_overload(self, line_id, reason):
        self.overload = reason

    def urgent(self, device):
        return device in self.urgent_devices

    def on_turn(self, line_id, lost, last_reply_s):
        self.lost = lost

    def wanted(self, device):
        return self.outputs


@pytest.fixture
def far_end():
    with closing(FarEnd()) as end:
        yield end


@pytest.fixture
def start_line(far_end):
    """A running line and its listener. The profiles, by name or as tables, are at addresses 1, 2, …"""

    def device(address, profile):
        if isinstance(profile, str):
            profile = shipped(profile)
        settings = DeviceSettings(id=f"d{address}", line="a", address=address, profile="any")
        return Device(settings, Profile.model_validate({"title": "Test"} | profile))

    def start(*profiles, outputs=None, **settings):
        heard = KeepingListener(outputs or {})
        settings = LineSettings(**{"id": "a", "port": far_end.port, "scan_period_ms": 0} | settings)
        line = Line(settings, [device(*entry) for entry in enumerate(profiles, 1)], heard)
        line.start()
        running.callback(line.stop)
        return line, heard

    with ExitStack() as running:
        yield start
