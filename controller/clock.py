"""Time, as something that a test can replace."""

import time
from datetime import UTC, datetime


class Clock:
    """Intervals use `monotonic`, since a panel PC's wall clock jumps. Records carry `now`."""

    def monotonic(self) -> float:
        return time.monotonic()

    def now(self) -> datetime:
        return datetime.now(UTC)
