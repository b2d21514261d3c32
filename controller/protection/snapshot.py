"""The protection at one instant. Immutable, so that its readers may be as slow as they like."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

from calc.message import Message
from config.profile import Quantity
from config.site import Site
from config.tank import SiteTank
from controller.gauging.inputs import Inputs, LabDensity
from controller.gauging.state import Room, TankState, gauge
from controller.protection.alarms import Alarm
from controller.protection.latch import STOP_TEXTS, Isolation, StopCause, Trip


@dataclass(frozen=True)
class Stop:
    """Why a pump may not run, and which of the tanks that share it says so."""

    tank: str
    cause: StopCause

    @property
    def text(self) -> Message:
        return STOP_TEXTS[self.cause]


@dataclass(frozen=True)
class ProofTest:
    """Whether each relay was read back in its test position, and the switch seen to open.

    `None` is for one that is not wired.
    """

    time: datetime
    who: str
    running: bool
    horn_confirmed: bool | None
    permit_confirmed: bool | None
    switch_confirmed: bool | None = None

    @property
    def passed(self) -> bool:
        return False not in (self.horn_confirmed, self.permit_confirmed, self.switch_confirmed)


class Gauged:
    """A tank's state, worked out by the first reader who wants it and never on a line's thread."""

    def __init__(self, tank: SiteTank, inputs: Inputs) -> None:
        self.tank, self.inputs = tank, inputs

    @cached_property
    def state(self) -> TankState:
        return gauge(self.tank, self.inputs)


@dataclass(frozen=True)
class TankView:
    """`time` is that of the reading behind the level, or with no level, of the snapshot.

    `ages_s` has, for each sensor, the time since its last valid reading (`None` if there never was one).
    `disbelieved` says why a device's latest value of a quantity was refused. `still_s` is the time since the
    level last moved by more than noise and waves. `filling` says that it is rising, that its pump runs or
    that a receipt is open. `lab` is the last laboratory density, used or not.
    """

    gauged: Gauged
    time: datetime
    ages_s: Mapping[str, float | None]
    still_s: float
    horn: bool
    stops: tuple[Stop, ...]
    trip: Trip | None
    isolation: Isolation | None
    proof_test: ProofTest | None
    filling: bool
    rate_mm_min: float | None
    rate_m3_h: float | None
    disbelieved: Mapping[tuple[str, Quantity], Message]
    lab: LabDensity | None

    @property
    def tank(self) -> SiteTank:
        return self.gauged.tank

    @property
    def state(self) -> TankState:
        return self.gauged.state

    @property
    def pump_permit(self) -> bool:
        return not self.stops

    @property
    def time_to_warn_s(self) -> float | None:
        """While filling below H0.9, at the present flow."""
        return self._time_to_fill_s(self.state.room_to_warn)

    @property
    def time_to_trip_s(self) -> float | None:
        return self._time_to_fill_s(self.state.room_to_trip)

    @property
    def age_s(self) -> float | None:
        """Of the reading behind the level."""
        return next(iter(self.ages_s.values()))

    def _time_to_fill_s(self, room: Room | None) -> float | None:
        rate_m3_h = self.rate_m3_h
        if not (room and room.volume_m3 and rate_m3_h and rate_m3_h > 0):
            return None
        return room.volume_m3 / rate_m3_h * 3600


@dataclass(frozen=True)
class Snapshot:
    """`site` is the settings that these states were computed with. The most urgent alarm is first."""

    site: Site
    time: datetime
    tanks: Mapping[str, TankView]
    alarms: tuple[Alarm, ...]
    totals: Mapping[str, float] = field(default_factory=dict)
