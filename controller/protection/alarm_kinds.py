"""Every kind of alarm, with its priority and its words."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Literal, Self

from calc.message import Message, say
from config.sensors import SENSORS

Priority = Literal["critical", "high", "low"]
PRIORITIES: tuple[Priority, ...] = ("critical", "high", "low")

Wording = tuple[Priority, Message]


class AlarmKind(StrEnum):
    """`by_subject` has the subjects whose priority or words differ. `{name}` stands for the subject."""

    priority: Priority
    text: Message
    by_subject: Mapping[str, Wording]

    def __new__(
        cls, value: str, priority: Priority, text: Message, by_subject: Mapping[str, Wording] | None = None
    ) -> Self:
        kind = str.__new__(cls, value)
        kind._value_, kind.priority, kind.text, kind.by_subject = value, priority, text, by_subject or {}
        return kind

    HIGH_HIGH = "high_high", "critical", say("Level at H0.95")
    HIGH_LEVEL_SWITCH = "high_level_switch", "critical", say("The high-level switch is wet")
    RISING_AFTER_TRIP = (
        "rising_after_trip",
        "critical",
        say("The level is still rising after the pump was stopped"),
    )
    OUTPUT_MISMATCH = (
        "output_mismatch",
        "critical",
        say("The pump relay does not follow its command"),
        {"horn": ("high", say("The horn relay does not follow its command"))},
    )
    HIGH = "high", "high", say("Level at H0.9")
    SENSOR_LOST = (
        "sensor_lost",
        "high",
        say("Sensor {name} gives no valid reading"),
        {key: ("high" if sensor.vital else "low", sensor.lost) for key, sensor in SENSORS.items()},
    )
    LINE_LOST = "line_lost", "high", say("Line {name} is lost")
    OUTPUT_LOST = "output_lost", "high", say("Relay module {name} does not answer")
    SETUP_FAILED = "setup_failed", "high", say("Device {name} does not keep the settings that it needs")
    LEVEL_STUCK = (
        "level_stuck",
        "high",
        say("The level does not move while filling"),
        {"pump_idle": ("low", say("A receipt is open, but the pump is not running"))},
    )
    LEVEL_JUMP = "level_jump", "high", say("The level jumped faster than is possible")
    LOSS = "loss", "high", say("Product is being lost or gained")
    DENSITY_LOW = "density_low", "low", say("The density is under the least for this tank")
    LOW_LEVEL = "low_level", "low", say("Low level")
    HIGH_WATER = "high_water", "low", say("Too much bottom water")
    LINE_OVERLOADED = "line_overloaded", "low", say("Line {name} is overloaded")
    CLOCK = "clock", "low", say("The computer's clock is in doubt")
    STORAGE = "storage", "low", say("Storage is failing")

    def wording(self, subject: str | None) -> Wording:
        return self.by_subject.get(subject or "", (self.priority, self.text))


ALARM_KINDS: Mapping[str, AlarmKind] = {kind.value: kind for kind in AlarmKind}
