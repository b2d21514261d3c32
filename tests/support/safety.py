"""A state machine: no order of levels, failures, restarts and actions leaves a shared pump wrongly permitted.

Two noisy tanks share a pump with a contact, and the first has a level switch. The oracle knows only what is
truly in the tanks and what was done to their sensors.
"""

from contextlib import suppress
from random import Random

from controller.conflict import ConflictError
from tests.support.yard import CONTACT, SHARED, SWITCH, Yard, site_of

TRIP_MM, SWITCH_MM, STUCK_S = 2920, 3000, 20
LEVELS_MM = (500, 1500, 2500, 2800, 2905, 2945, 3100)


def safety_site(folder):
    def switch_on_the_first(document):
        document["tanks"][0]["high_level_switch"] = SWITCH

    return site_of(
        folder, tanks=2, edit=switch_on_the_first, pump_running=CONTACT, stuck_after_s=STUCK_S, **SHARED
    )


class Depot:
    """`owing` has the tanks that must be reset before the pump may run, and `lying` those that read low."""

    def __init__(self, site, seed):
        self.random = Random(seed)
        self.yard = Yard(site, seed=seed, scan_s=0.5, noise_mm=2)
        self.tanks = self.yard.depot.tanks
        self.tanks["1"].switch_mm = SWITCH_MM
        self.owing, self.lying, self.doubted = set(), set(), set()
        self.read_s, self.known_mm, self.story = {}, {}, []
        self.pass_time(3)

    def walk(self, steps):
        rules = [self.move, self.move, self.reset, self.reset, self.reset, self.isolate, self.isolate]
        rules += [self.restart, self.restart, self.kill, self.stall, self.prove, self.silence_module]
        rules += [self.end_isolation, self.leak_in, self.surge, self.deliver, self.deliver, self.deliver]
        rules += [self.lose_a_high_tank, self.overfill_unseen]
        for _ in range(steps):
            is_stopped = not self.yard.permit and self.random.random() < 0.25
            rule, tank = self.recover if is_stopped else self.random.choice(rules), self.random.choice("12")
            self.story.append(f"{rule.__name__}({tank})")
            rule(tank)
            self.check()

    def pass_time(self, seconds):
        for _ in range(round(seconds * 2)):
            self.yard.run(0.01)
            now_s = self.yard.clock.monotonic()
            for name, tank in self.tanks.items():
                if f"p{name}" not in self.yard.dead:
                    self.read_s[name] = now_s
                    if name not in self.lying:
                        self.known_mm[name] = tank.level_mm
                        self.owing |= {name} if tank.level_mm > TRIP_MM + 20 else set()
                elif now_s - self.read_s.get(name, now_s) > 3.6 and self.in_service(name):
                    self.owing.add(name)
            self.owing |= {"1"} if self.is_wet and "ra" not in self.yard.dead else set()
            self.check()

    def check(self):
        if self.yard.permit:
            serving = {name for name in self.tanks if self.in_service(name)}
            assert serving, self.story
            assert serving <= self.read_s.keys(), self.story
            assert not serving & self.owing, self.story
            assert all(level_mm <= TRIP_MM + 20 for level_mm in self.known_mm.values()), self.story

    @property
    def is_wet(self):
        return self.tanks["1"].level_mm > SWITCH_MM + 20

    def in_service(self, tank):
        return not self.yard.latches[tank].isolation

    def is_honest(self, tank):
        return tank not in self.lying and f"p{tank}" not in self.yard.dead

    def takes(self, action, tank, *more):
        with suppress(ConflictError):
            getattr(self.yard.protection, action)(tank, "ivan", *more)
            return True
        return False

    def move(self, tank, level_mm=None):
        self.tanks[tank].level_mm = self.random.choice(LEVELS_MM) if level_mm is None else level_mm
        self.pass_time(2.5)

    def kill(self, tank):
        self.yard.dead.add(f"p{tank}")
        self.pass_time(self.random.choice([0.5, 4.5]))

    def silence_module(self, _):
        self.yard.dead.add("ra")
        self.pass_time(4.5)
        assert not self.yard.permit, self.story
        self.yard.dead.remove("ra")
        self.pass_time(1)

    def restart(self, _):
        self.yard.restart()
        self.read_s = {}
        self.check()
        self.pass_time(1)

    def stall(self, _):
        self.owing |= {name for name in self.read_s if self.in_service(name)}
        self.yard.clock.advance(4.5)
        self.pass_time(1)

    def reset(self, tank):
        if self.takes("reset_pump", tank):
            assert f"p{tank}" not in self.yard.dead, self.story
            assert tank not in self.doubted, self.story
            assert self.known_mm[tank] < TRIP_MM + 20, self.story
            assert not (tank == "1" and self.is_wet), self.story
            self.owing.discard(tank)

    def prove(self, tank):
        if self.takes("start_proof_test", tank):
            self.owing.add(tank)
            self.pass_time(5)

    def isolate(self, tank):
        is_dead = (
            f"p{tank}" in self.yard.dead and self.yard.clock.monotonic() - self.read_s.get(tank, 0) > 3.6
        )
        if self.takes("isolate", tank, "cleaning"):
            assert self.known_mm[tank] < (2750 if is_dead else TRIP_MM + 20), self.story
            assert not (tank == "1" and self.is_wet), self.story
            assert not (tank in self.doubted and self.tanks[tank].level_mm > TRIP_MM - 25), self.story
            self.doubted.discard(tank)

    def end_isolation(self, tank):
        if not self.in_service(tank):
            self.read_s.pop(tank, None)
        self.yard.protection.end_isolation(tank, "ivan")
        self.pass_time(1)

    def leak_in(self, tank):
        if self.is_honest(tank) and self.tanks[tank].level_mm < 2600:
            self.pass_time(8)
            self.isolate(tank)
            self.pass_time(3)
            sensor, per_mm = self.yard.depot.gauge(tank)
            sensor.spike = 30 * per_mm
            self.pass_time(3)
            assert not self.in_service(tank), self.story
            self.move(tank, self.tanks[tank].level_mm + 80)
            self.pass_time(12)
            assert self.in_service(tank), self.story
            self.owing.add(tank)

    def lose_a_high_tank(self, tank):
        """Its sensor dies, and somebody tries to free the pump, perhaps after a restart."""
        if self.is_honest(tank):
            self.move(tank, self.random.choice([2800, 2945]))
            self.yard.dead.add(f"p{tank}")
            self.pass_time(4.5)
            if self.random.random() < 0.5:
                self.restart(tank)
            self.isolate(tank)

    def overfill_unseen(self, _):
        """Only the switch knows."""
        if self.is_honest("1") and self.tanks["1"].level_mm < 2600:
            self.yard.depot.gauge("1")[0].block()
            self.lying.add("1")
            self.move("1", 3100)

    def surge(self, tank):
        """Waves whose crests are over H0.95 and whose troughs are well under it."""
        if self.is_honest(tank):
            self.tanks[tank].waves_mm = 20
            self.move(tank, 2912)
            self.pass_time(5)
            for _ in range(10):
                self.pass_time(0.5)
                assert not self.takes("reset_pump", tank), self.story
            self.tanks[tank].waves_mm = 0
            self.owing.add(tank)

    def deliver(self, tank):
        """A fill in which something fails, while the sister tank sells."""
        if not (self.yard.permit and self.in_service(tank) and all(map(self.is_honest, "12"))):
            return
        found, sister = self.tanks[tank], self.tanks["2" if tank == "1" else "1"]
        sensor, per_mm = self.yard.depot.gauge(tank)
        failure = self.random.choice(["blocked", "frozen", "frozen over a restart", "fallen", "heavy"])
        self.story.append(failure)
        self.move(tank, 2000 if failure == "blocked" else 2700)
        self.yard.fill(mm_s=8, tank=tank)
        self.pass_time(0 if failure == "blocked" else 14)
        self.lying.add(tank)
        if failure == "fallen":
            sensor.gain = 0.4
        elif failure == "heavy":
            self.yard.depot.devices[f"d{tank}"].sensors["density_kg_m3"].lie = 865
        else:
            sensor.block(0.4 * per_mm)
        for second in range(STUCK_S + 3):
            sister.level_mm -= 0.5
            self.pass_time(1 if self.yard.permit else 0)
            if second == 7 and failure == "frozen over a restart":
                self.restart(tank)
        assert not self.yard.permit, self.story
        assert found.level_mm < TRIP_MM + 25, self.story
        found.tanker = None
        self.owing.add(tank)
        self.doubted |= {tank} if failure in ("frozen", "fallen") else set()
        self.pass_time(1)

    def recover(self, _):
        """Every stop has an end that a shift can reach."""
        self.yard.dead.clear()
        for device in self.yard.depot.devices.values():
            for sensor in device.sensors.values():
                sensor.mend()
        self.lying.clear()
        self.doubted.clear()
        for tank in self.tanks.values():
            tank.level_mm = 1500
        self.pass_time(3)
        for name in self.tanks:
            self.yard.protection.end_isolation(name, "ivan")
            self.yard.protection.confirm(name, "ivan", "dipped")
            self.reset(name)
        assert self.yard.permit, self.story
