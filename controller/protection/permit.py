"""One tank's vote on its pump: a pure state machine."""

from dataclasses import replace
from datetime import datetime
from math import inf
from typing import get_args

from calc.message import say
from controller.conflict import ConflictError
from controller.gauging.estimator import Trend
from controller.protection.latch import STOP_TEXTS, Isolation, NoLevel, StopCause, Trip, TripCause

ISOLATION_RISE_MM = 20.0
_NO_LEVEL = get_args(NoLevel)


class Permit:
    """
    waiting --first valid level--> running --a danger--> tripped --reset, once it has gone--> running

    Waiting latches nothing. An isolated tank does not vote, and keeps any trip for its return.
    """

    def __init__(self, trip: Trip | None, isolation: Isolation | None, no_level: NoLevel) -> None:
        self.trip = trip
        self.isolation = isolation
        self._waiting = True
        self._no_level = no_level
        self._danger: TripCause | None = no_level

    @property
    def stop_cause(self) -> StopCause | None:
        if self.trip:
            return self.trip.cause
        return "starting" if self._waiting else None

    def wait(self) -> None:
        """While a sensor has yet to be tried."""
        self._waiting, self._danger = True, self._no_level

    def judge(self, danger: TripCause | None, time: datetime) -> None:
        self._danger = danger
        if self.isolation:
            self._waiting = True
        elif danger not in _NO_LEVEL:
            self._waiting = False
        if danger and not self._waiting:
            self.latch(danger, time)

    def latch(self, cause: TripCause, time: datetime) -> None:
        self.trip = self.trip or Trip(cause, time)

    def reset(self, level_current: bool) -> None:
        if danger := self._danger or (None if level_current else self._no_level):
            raise ConflictError(say("The pump cannot be reset yet: {cause}", cause=STOP_TEXTS[danger]))
        self.trip = None

    def watch_isolation(self, trend: Trend | None, mm_per_unit: float, is_full: bool, time: datetime) -> None:
        """End the isolation if the level has risen. The mark moves down in steps, to spare the disk."""
        if not self.isolation:
            return
        lowest_mm = inf if self.isolation.lowest_mbar is None else self.isolation.lowest_mbar * mm_per_unit
        if is_full:
            self.isolation = None
        elif trend and trend.most_mm < lowest_mm - ISOLATION_RISE_MM / 4:
            self.isolation = replace(self.isolation, lowest_mbar=trend.most_mm / mm_per_unit)
        elif trend and trend.least_mm > lowest_mm + ISOLATION_RISE_MM:
            self.isolation = None
            self.latch("isolation_ended", time)
