"""A clock that moves only when a test moves it."""

from datetime import UTC, datetime, timedelta


class ManualClock:
    def __init__(self, start=datetime(2030, 1, 1, tzinfo=UTC)):
        self._seconds = 1000.0
        self._time = start

    def monotonic(self):
        return self._seconds

    def now(self):
        return self._time

    def advance(self, seconds):
        self._seconds += seconds
        self.jump(seconds)

    def jump(self, seconds):
        """Set the wall clock alone, as NTP or an engineer does."""
        self._time += timedelta(seconds=seconds)
