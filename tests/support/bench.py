"""Real protection on a manual clock, fed with readings directly: for tests in which hours pass.

    bench = Bench(tmp_path, tanks=2, low_level_mm=300)
    bench.tanks["1"].level_mm = 2400
    bench.run(1)
    assert not bench.view("1").pump_permit

Each tank is a prism of 0.01 m³/mm up to 2600 mm, with H0.9 at 2240 mm and H0.95 at 2390 mm.
"""

from dataclasses import dataclass, field

import tomlkit

from config.site_loader import load_site
from controller.events import EventQueue
from controller.protection.site_protection import SiteProtection
from drivers.readings import Reading, RelayReport
from tests.support.clock import ManualClock
from tests.support.sites import relay_profile, save_site, sensor_profile, site_document

GRAVITY = 9.8155
OFFSET_MM = 60
SCAN_S = 0.5

BLOCK_PROFILE = sensor_profile("pressure_mbar", "density_kg_m3", "temperature_c", "water_level_mm")
RELAY_PROFILE = relay_profile(64)
BENCH_FILES = {
    "block.toml": tomlkit.dumps(BLOCK_PROFILE),
    "relay.toml": tomlkit.dumps(RELAY_PROFILE),
    "table.csv": "level_mm,volume_m3\n" + "".join(f"{mm},{mm / 100}\n" for mm in range(0, 2601, 200)),
}
_TANK = {"product": "Diesel", "max_density_kg_m3": 870, "warn_level_mm": 2240, "trip_level_mm": 2390}


def bench_document(tanks=1, **tank_keys):
    """Tank N reads the block bN, and has its horn and permit on channels 2N − 2 and 2N − 1 of module r."""
    site = {"name": "Depot", "gravity_m_s2": GRAVITY, "time_zone": "UTC"}
    document = site_document(tanks=tanks, site=site, line={"scan_period_ms": None}, tank=_TANK)
    addresses = {f"b{n}": n for n in range(1, tanks + 1)} | {"v": 200, "r": 201}
    document["devices"] = [
        {
            "id": name,
            "line": "a",
            "address": address,
            "profile": "relay.toml" if name == "r" else "block.toml",
        }
        for name, address in addresses.items()
    ]
    for tank in document["tanks"]:
        tank["horn"]["device"] = tank["pump_permit"]["device"] = "r"
        tank |= dict.fromkeys(("pressure", "density", "water"), f"b{tank['id']}") | tank_keys
    return document


def save_bench_site(folder, document):
    return save_site(folder, document, BENCH_FILES)


@dataclass
class Truth:
    """What is in a tank. `says` overrides what its block reports of a quantity; `None` is no reading."""

    level_mm: float = 1000
    density_kg_m3: float = 840
    temperature_c: float = 20
    water_level_mm: float = 0
    says: dict = field(default_factory=dict)

    def values(self, vapour_mbar):
        head_mbar = max(self.level_mm - OFFSET_MM, 0) * self.density_kg_m3 * GRAVITY / 1e5
        return {
            "pressure_mbar": head_mbar + (vapour_mbar or 0),
            "density_kg_m3": self.density_kg_m3 if self.level_mm >= 120 else None,
            "temperature_c": self.temperature_c,
            "water_level_mm": self.water_level_mm,
        } | self.says


class Bench:
    def __init__(self, folder, tanks=1, *, site=None, **tank_keys):
        self.site = site or load_site(save_bench_site(folder, bench_document(tanks, **tank_keys)))
        self.clock = ManualClock()
        self.events = EventQueue(self.clock)
        self.tanks = {name: Truth() for name in self.site.tanks}
        self.vapour_mbar = 0.0
        self.line_cut = False
        self.module_answers = True
        self.setup_holds = True
        self.stuck_relays = {}
        self.pump_running = False
        self.latches = {}
        self.restart()

    def restart(self):
        self.protection = SiteProtection(
            self.site, self.events, self.clock, dict(self.latches), self.latches.update
        )
        self._last_reply_s = None

    def scan(self):
        """One round of every device, with no time passing."""
        now_s = self.clock.monotonic()
        self._report("v", {"pressure_mbar": self.vapour_mbar})
        for name, truth in self.tanks.items():
            self._report(f"b{name}", truth.values(self.vapour_mbar))
        commanded = tuple(self.protection.wanted("r").get(channel, False) for channel in range(64))
        if self.module_answers and not self.line_cut:
            found = tuple(self.stuck_relays.get(channel, state) for channel, state in enumerate(commanded))
            self.protection.on_relay(
                RelayReport("r", now_s, commanded, found, (self.pump_running,), self.setup_holds)
            )
        else:
            self.protection.on_relay(RelayReport("r", now_s, commanded, None, None, False))
        if not self.line_cut:
            self._last_reply_s = now_s
        self.protection.on_turn("a", self.line_cut, self._last_reply_s)

    def run(self, seconds, step_s=SCAN_S, rise_mm_s=None):
        """Scan every `step_s`, raising the levels of the tanks in the mapping `rise_mm_s`."""
        for _ in range(round(seconds / step_s)):
            self.clock.advance(step_s)
            for name, rate in (rise_mm_s or {}).items():
                self.tanks[name].level_mm += rate * step_s
            self.scan()

    def view(self, tank="1"):
        return self.protection.snapshot().tanks[tank]

    def relay(self, use, tank="1"):
        """How the line is told to set a tank's `horn` or `pump_permit`."""
        output = getattr(self.site.tanks[tank].settings, use)
        return self.protection.wanted(output.device)[output.channel]

    def active_alarms(self):
        return {alarm.key.id for alarm in self.protection.snapshot().alarms if alarm.active}

    def _report(self, device, values):
        now_s = self.clock.monotonic()
        self.protection.on_readings(
            [Reading(device, name, now_s, None if self.line_cut else value) for name, value in values.items()]
        )
