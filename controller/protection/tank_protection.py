"""The protection of one tank: from its sensors to its alarms and its vote on the pump."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Literal

from config.tank import TankSettings
from controller.events import EventQueue
from controller.gauging.sensors import Role, TankSensors
from controller.protection.alarms import AlarmKey
from controller.protection.annunciator import Annunciator
from controller.protection.conditions import AlarmConditions
from controller.protection.latch import Latch, TripCause
from controller.protection.permit import Permit
from controller.protection.wiring import LineHealth

Pump = Literal["unknown", "idle", "filling", "in_vain"]
"""What the `pump_running` contact and the levels together say; `unknown` where no contact is wired."""

# An isolated tank is expected to be empty, with its sensors unplugged.
_KEPT_IN_ISOLATION = ("high", "high_high")
_SENSORS: Mapping[Role, tuple[Role, ...]] = {
    "pressure": ("pressure",),
    "vapour_pressure": ("vapour_pressure",),
    "density": ("density", "temperature"),
    "water": ("water",),
}


class TankProtection:
    def __init__(
        self, sensors: TankSensors, latch: Latch, annunciator: Annunciator, events: EventQueue
    ) -> None:
        self.id = sensors.tank.id
        self.sensors = sensors
        self.permit = Permit(latch.trip, latch.isolation)
        self.receipt_since_s: float | None = None
        self.check_due = False
        self._annunciator = annunciator
        self._events = events
        was_high_high = latch.trip is not None and latch.trip.cause == "high_high"
        self._conditions = AlarmConditions(sensors, annunciator.list, was_high_high)
        self._dry_s = -math.inf
        sensors.collapsed = latch.collapsed

    @property
    def settings(self) -> TankSettings:
        return self.sensors.tank.settings

    @property
    def latch(self) -> Latch:
        return Latch(self.permit.trip, self.permit.isolation, self.sensors.collapsed)

    @property
    def votes(self) -> bool:
        """An isolation counts only once the sensors have had their chance to end it."""
        return not (self.permit.isolation and self.sensors.tried)

    def judge(self, now_s: float, time: datetime, pump: Pump) -> None:
        """Decide on the level, the product and the permit."""
        if not self.sensors.tried:
            self.permit.wait()
            return
        level_mm = self.sensors.protective_level_mm(now_s)
        conditions = dict(self._conditions.of_product(now_s))
        if level_mm is not None:
            conditions.update(self._conditions.of_level(level_mm))
            self._watch_isolation(conditions["high_high"])
            if math.isfinite(level_mm) and (head_mbar := self.sensors.head_mbar) is not None:
                conditions.update(self._conditions.of_motion(now_s, head_mbar, self.permit.trip is not None))
            still = self.still_since(self.receipt_since_s, now_s)
            conditions["level_stuck"] = pump == "in_vain" or (still and pump == "unknown")
            self._set("level_stuck", still and pump == "idle", "pump_idle")
        for kind, holds in conditions.items():
            self._set(kind, holds)

        danger: TripCause | None = None
        if self._annunciator.list.is_active(AlarmKey("high_high", self.id)):
            danger = "high_high"
        elif level_mm is None:
            danger = "pressure_lost"
        elif pump == "in_vain":
            danger = "level_stuck"
        was_tripped = self.permit.trip
        self.permit.judge(danger, time)
        if self.permit.trip and not was_tripped:
            shown_mm = level_mm if level_mm != math.inf else None
            self._events.put("trip", self.id, cause=danger, level_mm=shown_mm)

    def judge_sensors(self, now_s: float, lines: Mapping[str, LineHealth]) -> None:
        """A sensor on a lost line raises no alarm of its own, and neither does a dry densitometer."""
        if self.sensors.may_be_dry:
            self._dry_s = now_s
        for sensor, roles in _SENSORS.items():
            tracks = [track for role in roles if (track := self.sensors.tracks.get(role))]
            excused_s = self._dry_s if sensor == "density" else -math.inf
            if self.permit.isolation or excused_s == now_s or all(track.fresh(now_s) for track in tracks):
                self._set("sensor_lost", False, sensor)
            elif tracks[0].tried:
                good_s = max(excused_s, min(track.at_s for track in tracks))
                if lines[tracks[0].device.settings.line].blames_device(now_s, good_s, tracks[0].hold_s):
                    self._set("sensor_lost", True, sensor)

    def still_since(self, since_s: float | None, now_s: float) -> bool:
        """Whether the level has stood for too long after the moment when it should have begun to move."""
        if since_s is None:
            return False
        return now_s - max(since_s, self.sensors.motion.moved_s) >= self.settings.stuck_after_s

    def _watch_isolation(self, high_high: bool) -> None:
        head_mbar = self.sensors.head_mbar
        if self.permit.isolation and head_mbar is not None:
            self.permit.watch_isolation(head_mbar, self.sensors.mm_per_mbar)
            if high_high or not self.permit.isolation:
                self.permit.isolation = None
                self._events.put("isolation_ended", self.id, cause="level_rose")

    def _set(self, kind: str, holds: bool, subject: str | None = None) -> None:
        suppressed = self.permit.isolation is not None and kind not in _KEPT_IN_ISOLATION
        self._annunciator.set(AlarmKey(kind, self.id, subject), holds and not suppressed)
