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

GRAVITY = 9.8155
OFFSET_MM = 60
SCAN_S = 0.5

BLOCK_PROFILE = {
    "title": "Sensor block",
    "verified": True,
    "values": {
        name: {"table": "input", "register": 2 * place, "type": "float32"}
        for place, name in enumerate(("pressure_mbar", "density_kg_m3", "temperature_c", "water_level_mm"))
    },
}
RELAY_PROFILE = {
    "title": "Relays",
    "verified": True,
    "outputs": {"kind": "coils", "register": 0, "count": 64},
    "inputs": {"kind": "discrete", "register": 0, "count": 8},
    "setup": [{"register": 8, "value": 3, "watchdog": True}],
}


def site_document(tanks=1, **tank_keys):
    """Tank N reads the block bN, and has its horn and permit on channels 2N − 2 and 2N − 1 of module r."""
    numbers = range(1, tanks + 1)
    blocks = [{"id": f"b{n}", "line": "a", "address": n, "profile": "block.toml"} for n in numbers]
    return {
        "site": {"name": "Depot", "gravity_m_s2": GRAVITY, "time_zone": "UTC"},
        "lines": [{"id": "a", "port": "tty"}],
        "devices": [
            *blocks,
            {"id": "v", "line": "a", "address": 200, "profile": "block.toml"},
            {"id": "r", "line": "a", "address": 201, "profile": "relay.toml"},
        ],
        "tanks": [
            {
                "id": str(n),
                "product": "Diesel",
                "min_density_kg_m3": 800,
                "max_density_kg_m3": 870,
                "table": "table.csv",
                "table_error_pct": 0.25,
                "mount_offset_mm": OFFSET_MM,
                "vents_freely": True,
                "warn_level_mm": 2240,
                "trip_level_mm": 2390,
                "pressure": f"b{n}",
                "density": f"b{n}",
                "water": f"b{n}",
                "horn": {"device": "r", "channel": 2 * n - 2},
                "pump_permit": {"device": "r", "channel": 2 * n - 1},
                **tank_keys,
            }
            for n in numbers
        ],
    }


def write_site(folder, document):
    (folder / "block.toml").write_text(tomlkit.dumps(BLOCK_PROFILE))
    (folder / "relay.toml").write_text(tomlkit.dumps(RELAY_PROFILE))
    (folder / "table.csv").write_text(
        "level_mm,volume_m3\n" + "".join(f"{mm},{mm / 100}\n" for mm in range(0, 2601, 200))
    )
    (folder / "site.toml").write_text(tomlkit.dumps(document))
    return folder / "site.toml"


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
        self.site = site or load_site(write_site(folder, site_document(tanks, **tank_keys)))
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
