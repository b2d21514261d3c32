"""No order of levels, faults, restarts and actions leaves a shared pump permitted when it must not be.

The oracle knows only what is truly in the tanks and what their sensors were made to say.
"""

from contextlib import suppress

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from config.site_loader import load_site
from controller.conflict import ConflictError
from tests.support.bench import Bench, bench_document, save_bench_site

TRIP_MM = 2390
TANKS = st.sampled_from(["1", "2"])
LEVELS = st.sampled_from([0, 140, 1000, 2300, 2385, 2390, 2450, 2700]) | st.integers(0, 2700)
FAULTS = st.sampled_from(
    [
        {},
        {},
        {"pressure_mbar": None},
        {"pressure_mbar": -50},
        {"pressure_mbar": 600},
        {"density_kg_m3": None},
        {"density_kg_m3": 1000},
        {"density_kg_m3": 700},
        {"water_level_mm": None},
    ]
)


class Depot(RuleBasedStateMachine):
    def __init__(self, site):
        super().__init__()
        self.bench = Bench(None, site=site)
        self.valid_s = {}
        self.seen_mm = {}
        self.owed_a_reset = set()
        self.pass_time(0.5)

    @rule(tank=TANKS, level_mm=LEVELS)
    def move(self, tank, level_mm):
        self.bench.tanks[tank].level_mm = level_mm
        self.pass_time(0.5)

    @rule(tank=TANKS, says=FAULTS)
    def fail_or_mend(self, tank, says):
        self.bench.tanks[tank].says = says
        self.pass_time(0.5)

    @rule(cut=st.sampled_from([False, False, True]))
    def cut_line(self, cut):
        self.bench.line_cut = cut

    @rule(seconds=st.sampled_from([0.5, 3, 16]))
    def pass_time(self, seconds):
        for _ in range(int(seconds * 2)):
            self.bench.run(0.5)
            for name, truth in self.bench.tanks.items():
                if not self.bench.line_cut and "pressure_mbar" not in truth.says:
                    self.valid_s[name], self.seen_mm[name] = self.bench.clock.monotonic(), truth.level_mm
                    if truth.level_mm >= TRIP_MM:
                        self.owed_a_reset.add(name)
            self.permit_is_safe()

    @rule()
    def restart(self):
        self.bench.restart()
        self.valid_s, self.seen_mm = {}, {}

    @rule(tank=TANKS)
    def reset(self, tank):
        with suppress(ConflictError):
            self.bench.protection.reset_pump(tank, "anna")
            self.owed_a_reset.discard(tank)

    @rule(tank=TANKS, action=st.sampled_from(["silence", "acknowledge", "start_proof_test", "end_isolation"]))
    def act(self, tank, action):
        with suppress(ConflictError):
            getattr(self.bench.protection, action)(None if action == "acknowledge" else tank, "ivan")

    @rule(tank=TANKS)
    def isolate(self, tank):
        with suppress(ConflictError):
            self.bench.protection.isolate(tank, "ivan", "cleaning")

    @invariant()
    def permit_is_safe(self):
        if not self.bench.relay("pump_permit"):
            return
        in_service = [name for name, latch in self.bench.latches.items() if not latch.isolation]
        assert in_service
        assert all(level_mm < TRIP_MM for level_mm in self.seen_mm.values())
        for name in in_service:
            assert self.bench.clock.monotonic() - self.valid_s.get(name, 0) < 3
            assert name not in self.owed_a_reset


def test_the_permit_is_never_on_in_danger(tmp_path):
    site = load_site(save_bench_site(tmp_path, bench_document(2, pump_permit={"device": "r", "channel": 9})))
    run_state_machine_as_test(
        lambda: Depot(site), settings=settings(max_examples=150, stateful_step_count=40)
    )
