"""The protection of one tank: from its sensors to its alarms and its vote on the pump."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from calc.message import say
from config.tank import PLAIN_RISE_MM, TankSettings
from controller.conflict import ConflictError
from controller.events import EventQueue
from controller.gauging.flags import Flag
from controller.gauging.sensors import TankSensors
from controller.protection import conditions
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.annunciator import Annunciator
from controller.protection.doubts import Doubts
from controller.protection.jumps import FASTEST_FALL_MM_S, Jump, JumpWatch
from controller.protection.latch import Isolation, Latch, NoLevel, TripCause
from controller.protection.permit import Permit
from controller.protection.reckoning import Reckoning, flow_of
from controller.protection.tank_alarms import TankAlarms

_JUMP_SHOWN_S = 10.0
_SWITCH_DISAGREES_MM = 50.0
_URGENT_S = 60.0
_MOST_WAITS = 4.0


class Surroundings(NamedTuple):
    """`running_since_s` is when the pump's contact closed, and `contact_read_s` when it was last read.

    `in_vain` says that the pump has run for too long with no rise to show. `others_m3_s` is what the other
    tanks on that contact are seen to take.
    """

    running_since_s: float | None = None
    contact_read_s: float = 0.0
    in_vain: bool = False
    others_m3_s: float = 0.0
    switch_wet: bool = False


class TankProtection:
    """`is_permitted` is how its pump's permit stands, by the votes of all the tanks on it."""

    def __init__(
        self, sensors: TankSensors, latch: Latch, annunciator: Annunciator, events: EventQueue
    ) -> None:
        source = sensors.source
        self.id = sensors.tank.id
        self.sensors = sensors
        self._no_level: NoLevel = "level_lost" if sensors.method.lost is Flag.LEVEL_LOST else "pressure_lost"
        self.permit = Permit(latch.trip, latch.isolation, self._no_level)
        self.alarms = TankAlarms(self.id, annunciator, latch)
        self.doubts = Doubts(source, latch.doubts)
        self.receipt_since_s: float | None = None
        self.check_due = self.is_permitted = self.is_switch_wet = self.is_urgent = False
        self.judged_s = self._jumped_s = self._stopped_s = -math.inf
        self._events = events
        self._reckoning = Reckoning(source)
        self._rise = conditions.RiseAfterTrip(source.estimator)
        self._jumps = JumpWatch()
        self._fall: Jump | None = None
        self._is_lagging = self._was_lagging = latch.lagging
        source.collapsed, sensors.lab = latch.collapsed, latch.lab

    @property
    def settings(self) -> TankSettings:
        return self.sensors.tank.settings

    @property
    def latch(self) -> Latch:
        permit, sensors = self.permit, self.sensors
        return Latch(
            permit.trip,
            permit.isolation,
            sensors.source.collapsed,
            self.alarms.highest,
            self.doubts.standing,
            self._is_lagging,
            sensors.density_watch.doubted,
            sensors.lab,
        )

    @property
    def votes(self) -> bool:
        """An isolation counts only once the sensors have had their chance to end it."""
        return not (self.permit.isolation and self.sensors.tried)

    @property
    def is_under_test(self) -> bool:
        return self.permit.trip is not None and self.permit.trip.cause == "proof_test"

    def flow_m3_s(self) -> float | None:
        sensors, trend = self.sensors, self.sensors.source.estimator.trend
        if not (trend and trend.rate_mm_s):
            return 0.0 if trend else None
        return flow_of(
            sensors.source, sensors.tank.table, sensors.last_density_kg_m3, trend.middle_mm, trend.rate_mm_s
        )

    def judge(self, now_s: float, time: datetime, around: Surroundings) -> None:
        """Decide on the level, the product and the permit."""
        sensors, source, permit, alarms = self.sensors, self.sensors.source, self.permit, self.alarms
        self.judged_s, self.is_switch_wet = now_s, around.switch_wet
        was_tripped, was_isolated, doubted = permit.trip, permit.isolation, self.doubts.standing
        level_mm, holding = None, {AlarmKind.HIGH_LEVEL_SWITCH: around.switch_wet}
        if sensors.tried:
            holding |= conditions.of_product(sensors, now_s, alarms.active)
        if sensors.tried and source.fresh(now_s):
            density_kg_m3 = sensors.protective_density_kg_m3(now_s)
            level_mm = math.inf if source.is_saturated else source.level_mm(density_kg_m3) or 0.0
            holding |= conditions.of_level(sensors, level_mm, density_kg_m3, alarms.active)
            holding |= self._judge_movement(now_s, time, level_mm, density_kg_m3, around)
        if permit.isolation:
            is_full = around.switch_wet or holding.get(AlarmKind.HIGH_HIGH, False)
            trend = None if level_mm is None else source.estimator.standing_trend
            permit.watch_isolation(trend, source.mm_per_unit, is_full, time)
        alarms.update(holding, is_isolated=permit.isolation is not None)
        if sensors.tried:
            alarms.recall()
        if sensors.tried or around.switch_wet:
            permit.judge(self._danger(now_s, level_mm, around), time)
        else:
            permit.wait()
        if was_isolated and not permit.isolation:
            self._events.put("isolation_ended", self.id, cause="level_rose")
        if permit.trip and not was_tripped:
            if permit.trip.cause == "level_stuck" and "ran_full" not in self.doubts.standing:
                self.doubts.add("stood")
            shown_mm = level_mm if level_mm != math.inf else None
            self._events.put("trip", self.id, cause=permit.trip.cause, level_mm=shown_mm)
        if self.doubts.standing and not doubted:
            self._events.put("level_doubted", self.id, cause=next(iter(self.doubts.standing)))

    def has_not_risen(self, since_s: float, now_s: float) -> bool:
        """Whether the level has stood for too long after the moment when it should have begun to rise.

        The wait is longer while the readings are so rough that they could hide the least flow.
        """
        estimator, wait_s = self.sensors.source.estimator, self.sensors.tank.stuck_wait_s
        since_s = max(since_s, estimator.rose_s)
        waits = (now_s - since_s) / wait_s
        return waits >= _MOST_WAITS or (
            waits >= 1 and not estimator.may_be_rising(since_s, PLAIN_RISE_MM / wait_s)
        )

    def reset(self) -> None:
        self.permit.reset(self.sensors.source.is_current)
        self.doubts.end_by_reset()

    def isolate(self, who: str, reason: str, now_s: float, time: datetime) -> None:
        """An isolation frees a shared pump, so it is refused while the tank may be full."""
        source, highest = self.sensors.source, self.alarms.highest
        if highest == "high_high" or self.is_switch_wet or "ran_full" in self.doubts.standing:
            raise ConflictError(say("A tank at H0.95 cannot be isolated; draw it down first"))
        if highest == "high" and not source.fresh(now_s):
            raise ConflictError(
                say("The last known level was over H0.9; mend the sensor, or dip the tank and confirm it")
            )
        lowest = None if source.signal is None else source.estimator.roughness.crest_mm / source.mm_per_unit
        self.permit.isolation = Isolation(who, reason, time, 0.0 if source.collapsed else lowest)
        self.end_doubts()

    def confirm(self, now_s: float) -> None:
        self.end_doubts()
        if not self.sensors.source.fresh(now_s):
            self.alarms.update({AlarmKind.HIGH: False, AlarmKind.HIGH_HIGH: False}, is_isolated=False)

    def end_doubts(self) -> bool:
        """Whether there were any."""
        sensors = self.sensors
        had_any = bool(self.doubts.standing or sensors.density_watch.doubted or sensors.source.collapsed)
        self.doubts.end()
        self._reckoning.forget()
        sensors.density_watch.accept()
        sensors.source.forget_collapse()
        return had_any

    def _danger(self, now_s: float, level_mm: float | None, around: Surroundings) -> TripCause | None:
        if AlarmKind.HIGH_HIGH in self.alarms.active:
            return "high_high"
        if around.switch_wet:
            return "high_level_switch"
        source = self.sensors.source
        if level_mm is None:
            return "line_overloaded" if source.is_waiting(now_s) else self._no_level
        trend = source.estimator.trend
        if (
            self.is_urgent
            and trend
            and trend.rate_mm_s > 0
            and now_s - source.track.at_s >= source.track.hold_s
        ):
            return "line_overloaded"
        return self.doubts.danger() or ("level_stuck" if around.in_vain else None)

    def _judge_movement(
        self, now_s: float, time: datetime, level_mm: float, density_kg_m3: float, around: Surroundings
    ) -> Mapping[AlarmKind, bool]:
        settings, trend = self.settings, self.sensors.source.estimator.trend
        soon_mm = level_mm + (max(trend.rate_mm_s, 0) * _URGENT_S if trend else 0)
        self.is_urgent = level_mm >= settings.warn_level_mm or soon_mm >= settings.trip_level_mm
        if not self.permit.isolation:
            is_low = level_mm < settings.trip_level_mm - _SWITCH_DISAGREES_MM
            if around.switch_wet and is_low and not self.is_under_test:
                self.doubts.add("contradicted")
            if settings.pump_running:
                self._reckon(now_s, time, density_kg_m3, around)
        if settings.max_rate_mm_min or settings.pump_running:
            self._watch_for_jumps(now_s, time, around)
        if not self.is_permitted:
            self._stopped_s = now_s
        since_s = self.receipt_since_s
        stands = since_s is not None and self.has_not_risen(max(since_s, self._stopped_s), now_s)
        is_idle = settings.pump_running is not None and around.running_since_s is None
        self.alarms.set(AlarmKind.LEVEL_STUCK, stands and is_idle and not self.permit.isolation, "pump_idle")
        stuck = around.in_vain or "ran_full" in self.doubts.standing
        return {
            AlarmKind.LEVEL_STUCK: stuck or (stands and not settings.pump_running),
            AlarmKind.LEVEL_JUMP: now_s - self._jumped_s < _JUMP_SHOWN_S or "fell" in self.doubts.standing,
            AlarmKind.RISING_AFTER_TRIP: self._rise.holds(now_s, self.permit.trip is not None),
        }

    def _reckon(self, now_s: float, time: datetime, density_kg_m3: float, around: Surroundings) -> None:
        reckoning, runs = self._reckoning, around.running_since_s is not None and self.is_permitted
        if runs:
            reckoning.follow(now_s, self.sensors.tank.table, density_kg_m3, around.others_m3_s)
        else:
            reckoning.pause()
        self._is_lagging = runs and reckoning.level_mm is not None
        is_full = runs and (reckoning.level_mm or 0) >= self.settings.trip_level_mm
        if is_full:
            self.doubts.add("ran_full")
        elif "ran_full" in self.doubts.standing and self._reads_full(density_kg_m3):
            self.doubts.withdraw("ran_full")
        # A restart has lost the reckoning that was under way.
        if is_full or self._was_lagging:
            self._was_lagging = False
            self.permit.latch("level_stuck", time)

    def _reads_full(self, density_kg_m3: float) -> bool:
        """By more than a spike."""
        source = self.sensors.source
        return source.true_mm(source.estimator.accepted_mm, density_kg_m3) >= self.settings.trip_level_mm

    def _watch_for_jumps(self, now_s: float, time: datetime, around: Surroundings) -> None:
        """With no greatest rate only a fall counts, and only if the contact was closed before and after."""
        limit_mm_min = self.settings.max_rate_mm_min
        jump = self._jumps.look(
            self.sensors.source.estimator, limit_mm_min / 60 if limit_mm_min else FASTEST_FALL_MM_S
        )
        if not limit_mm_min:
            self._fall = self._fall or (jump if jump and jump.to_mm < jump.from_mm else None)
            if self._fall is None or around.contact_read_s < self._fall.at_s:
                return
            ran = around.running_since_s is not None and around.running_since_s < self._fall.began_s
            jump, self._fall = self._fall if ran else None, None
        if jump and not self.permit.isolation:
            self._jumped_s = now_s
            self.doubts.add_jump(jump)
            self.permit.latch("level_doubtful", time)
