"""What protection remembers of a tank across a restart."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from calc.message import Message, say
from controller.gauging.density_watch import Reference
from controller.gauging.laboratory import LabSample

NoLevel = Literal["pressure_lost", "level_lost", "line_overloaded"]
TripCause = Literal[
    NoLevel,
    "high_high",
    "high_level_switch",
    "level_stuck",
    "level_doubtful",
    "isolation_ended",
    "stalled",
    "proof_test",
    "latch_unreadable",
]
StopCause = Literal[
    TripCause, "starting", "output_lost", "setup_failed", "sensor_setup", "isolated", "shutdown"
]
DoubtCause = Literal["fell", "leapt", "stood", "ran_full", "contradicted"]

STOP_TEXTS: Mapping[StopCause, Message] = {
    "high_high": say("the level reached H0.95"),
    "pressure_lost": say("no valid pressure"),
    "level_lost": say("no valid level"),
    "line_overloaded": say("the line is too busy to read the level in time"),
    "high_level_switch": say("the high-level switch is wet"),
    "level_doubtful": say("the level is in doubt and needs a tape dip"),
    "isolation_ended": say("the level rose while the tank was isolated"),
    "stalled": say("the service stalled"),
    "level_stuck": say("the level does not move while the pump runs"),
    "proof_test": say("proof test"),
    "latch_unreadable": say("the stored trips could not be read"),
    "starting": say("waiting for the sensors"),
    "output_lost": say("the relay module does not answer"),
    "setup_failed": say("the relay module's watchdog is not armed"),
    "sensor_setup": say("a sensor has the wrong settings"),
    "isolated": say("the tank is isolated"),
    "shutdown": say("the service is stopping"),
}


@dataclass(frozen=True)
class Trip:
    cause: TripCause
    time: datetime


@dataclass(frozen=True)
class Isolation:
    """`lowest_mbar` is the signal that a rise is measured from, which for a level gauge is in mm."""

    who: str
    reason: str
    time: datetime
    lowest_mbar: float | None


@dataclass(frozen=True)
class Latch:
    """`high` is the highest level alarm that stands; release 1.0.0 did not keep it.

    `lagging` says that the pump was running and the readings had fallen behind the reckoning.
    """

    trip: Trip | None = None
    isolation: Isolation | None = None
    collapsed: bool = False
    high: Literal["none", "high", "high_high"] | None = None
    doubts: Mapping[DoubtCause, float] = field(default_factory=dict)
    lagging: bool = False
    doubted_density: Reference | None = None
    lab: LabSample | None = None
