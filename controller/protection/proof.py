"""The proof test: work the horn, trip the pump, and record whether the relays were seen to follow."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from config.tank import Channel
from controller.events import EventQueue
from controller.protection.snapshot import ProofTest
from controller.protection.tank_protection import TankProtection
from controller.protection.wiring import ModuleHealth

DURATION_S = 4.0


class ProofTests:
    def __init__(self, modules: Mapping[str, ModuleHealth], events: EventQueue) -> None:
        self.latest: dict[str, ProofTest] = {}
        self._modules = modules
        self._events = events
        self._ends_s: dict[str, float] = {}

    def is_running(self, tank: TankProtection) -> bool:
        return tank.id in self._ends_s

    def start(self, tank: TankProtection, who: str, now_s: float, time: datetime) -> None:
        """The trip is a real one, so the pump does not start again by itself afterwards."""
        tank.permit.latch("proof_test", time)
        self._ends_s[tank.id] = now_s + DURATION_S
        self.latest[tank.id] = ProofTest(time, who, True, None, None)
        self._events.put("trip", tank.id, who, cause="proof_test")

    def advance(self, tank: TankProtection, now_s: float) -> None:
        if not self.is_running(tank) or now_s < self._ends_s[tank.id]:
            return
        del self._ends_s[tank.id]
        test = self.latest[tank.id] = replace(
            self.latest[tank.id],
            running=False,
            horn_confirmed=self._reads(tank.settings.horn, energised=True),
            permit_confirmed=self._reads(tank.settings.pump_permit, energised=False),
        )
        self._events.put(
            "proof_test",
            tank.id,
            test.who,
            passed=test.passed,
            horn_confirmed=test.horn_confirmed,
            permit_confirmed=test.permit_confirmed,
        )

    def _reads(self, output: Channel | None, energised: bool) -> bool | None:
        return self._modules[output.device].reads(output, energised) if output else None
