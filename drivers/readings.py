"""What a line tells the rest of the service, and what it asks of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from calc.message import Message
from config.profile import Quantity


@dataclass(frozen=True, slots=True)
class Reading:
    """One try at one quantity, at a monotonic time. A try that failed, for any reason, has no value.

    The value is finite and in the quantity's unit. Whether it is within range is for the listener to judge.
    `fault` says why a device that did reply gave no value.
    """

    device: str
    quantity: Quantity
    at_s: float
    value: float | None
    registers: tuple[int, ...] = ()
    fault: Message | None = None


@dataclass(frozen=True, slots=True)
class RelayReport:
    """One visit to a relay module, by channel. What could not be read is `None`."""

    device: str
    at_s: float
    commanded: tuple[bool, ...]
    read_back: tuple[bool, ...] | None
    inputs: tuple[bool, ...] | None
    setup_holds: bool
    setup_problem: Message | None = None


@dataclass(frozen=True, slots=True)
class DeviceStatus:
    """`errors` counts each kind since the start; `last_error` is one of those kinds, until a good reply.

    `readings` has the latest try at each quantity, and `reply_time_s` is how long the device takes to answer.
    """

    answering: bool
    replies: int
    errors: Mapping[str, int]
    last_error: str | None
    readings: Mapping[Quantity, Reading] = field(default_factory=dict)
    reply_time_s: float | None = None


@dataclass(frozen=True, slots=True)
class LineStatus:
    """A line is `lost` from when its port fails, or nothing has answered for 2 s, until the next reply.

    `scan_time_s` is the longest time between the last two readings of a pressure. Times are monotonic;
    `turned_s` is the last turn of the line's loop, with or without a port.

    `load` is the share of the line's time that its periods need, by the measured cost of each exchange; it
    may be over 1. `overload` gives the real period and the cure while they cannot be met.
    """

    lost: bool
    port_error: str | None
    last_reply_s: float | None
    turned_s: float
    scan_time_s: float | None
    devices: Mapping[str, DeviceStatus]
    load: float | None = None
    overload: Message | None = None
    port_problem: Message | None = None


class Listener(Protocol):
    """Called on the line's own thread, between frames. Each call is quick and never waits for I/O."""

    def on_readings(self, readings: Sequence[Reading]) -> None:
        """Everything that one request gave, or failed to give."""

    def on_relay(self, report: RelayReport) -> None: ...

    def on_setup(self, device: str, problem: Message | None) -> None:
        """A sensor's settings were compared with its profile."""

    def on_overload(self, line_id: str, reason: Message | None) -> None:
        """The line cannot meet its periods, or with `None`, meets them again. A new figure is a new call."""

    def urgent(self, device: str) -> bool:
        """Whether this device gauges a tank that is high, or soon will be, so that it is read more often."""

    def on_turn(self, line_id: str, lost: bool, last_reply_s: float | None) -> None:
        """Before every frame, and at least every 0.1 s while the line is idle or has no port."""

    def wanted(self, device: str) -> Mapping[int, bool]:
        """The channels of a relay module that the site uses, and how each should stand, after `on_turn`."""
