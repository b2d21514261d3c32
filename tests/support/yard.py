"""The simulator's tanks and sensors, read straight into real protection on a manual clock.

    yard = Yard(site_of(tmp_path, pump_running=CONTACT), noise_mm=2, waves_mm=15)
    yard.fill(mm_s=1.5)
    yard.run(60)
    yard.sensor.block()
    yard.run(600, until=lambda: not yard.permit)

Unlike `Bench` it is rough, and its pumps obey their permits. Unlike `Rig` it has no wire and no real time.
"""

import math
from random import Random

import tomlkit

from config.site_loader import load_site
from controller.events import EventQueue
from controller.protection.site_protection import SiteProtection
from drivers.readings import Reading, RelayReport
from simulator.depot import SimulatedDepot
from simulator.shapes import horizontal_cylinder, vertical_cylinder
from simulator.tank import Flow
from tests.support.clock import ManualClock
from tests.support.sites import relay_profile, save_site, sensor_profile, site_document

CONTACT = {"device": "ra", "channel": 0}
SWITCH = {"device": "ra", "channel": 1}
SHARED = {"pump_permit": {"device": "ra", "channel": 1}}
BY_LEVEL = {"method": "static", "level": "p1", "pressure": None, "mount_offset_mm": None}

# Each with H0.9 and H0.95.
SHAPES = {
    "РГС-10": (lambda: horizontal_cylinder(2220, 2700), 1875, 2005),
    "РГС-50": (lambda: horizontal_cylinder(3200, 6200), 2700, 2920),
    "РГС-100": (lambda: horizontal_cylinder(3240, 12100), 2730, 2925),
    "РВС-400": (lambda: vertical_cylinder(8530, 7450), 6700, 7080),
    "РВС-5000": (lambda: vertical_cylinder(22800, 11920), 10730, 11320),
}
_SLOW_PERIOD_S = 2.0


def site_of(folder, shape="РГС-50", tanks=1, edit=None, **tank_keys):
    """As `write_site`, with no water sensor. "pN" gives a level as well as a pressure."""
    build, warn_mm, trip_mm = SHAPES[shape]
    keys = {"warn_level_mm": warn_mm, "trip_level_mm": trip_mm, "water": None} | tank_keys
    document = site_document(tanks=tanks, tank=keys)
    if edit:
        edit(document)
    gauge = sensor_profile("level_mm" if keys.get("level") else "pressure_mbar")
    if "pressure_mbar" in gauge["values"]:
        gauge["values"]["pressure_mbar"]["range"] = [0, 1500]
    files = {"table.csv": build().table_csv(), "pressure.toml": gauge, "relay.toml": relay_profile(4)}
    texts = {name: text if isinstance(text, str) else tomlkit.dumps(text) for name, text in files.items()}
    return load_site(save_site(folder, document, texts))


class Yard:
    """`tank` and `sensor` are the first tank and what gives its level. `dead` has the silent devices.

    Scans come every `scan_s`, give or take the share `jitter`. `overfill_mm` is the furthest that a true
    level has been over H0.95 with its permit on.
    """

    def __init__(self, site, level_mm=1500, *, lively=False, seed=0, scan_s=0.5, jitter=0.05, **roughness):
        self.site, self.scan_s, self.jitter, self.random = site, scan_s, jitter, Random(seed)
        self.clock = ManualClock()
        self.events = EventQueue(self.clock)
        self.depot = SimulatedDepot(site, lively=lively, clock=self.clock.monotonic)
        self.tank, self.dead, self.latches = self.depot.tanks["1"], set(), {}
        for tank in self.depot.tanks.values():
            tank.level_mm, tank.density_kg_m3, tank.age_s = level_mm, 820, self.random.uniform(0, 10)
        self.sensor, self.per_mm = self.depot.gauge("1")
        self.sensor.random = self.random
        if not lively:
            self.roughen(**roughness)
        self.overfill_mm = -math.inf
        self._gauges = {tank.sensors[0] for tank in site.tanks.values()}
        self._others = {name for tank in site.tanks.values() for name in tank.sensors} - self._gauges
        self._modules = {name: d for name, d in self.depot.devices.items() if d.relays.outputs}
        self.restart()

    def roughen(self, noise_mm=0, dead_band_mm=0, waves_mm=0, splash_mm=0, period_s=4.3):
        for name, tank in self.depot.tanks.items():
            sensor, per_mm = self.depot.gauge(name)
            sensor.noise, sensor.dead_band = noise_mm * per_mm, dead_band_mm * per_mm
            tank.waves_mm, tank.splash_mm, tank.wave_period_s = waves_mm, splash_mm, period_s

    def restart(self):
        self.protection = SiteProtection(
            self.site, self.events, self.clock, dict(self.latches), self.latches.update
        )
        self._slow_s = self._relays_s = -math.inf

    def fill(self, mm_s=None, m3_h=None, tank="1"):
        """A tanker that never runs dry, at a rate by the tank's present area."""
        found = self.depot.tanks[tank]
        area_m3_mm = (found.shape.volume_m3(found.level_mm + 10) - found.shape.volume_m3(found.level_mm)) / 10
        found.tanker = Flow(m3_h or mm_s * area_m3_mm * 3600)

    def run(self, seconds, until=None):
        """Returns the seconds that it took `until` to hold, or `None`."""
        began_s = self.clock.monotonic()
        while (passed_s := self.clock.monotonic() - began_s) < seconds:
            if until and until():
                return passed_s
            self.clock.advance(min(self.scan_s * (1 + self.jitter * self.random.uniform(-1, 1)), 2))
            self.scan()
        return None

    def scan(self):
        now_s, protection = self.clock.monotonic(), self.protection
        self.depot.catch_up()
        for name, tank in self.depot.tanks.items():
            if tank.permitted:
                self.overfill_mm = max(
                    self.overfill_mm, tank.level_mm - self.site.tanks[name].settings.trip_level_mm
                )
        is_slow_due = now_s - self._slow_s >= _SLOW_PERIOD_S * (1 if self.scan_s < 1 else 3)
        self._slow_s = now_s if is_slow_due else self._slow_s
        for name in (*self._gauges, *(self._others if is_slow_due else ())):
            sensors, is_dead = self.depot.devices[name].sensors, name in self.dead
            protection.on_readings(
                [Reading(name, q, now_s, None if is_dead else s.read()) for q, s in sensors.items()]
            )
        if now_s - self._relays_s >= 0.45:
            self._relays_s = now_s
            for name, module in self._modules.items():
                channels, wanted = range(len(module.relays.outputs)), protection.wanted(name)
                relays = tuple(wanted.get(channel, False) for channel in channels)
                found = (None, None) if name in self.dead else (relays, tuple(map(module.contact, range(2))))
                protection.on_relay(RelayReport(name, now_s, relays, *found, True))
        for line in self.site.lines:
            protection.on_turn(line, False, now_s)
        for name, tank in self.depot.tanks.items():
            output = self.site.tanks[name].settings.pump_permit
            tank.permitted = protection.wanted(output.device)[output.channel]

    @property
    def permit(self):
        output = self.site.tanks["1"].settings.pump_permit
        return self.protection.wanted(output.device)[output.channel]

    def view(self, tank="1"):
        return self.protection.snapshot().tanks[tank]

    def causes(self):
        return [stop.cause for stop in self.view().stops]

    def active_alarms(self):
        return {alarm.key.kind for alarm in self.protection.snapshot().alarms if alarm.active}

    def raised(self):
        """The kinds of the alarms raised since the events were last drained, in order."""
        return [event.details["alarm"] for event in self.events.drain() if event.kind == "alarm_raised"]
