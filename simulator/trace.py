"""What happened and when, for tests and benchmarks. Times are `time.monotonic`; only the latest are kept."""

import math
from collections import deque
from dataclasses import dataclass, field

KEPT = 10_000


@dataclass(frozen=True, slots=True)
class Crossing:
    """A true level passed one of its tank's marks."""

    tank: str
    mark_mm: float
    rising: bool
    at_s: float


@dataclass(frozen=True, slots=True)
class Switching:
    """A relay's contact moved. The cause is "master", "watchdog", "restart", "stuck" or "mended"."""

    device: str
    channel: int
    on: bool
    cause: str
    at_s: float


@dataclass(frozen=True, slots=True)
class Frame:
    """Bytes on the wire, after `gap_s` of silence. On a line that is not paced they take no time."""

    from_master: bool
    data: bytes
    start_s: float
    end_s: float
    gap_s: float


@dataclass
class Traffic:
    """One line's latest frames, and totals since the start.

    `wire_s` is the least time that all of the frames could have taken, each with its gap of 3.5 characters.
    `short_gaps` counts the requests that did not wait for that gap.
    """

    character_s: float
    least_gap_s: float
    frames: deque[Frame] = field(default_factory=lambda: deque(maxlen=KEPT))
    requests: int = 0
    replies: int = 0
    short_gaps: int = 0
    wire_s: float = 0.0
    quiet_since_s: float = -math.inf

    def record(self, from_master: bool, data: bytes, start_s: float, end_s: float) -> None:
        gap_s = start_s - self.quiet_since_s
        self.frames.append(Frame(from_master, data, start_s, end_s, gap_s))
        self.quiet_since_s = max(end_s, self.quiet_since_s)
        self.wire_s += len(data) * self.character_s + self.least_gap_s
        if from_master:
            self.requests += 1
            self.short_gaps += gap_s < self.least_gap_s
        else:
            self.replies += 1
