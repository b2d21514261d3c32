"""The proof test: work the horn, trip the pump, and record whether the relays were seen to follow.

A high-level switch has to be worked by hand, at any time until the test's trip is reset.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from config.tank import Channel
from controller.events import EventQueue
from controller.protection.snapshot import ProofTest
from controller.protection.tank_protection import TankProtection
from controller.protection.wiring import ModuleHealth

DURATION_S = 4.0
_LONGEST_S = 20.0


class ProofTests:
    def __init__(self, modules: Mapping[str, ModuleHealth], events: EventQueue) -> None:
        self.latest: dict[str, ProofTest] = {}
        self._modules = modules
        self._events = events
        self._began_s: dict[str, float] = {}

    def is_running(self, tank: TankProtection) -> bool:
        return tank.id in self._began_s

    def start(self, tank: TankProtection, who: str, now_s: float, time: datetime) -> None:
        """The trip is a real one, so the pump does not start again by itself afterwards."""
        tank.permit.latch("proof_test", time)
        self._began_s[tank.id] = now_s
        self.latest[tank.id] = ProofTest(
            time, who, True, None, None, False if tank.settings.high_level_switch else None
        )
        self._events.put("trip", tank.id, who, cause="proof_test")

    def advance(self, tank: TankProtection, now_s: float) -> None:
        test = self.latest.get(tank.id)
        if test and test.switch_confirmed is False and tank.is_switch_wet and tank.is_under_test:
            test = self.latest[tank.id] = replace(test, switch_confirmed=True)
            if not test.running:
                self._record(tank, test)
        if test and test.running and self._is_over(tank, now_s):
            del self._began_s[tank.id]
            self.latest[tank.id] = replace(
                test,
                running=False,
                horn_confirmed=self._reads(tank.settings.horn, energised=True),
                permit_confirmed=self._reads(tank.settings.pump_permit, energised=False),
            )
            self._record(tank, self.latest[tank.id])

    def _is_over(self, tank: TankProtection, now_s: float) -> bool:
        """On a busy line it waits until the modules have been read again."""
        began_s = self._began_s[tank.id]
        modules = [
            self._modules[each.device] for each in (tank.settings.horn, tank.settings.pump_permit) if each
        ]
        are_read = all(
            module.answers.at_s > began_s + DURATION_S / 2 or module.silent(now_s) for module in modules
        )
        return now_s - began_s >= (DURATION_S if are_read else _LONGEST_S)

    def _record(self, tank: TankProtection, test: ProofTest) -> None:
        self._events.put(
            "proof_test",
            tank.id,
            test.who,
            passed=test.passed,
            horn_confirmed=test.horn_confirmed,
            permit_confirmed=test.permit_confirmed,
            **({} if test.switch_confirmed is None else {"switch_confirmed": test.switch_confirmed}),
        )

    def _reads(self, output: Channel | None, energised: bool) -> bool | None:
        return self._modules[output.device].reads(output, energised) if output else None
