"""One tank's part of the alarm list."""

import math
from collections.abc import Mapping
from typing import Literal

from controller.gauging.sensors import TankSensors
from controller.gauging.tracks import Track
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import AlarmKey
from controller.protection.annunciator import Annunciator
from controller.protection.latch import Latch
from controller.protection.wiring import LineHealth

# An isolated tank is expected to be empty, with its sensors unplugged.
_KEPT_IN_ISOLATION = (AlarmKind.HIGH, AlarmKind.HIGH_HIGH, AlarmKind.HIGH_LEVEL_SWITCH)


class TankAlarms:
    """`active` has the standing kinds that have no subject.

    The two high alarms outlive a restart, and are raised again unless the first reading clears them.
    """

    def __init__(self, tank: str, annunciator: Annunciator, latch: Latch) -> None:
        self._tank, self._annunciator = tank, annunciator
        highest = latch.high or (latch.trip and latch.trip.cause)
        self.active = {AlarmKind.HIGH_HIGH} if highest == "high_high" else set()
        self.active |= {AlarmKind.HIGH} if highest in ("high", "high_high") else set()
        self._remembered = tuple(self.active)
        self._with_subjects: set[tuple[AlarmKind, str]] = set()
        self._dry_s = -math.inf

    @property
    def highest(self) -> Literal["none", "high", "high_high"]:
        if AlarmKind.HIGH_HIGH in self.active:
            return "high_high"
        return "high" if AlarmKind.HIGH in self.active else "none"

    def update(self, holding: Mapping[AlarmKind, bool], is_isolated: bool) -> None:
        for kind, holds in holding.items():
            is_active = holds and not (is_isolated and kind not in _KEPT_IN_ISOLATION)
            if is_active != (kind in self.active):
                self.active ^= {kind}
                self._annunciator.set(AlarmKey(kind, self._tank), is_active)

    def recall(self) -> None:
        """Once the sensors have been tried."""
        for kind in self._remembered:
            self._annunciator.set(AlarmKey(kind, self._tank), kind in self.active)
        self._remembered = ()

    def set(self, kind: AlarmKind, is_active: bool, subject: str) -> None:
        if is_active != ((kind, subject) in self._with_subjects):
            self._with_subjects ^= {(kind, subject)}
            self._annunciator.set(AlarmKey(kind, self._tank, subject), is_active)

    def judge_sensors(
        self, sensors: TankSensors, now_s: float, lines: Mapping[str, LineHealth], is_isolated: bool
    ) -> None:
        """A sensor on a lost or busy line raises no alarm of its own, and neither does a dry densitometer."""
        if not self._with_subjects and all(track.current for track in sensors.all_tracks):
            return
        if sensors.may_be_dry:
            self._dry_s = now_s
        groups = dict(sensors.tracks)
        if not sensors.tank.settings.temperature:
            groups["density"] = groups["density"] + groups.pop("temperature")
        for key, tracks in groups.items():
            excused_s = self._dry_s if key == "density" else -math.inf
            missing = [track for track in tracks if not track.fresh(now_s)]
            if is_isolated or excused_s == now_s or not missing:
                self.set(AlarmKind.SENSOR_LOST, False, key)
            elif any(_has_failed(track, now_s, excused_s, lines) for track in missing):
                self.set(AlarmKind.SENSOR_LOST, True, key)


def _has_failed(track: Track, now_s: float, excused_s: float, lines: Mapping[str, LineHealth]) -> bool:
    line = lines[track.device.settings.line]
    is_blamed = line.blames_device(now_s, max(excused_s, track.at_s), track.hold_s)
    return is_blamed and track.failing_s is not None
