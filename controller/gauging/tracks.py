"""How long a reading holds. A device is lost only on evidence: on a busy line it may just be waiting."""

from dataclasses import dataclass
from math import inf

from calc.message import Message, say
from config.device import Device
from config.sensors import Sensor
from drivers.readings import Reading

VITAL_HOLD_S = 3.0
SLOW_HOLD_S = 15.0
STALL_S = 2.05
"""A line takes a turn before every frame, and tries a device that has missed again within this time."""

OUT_OF_RANGE = say("it is outside the sensor's range")

_LONGEST_WAIT_HOLDS = 20 / VITAL_HOLD_S
_RETRY_S = 2.0


@dataclass(slots=True)
class Pulse:
    """A line has worked without a break from `since_s` until `until_s`."""

    since_s: float
    until_s: float


class Hold:
    """When a device last answered well, and since when its tries have failed. `current`: the last did not."""

    def __init__(self, hold_s: float, pulse: Pulse, at_s: float = -inf) -> None:
        self.hold_s, self.pulse, self.at_s = hold_s, pulse, at_s
        self.failing_s: float | None = None
        self.tried = self.current = False

    def note(self, at_s: float, is_good: bool) -> None:
        self.tried, self.current = True, is_good
        if is_good:
            self.at_s, self.failing_s = at_s, None
        elif self.failing_s is None:
            self.failing_s = at_s

    def fresh(self, now_s: float) -> bool:
        age_s = now_s - self.at_s
        return age_s < self.hold_s or (age_s < self.hold_s * _LONGEST_WAIT_HOLDS and self.is_waiting(now_s))

    def is_waiting(self, now_s: float) -> bool:
        """Whether nothing but a busy line explains the reading's age."""
        pulse = self.pulse
        has_failed = self.failing_s is not None and now_s - self.failing_s >= _RETRY_S
        return not has_failed and pulse.since_s <= self.at_s and now_s - pulse.until_s < STALL_S


class Track(Hold):
    """One quantity of one device."""

    def __init__(self, sensor: Sensor, device: Device, pulse: Pulse) -> None:
        super().__init__(VITAL_HOLD_S if sensor.vital else SLOW_HOLD_S, pulse)
        self.sensor, self.device = sensor, device
        self.low, self.high = device.range(sensor.quantity)
        self.objection: Message | None = None
        self.value: float | None = None
        self.registers: tuple[int, ...] = ()

    def take(self, reading: Reading, objection: Message | None = None) -> None:
        """`objection` is why a value is not believed."""
        valid = reading.value is not None and objection is None
        self.objection = None if reading.value is None else objection
        self.note(reading.at_s, valid)
        if valid:
            self.value, self.registers = reading.value, reading.registers

    def live(self, now_s: float) -> float | None:
        return self.value if self.fresh(now_s) else None
