"""One tank's vote on its pump: a pure state machine."""

from dataclasses import replace
from datetime import datetime

from calc.message import say
from controller.conflict import ConflictError
from controller.protection.latch import STOP_TEXTS, Isolation, StopCause, Trip, TripCause

ISOLATION_RISE_MM = 20.0


class Permit:
    """
    waiting --first valid pressure--> running --a danger--> tripped --reset, once it has gone--> running

    Waiting latches nothing. An isolated tank does not vote, and keeps any trip for its return.
    """

    def __init__(self, trip: Trip | None, isolation: Isolation | None) -> None:
        self.trip = trip
        self.isolation = isolation
        self._waiting = True
        self._danger: TripCause | None = "pressure_lost"

    @property
    def stop_cause(self) -> StopCause | None:
        if self.trip:
            return self.trip.cause
        return "starting" if self._waiting else None

    def wait(self) -> None:
        """While a sensor has yet to be tried."""
        self._waiting, self._danger = True, "pressure_lost"

    def judge(self, danger: TripCause | None, time: datetime) -> None:
        self._danger = danger
        if self.isolation:
            self._waiting = True
        elif danger != "pressure_lost":
            self._waiting = False
        if danger and not self._waiting:
            self.latch(danger, time)

    def latch(self, cause: TripCause, time: datetime) -> None:
        self.trip = self.trip or Trip(cause, time)

    def reset(self, pressure_current: bool) -> None:
        if danger := self._danger or (None if pressure_current else "pressure_lost"):
            raise ConflictError(say("The pump cannot be reset yet: {cause}", cause=STOP_TEXTS[danger]))
        self.trip = None

    def isolate(self, isolation: Isolation) -> None:
        if self._danger == "high_high":
            raise ConflictError(say("A tank at H0.95 cannot be isolated; draw it down first"))
        self.isolation = isolation

    def watch_isolation(self, head_mbar: float, mm_per_mbar: float) -> None:
        """End the isolation if the level has risen. The mark moves down in steps, to spare the disk."""
        if not self.isolation:
            return
        lowest_mbar = self.isolation.lowest_mbar
        if lowest_mbar is None or (lowest_mbar - head_mbar) * mm_per_mbar > ISOLATION_RISE_MM / 2:
            self.isolation = replace(self.isolation, lowest_mbar=head_mbar)
        elif (head_mbar - lowest_mbar) * mm_per_mbar > ISOLATION_RISE_MM:
            self.isolation = None
