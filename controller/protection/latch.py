"""What protection remembers of a tank across a restart."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from calc.message import Message, say

TripCause = Literal["high_high", "pressure_lost", "level_stuck", "proof_test", "latch_unreadable"]
StopCause = TripCause | Literal["starting", "output_lost", "setup_failed", "isolated", "shutdown"]

STOP_TEXTS: Mapping[StopCause, Message] = {
    "high_high": say("the level reached H0.95"),
    "pressure_lost": say("no valid pressure"),
    "level_stuck": say("the level does not move while the pump runs"),
    "proof_test": say("proof test"),
    "latch_unreadable": say("the stored trips could not be read"),
    "starting": say("waiting for the sensors"),
    "output_lost": say("the relay module does not answer"),
    "setup_failed": say("the relay module's watchdog is not armed"),
    "isolated": say("the tank is isolated"),
    "shutdown": say("the service is stopping"),
}


@dataclass(frozen=True)
class Trip:
    cause: TripCause
    time: datetime


@dataclass(frozen=True)
class Isolation:
    """`lowest_mbar` is what a rise is measured from."""

    who: str
    reason: str
    time: datetime
    lowest_mbar: float | None


@dataclass(frozen=True)
class Latch:
    trip: Trip | None = None
    isolation: Isolation | None = None
    collapsed: bool = False
