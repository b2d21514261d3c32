"""Something that wants the line from time to time: a sensor's read, or a visit to a relay module."""

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import NamedTuple

from drivers.polled_device import PolledDevice

_WEIGHT_OF_A_NEW_COST = 0.25


class Kind(Enum):
    """`LEVEL` is a pressure or a level, and `URGENT` one of a tank that is high or soon will be."""

    URGENT = auto()
    RELAY = auto()
    LEVEL = auto()
    OTHER = auto()


class Standing(Enum):
    """What is known of the device. In any but the first, a request may hold the line for a whole timeout."""

    ANSWERING = auto()
    UNTRIED = auto()
    JUST_MISSED = auto()
    SILENT = auto()


class Claim(NamedTuple):
    """A job may run from `from_s`, which is its due time unless its device must be left alone for longer."""

    from_s: float
    standing: Standing


class Job(ABC):
    """One round of its work takes `frames` requests, and `frame_s` is what each has lately cost the line."""

    kind: Kind
    frames: int

    def __init__(self, polled: PolledDevice, due_s: float) -> None:
        self.polled = polled
        self.due_s = due_s
        self.frame_s: float | None = None

    def note_cost(self, spent_s: float) -> None:
        known_s = self.frame_s or spent_s
        # One stall of the computer says little about the line, so the cost can only grow by steps.
        self.frame_s = known_s + _WEIGHT_OF_A_NEW_COST * (min(spent_s, 4 * known_s) - known_s)

    def overdue_s(self, now_s: float) -> float:
        """How long it has waited for the line, if that is longer than protection would wish; or else 0."""
        return 0.0

    @abstractmethod
    def claim(self) -> Claim: ...

    @abstractmethod
    def step(self) -> None:
        """Make one request at most."""

    @abstractmethod
    def report_failure(self) -> None:
        """Tell the listener of a try that gave nothing."""
