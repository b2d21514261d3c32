"""A site on disk, a simulated depot on its lines, and the real `simon3m run` beside them.

    def test_the_pump_stops(rig):                      # one tank, "1"; the depot is already playing
        service = rig.run()                            # returns once the panel answers
        wait_for(lambda: rig.permit("1"))              # the relay's real contact
        rig.set("1", level_mm=2900)
        service.wait_tank("1", pump_permit=False)
        assert service.post("/api/v1/tanks/1/pump-reset", role="operator").status_code == 409

    def test_a_bigger_site(make_rig):                  # any arguments of `write_site`, and paced= or lively=
        rig = make_rig(tanks=8, lines=2, tank={"low_level_mm": 300}, line={"scan_period_ms": 0}, paced=True)

Both fixtures stop everything at the end. Outside pytest: `with Rig(folder, tanks=8) as rig:`.
`tests.support.sites` gives the site's ids and numbers: at the start each tank holds 1000 mm = 10 m³ = 8.4 t.

The depot, which has no noise and answers at once unless asked:
    rig.set("1", level_mm=, density_kg_m3=, temperature_c=, water_mm=, vapour_mbar=, bypassed=)
    rig.fill("1", mm_s=50)    rig.draw("1", mm_s=50)    rig.rest("1")    rig.tank("1").level_mm
    rig.inject("p1", "dead")  rig.inject("p1", "bad-crc", requests=3)    (see `simulator.faults.Fault`)
    rig.lie("p1", pressure_mbar=-20)    rig.freeze("p1")    rig.stick("ra", channel=1, on=True)
    rig.restart_module("ra")    rig.mend("p1")    rig.mend()    rig.unplug("a")    rig.plug("a")
    rig.permit("1")    rig.horn("1")    rig.relays("ra").armed    rig.device("p1").faults.struck
    rig.depot.break_at_random(0.05, seed=1)    rig.depot.speed = 60
    rig.depot.crossings    rig.depot.switchings    rig.traffic("a")    (see `simulator.trace`)
    rig.path (the site file)    rig.site (loaded)    rig.command("verify", rig.path)

The service (`tests.support.running.Service`):
    service.url    service.http (httpx)    service.get(path)    service.tank("1")    service.alarms()
    service.wait_tank("1", quality="good", mass_t=8.4)    service.post(path, json, role="engineer")
    service.headers("operator")    service.output
    service.terminate()    service.kill()    service.restart()
The users are "operator" and "engineer", both with `PASSWORD`; `rig.run(users=False)` makes none.
"""

from contextlib import ExitStack

import pytest

from config.site_loader import load_site
from controller.access.users import add_user, read_users
from simulator.depot import SimulatedDepot
from simulator.faults import Fault
from simulator.player import Player
from simulator.tank import Flow
from tests.support.running import PASSWORD, Service, command, wait_for
from tests.support.sites import write_site

__all__ = ["PASSWORD", "Rig", "make_rig", "rig", "wait_for"]


class Rig:
    def __init__(self, folder, *, paced=False, lively=False, **site):
        self.path = write_site(folder, **site)
        self.site = load_site(self.path)
        self.depot = SimulatedDepot(self.site, lively=lively)
        self.player = Player(self.depot, paced=paced)
        self.plug, self.unplug = self.player.plug, self.player.unplug
        self.command = command
        self._exits = ExitStack()
        for name, tank in self.depot.tanks.items():
            self.set(name, level_mm=min(1000, tank.level_mm))
        self.depot.crossings.clear()

    def __enter__(self):
        self._exits.enter_context(self.player)
        # A gateway asked for port 0, and has its real one now.
        text = self.path.read_text(encoding="utf-8")
        for name, port in self.player.ports.items():
            text = text.replace(f'"{self.site.lines[name].port}"', f'"{port}"', 1)
        if text != self.site.text:
            self.path.write_text(text, encoding="utf-8")
            self.site = load_site(self.path)
        return self

    def __exit__(self, *_):
        self._exits.close()

    def run(self, users=True, **options):
        """Start `simon3m run`. `env` adds to its environment, and other options go to `subprocess.Popen`."""
        if users:
            for role in {"operator", "engineer"} - read_users(self.site.data_dir).keys():
                add_user(self.site.data_dir, role, role, PASSWORD)
        return self._exits.enter_context(Service("run", self.path, **options))

    def tank(self, name):
        self.depot.catch_up()
        return self.depot.tanks[name]

    def device(self, name):
        return self.depot.devices[name]

    def relays(self, name):
        self.depot.catch_up()
        return self.device(name).relays

    def traffic(self, line="a"):
        return self.player.wires[line].traffic

    def permit(self, tank):
        return self.depot.energised(self.site.tanks[tank].settings.pump_permit)

    def horn(self, tank):
        return self.depot.energised(self.site.tanks[tank].settings.horn)

    def set(self, tank, **truth):
        with self.depot.held():
            for name, value in truth.items():
                assert hasattr(self.depot.tanks[tank], name), name
                setattr(self.depot.tanks[tank], name, value)
            self.depot.catch_up()

    def fill(self, tank, mm_s):
        """A tanker that never runs dry. It pumps while the permit is on."""
        self.set(tank, tanker=self._flow(tank, mm_s))

    def draw(self, tank, mm_s):
        self.set(tank, draw=self._flow(tank, mm_s))

    def rest(self, tank):
        self.set(tank, tanker=None, draw=None)

    def inject(self, device, fault, requests=None):
        with self.depot.held():
            self.device(device).faults.inject(Fault(fault), requests)

    def lie(self, device, **values):
        with self.depot.held():
            for quantity, value in values.items():
                self.device(device).sensors[quantity].lie = value

    def freeze(self, device):
        with self.depot.held():
            self.device(device).freeze()

    def stick(self, device, channel, on):
        with self.depot.held():
            self.device(device).relays.stick(channel, on)

    def restart_module(self, device, forget_settings=False):
        with self.depot.held():
            self.device(device).relays.restart()
            if forget_settings:
                self.device(device).relays.forget_settings()

    def mend(self, *devices):
        with self.depot.held():
            for name in devices or self.depot.devices:
                self.device(name).mend()

    def _flow(self, tank, mm_s):
        shape = self.depot.tanks[tank].shape
        return Flow(rate_m3_h=mm_s * 3600 * shape.full_m3 / shape.height_mm)


@pytest.fixture
def make_rig(tmp_path_factory):
    with ExitStack() as exits:
        yield lambda **options: exits.enter_context(Rig(tmp_path_factory.mktemp("site"), **options))


@pytest.fixture
def rig(make_rig):
    return make_rig()
