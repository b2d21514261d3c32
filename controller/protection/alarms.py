"""The alarm list, with the states of ISA-18.2."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from calc.message import Message
from controller.protection.alarm_kinds import ALARM_KINDS, PRIORITIES, Priority

State = Literal["normal", "unacknowledged", "acknowledged", "returned"]
Step = Literal["raised", "cleared", "acknowledged"]

TRANSITIONS: Mapping[tuple[State, Step], State] = {
    ("normal", "raised"): "unacknowledged",
    ("unacknowledged", "acknowledged"): "acknowledged",
    ("unacknowledged", "cleared"): "returned",
    ("acknowledged", "cleared"): "normal",
    ("returned", "raised"): "unacknowledged",
    ("returned", "acknowledged"): "normal",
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
        return ALARM_KINDS[self.kind].wording(self.subject)[0]

    @property
    def text(self) -> Message:
        return replace(ALARM_KINDS[self.kind].wording(self.subject)[1], values={"name": self.subject})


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
