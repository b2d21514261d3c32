"""The alarm list, with the states of ISA-18.2."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from calc.message import Message, say

Priority = Literal["critical", "high", "low"]
State = Literal["normal", "unacknowledged", "acknowledged", "returned"]
Step = Literal["raised", "cleared", "acknowledged"]

PRIORITIES: tuple[Priority, ...] = ("critical", "high", "low")

TRANSITIONS: Mapping[tuple[State, Step], State] = {
    ("normal", "raised"): "unacknowledged",
    ("unacknowledged", "acknowledged"): "acknowledged",
    ("unacknowledged", "cleared"): "returned",
    ("acknowledged", "cleared"): "normal",
    ("returned", "raised"): "unacknowledged",
    ("returned", "acknowledged"): "normal",
}

_KINDS: Mapping[str, tuple[Priority, Message]] = {
    "high_high": ("critical", say("Level at H0.95")),
    "rising_after_trip": ("critical", say("The level is still rising after the pump was stopped")),
    "output_mismatch/pump_permit": ("critical", say("The pump relay does not follow its command")),
    "output_mismatch/horn": ("high", say("The horn relay does not follow its command")),
    "high": ("high", say("Level at H0.9")),
    "sensor_lost/pressure": ("high", say("No valid pressure")),
    "sensor_lost/vapour_pressure": ("high", say("No valid vapour pressure")),
    "line_lost": ("high", say("Line {name} is lost")),
    "output_lost": ("high", say("Relay module {name} does not answer")),
    "setup_failed": ("high", say("Relay module {name} does not keep its watchdog settings")),
    "level_stuck": ("high", say("The level does not move while filling")),
    "level_jump": ("high", say("The level jumped faster than is possible")),
    "sensor_lost/density": ("low", say("No valid density or temperature")),
    "sensor_lost/water": ("low", say("No valid water level")),
    "level_stuck/pump_idle": ("low", say("A receipt is open, but the pump is not running")),
    "density_low": ("low", say("The density is under the least for this tank")),
    "low_level": ("low", say("Low level")),
    "high_water": ("low", say("Too much bottom water")),
    "storage": ("low", say("Storage is failing")),
}


class AlarmKey(NamedTuple):
    """`subject` is a tank's sensor or output, or where there is no tank, the line, module or store."""

    kind: str
    tank: str | None = None
    subject: str | None = None

    @property
    def id(self) -> str:
        return ":".join(part or "" for part in self)

    @property
    def priority(self) -> Priority:
        return self._entry[0]

    @property
    def text(self) -> Message:
        return replace(self._entry[1], values={"name": self.subject})

    @property
    def _entry(self) -> tuple[Priority, Message]:
        return _KINDS.get(f"{self.kind}/{self.subject}") or _KINDS[self.kind]


@dataclass(frozen=True)
class Alarm:
    """`since` is when it was last raised. `reason` says why, where the kind alone does not."""

    key: AlarmKey
    state: State
    since: datetime
    reason: Message | None = None
    acknowledged_by: str | None = None

    @property
    def active(self) -> bool:
        return self.state in ("unacknowledged", "acknowledged")

    @property
    def acknowledged(self) -> bool:
        return self.state == "acknowledged"

    @property
    def sounds(self) -> bool:
        return self.state == "unacknowledged" and self.key.priority != "low"


class AlarmList:
    """Every alarm that is not normal."""

    def __init__(self) -> None:
        self.alarms: dict[AlarmKey, Alarm] = {}

    def is_active(self, key: AlarmKey) -> bool:
        alarm = self.alarms.get(key)
        return alarm is not None and alarm.active

    def step(
        self, key: AlarmKey, step: Step, time: datetime, reason: Message | None = None, who: str | None = None
    ) -> bool:
        """Whether the step changed anything."""
        alarm = self.alarms.get(key) or Alarm(key, "normal", time)
        state = TRANSITIONS.get((alarm.state, step))
        if state == "normal":
            del self.alarms[key]
        elif state and step == "raised":
            self.alarms[key] = Alarm(key, state, time, reason)
        elif state:
            self.alarms[key] = replace(alarm, state=state, acknowledged_by=who)
        return state is not None

    def explain(self, key: AlarmKey, reason: Message) -> None:
        """The cause of an active alarm may change without its being a new alarm."""
        self.alarms[key] = replace(self.alarms[key], reason=reason)

    def by_urgency(self) -> tuple[Alarm, ...]:
        newest_first = sorted(self.alarms.values(), key=lambda alarm: alarm.since, reverse=True)
        return tuple(sorted(newest_first, key=lambda a: (not a.active, PRIORITIES.index(a.key.priority))))
