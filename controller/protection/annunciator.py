"""The alarm list with its record and its voice: who is told of each change, and which horns it sounds."""

from collections.abc import Callable, Iterable

from calc.message import Message
from controller.clock import Clock
from controller.events import EventQueue
from controller.protection.alarms import AlarmKey, AlarmList, Step


class Annunciator:
    def __init__(
        self, concerns: Callable[[AlarmKey], Iterable[str]], events: EventQueue, clock: Clock
    ) -> None:
        """`concerns` gives the tanks whose horns an alarm may sound."""
        self.list = AlarmList()
        self._concerns = concerns
        self._events = events
        self._clock = clock
        self._silenced: set[str] = set()
        self._calling: set[str] = set()

    def set(self, key: AlarmKey, active: bool, reason: Message | None = None) -> None:
        if active != self.list.is_active(key):
            if active:
                self._silenced.difference_update(self._concerns(key))
            self._step(key, "raised" if active else "cleared", reason)
        elif active and reason:
            self.list.explain(key, reason)

    def acknowledge(self, key: AlarmKey, who: str) -> None:
        self._step(key, "acknowledged", who=who)

    def silence(self, tanks: Iterable[str]) -> None:
        self._silenced.update(tanks)

    def sounds(self, tank: str) -> bool:
        return tank in self._calling and tank not in self._silenced

    def _step(self, key: AlarmKey, step: Step, reason: Message | None = None, who: str | None = None) -> None:
        if self.list.step(key, step, self._clock.now(), reason, who):
            sounding = (alarm.key for alarm in self.list.alarms.values() if alarm.sounds)
            self._calling = {tank for key in sounding for tank in self._concerns(key)}
            why = {"reason": str(reason), "wording": _as_json(reason)} if reason else {}
            self._events.put(f"alarm_{step}", key.tank, who, alarm=key.kind, subject=key.subject, **why)


def _as_json(value: object) -> object:
    """A message as its template and its values, so that the history can show it in any language."""
    if isinstance(value, Message):
        return {
            "template": value.template,
            "values": {name: _as_json(part) for name, part in value.values.items()},
        }
    return value if value is None or isinstance(value, str | int | float) else str(value)
