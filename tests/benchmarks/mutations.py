"""Seeds faults in the permit's rules, one at a time, for the safety state machine to catch."""

import inspect
import textwrap
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from controller.gauging.sensors import TankSensors
from controller.protection import conditions
from controller.protection.doubts import Doubts
from controller.protection.interlocks import Interlocks
from controller.protection.permit import Permit
from controller.protection.proof import ProofTests
from controller.protection.tank_alarms import TankAlarms
from controller.protection.tank_protection import TankProtection
from controller.protection.wiring import ModuleHealth
from tests.support.safety import Depot, safety_site

SEEDS, STEPS = 60, 40

# The owner and the name of a function, a text in it, and what takes that text's place.
MUTATIONS = [
    (Permit, "__init__", "self.trip = trip", "self.trip = None"),
    (Permit, "judge", "self.latch(danger, time)", "pass"),
    (Permit, "judge", "if danger and not", "if danger and danger not in _NO_LEVEL and not"),
    (Permit, "reset", "self._danger or ", ""),
    (Permit, "reset", "None if level_current else self._no_level", "None"),
    (Permit, "watch_isolation", 'self.latch("isolation_ended", time)', "pass"),
    (Permit, "watch_isolation", "trend.least_mm > lowest_mm + ISOLATION_RISE_MM", "False"),
    (TankProtection, "judge", "around.switch_wet or holding.get(AlarmKind.HIGH_HIGH, False)", "False"),
    (TankProtection, "_danger", "AlarmKind.HIGH_HIGH in self.alarms.active", "False"),
    (TankProtection, "_danger", "if around.switch_wet", "if False"),
    (TankProtection, "_danger", "self.doubts.danger() or ", ""),
    (TankProtection, "_danger", "if around.in_vain", "if False"),
    (TankProtection, "has_not_risen", "rose_s", "moved_s"),
    (TankProtection, "isolate", 'highest == "high_high" or ', ""),
    (TankProtection, "isolate", 'highest == "high" and', "False and"),
    (TankProtection, "isolate", '"ran_full" in self.doubts.standing', "False"),
    (TankProtection, "_reckon", "is_full = runs and", "is_full = False and"),
    (TankProtection, "_reckon", " or self._was_lagging", ""),
    (TankProtection, "_watch_for_jumps", "if jump and not", "if False and not"),
    (TankAlarms, "__init__", "latch.high or (latch.trip and latch.trip.cause)", "None"),
    (Doubts, "__init__", "self.standing = standing", "self.standing = {}"),
    (TankSensors, "protective_density_kg_m3", "self.density_watch.held_kg_m3 or ", ""),
    (conditions, "of_level", "crest_mm > mark_mm", "level_mm > mark_mm"),
    (Interlocks, "beat", "if health.has_stalled(now_s)", "if False"),
    (Interlocks, "stops", 'self.sharing(tank, "pump_permit")', "[tank]"),
    (Interlocks, "stops", "if not voters", "if False"),
    (ProofTests, "start", 'tank.permit.latch("proof_test", time)', "pass"),
    (ModuleHealth, "silent", "not self.answers.fresh(now_s)", "False"),
]


@contextmanager
def mutated(owner, name, text, replacement):
    original = getattr(owner, name)
    source = textwrap.dedent(inspect.getsource(original))
    assert text in source, f"{name} no longer has {text!r}"
    made = {}
    exec(source.replace(text, replacement), original.__globals__, made)
    setattr(owner, name, made[name])
    try:
        yield
    finally:
        setattr(owner, name, original)


def first_failure(site, seeds=SEEDS):
    """The first seed whose walk breaks a promise, or `None`."""
    for seed in range(seeds):
        try:
            Depot(site, seed).walk(STEPS)
        except AssertionError:
            return seed
    return None


def main():
    with TemporaryDirectory() as folder:
        site, caught = safety_site(Path(folder)), 0
        for seed in range(SEEDS):
            Depot(site, seed).walk(STEPS)
        for mutation in MUTATIONS:
            with mutated(*mutation):
                seed = first_failure(site)
            caught += seed is not None
            print(
                f"  {'MISSED' if seed is None else f'walk {seed}'}: {mutation[1]} without {mutation[2]}",
                flush=True,
            )
        print(f"{SEEDS} walks of {STEPS} steps are safe; {caught} of {len(MUTATIONS)} mutations are caught")


if __name__ == "__main__":
    main()
