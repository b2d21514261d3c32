"""What a line tells the rest of the service, and what it asks of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from config.profile import Quantity


@dataclass(frozen=True, slots=True)
class Reading:
    """One try at one quantity, at a monotonic time. A try that failed, for any reason, has no value.

    The value is finite and in the quantity's unit. Whether it is within range is for the listener to judge.
    """

    device: str
    quantity: Quantity
    at_s: float
    value: float | None
    registers: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class RelayReport:
    """One visit to a relay module, by channel. What could not be read is `None`."""

    device: str
    at_s: float
    commanded: tuple[bool, ...]
    read_back: tuple[bool, ...] | None
    inputs: tuple[bool, ...] | None
    setup_holds: bool


@dataclass(frozen=True, slots=True)
class DeviceStatus:
    """`errors` counts each kind since the start; `last_error` is one of those kinds, until a good reply."""

    answering: bool
    replies: int
    errors: Mapping[str, int]
    last_error: str | None


@dataclass(frozen=True, slots=True)
class LineStatus:
    """A line is `lost` from when its port fails, or nothing has answered for 2 s, until the next reply.

    `scan_time_s` is the longest time between the last two readings of a pressure. Times are monotonic;
    `turned_s` is the last turn of the line's loop, with or without a port.
    """

    lost: bool
    port_error: str | None
    last_reply_s: float | None
    turned_s: float
    scan_time_s: float | None
    devices: Mapping[str, DeviceStatus]


class Listener(Protocol):
    """Called on the line's own thread, between frames. Each call is quick and never waits for I/O."""

    def on_readings(self, readings: Sequence[Reading]) -> None:
        """Everything that one request gave, or failed to give."""

    def on_relay(self, report: RelayReport) -> None: ...

    def on_turn(self, line_id: str, lost: bool, last_reply_s: float | None) -> None:
        """Before every frame, and at least every 0.1 s while the line is idle or has no port."""

    def wanted(self, device: str) -> Mapping[int, bool]:
        """The channels of a relay module that the site uses, and how each should stand, after `on_turn`."""
