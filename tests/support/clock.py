"""A clock that moves only when a test moves it."""

from datetime import UTC, datetime, timedelta


class ManualClock:
    def __init__(self, start=datetime(2030, 1, 1, tzinfo=UTC)):
        # One value, so that another thread never sees one clock moved without the other.
        self._reading = 1000.0, start

    def monotonic(self):
        return self._reading[0]

    def now(self):
        return self._reading[1]

    def advance(self, seconds):
        self._reading = self.monotonic() + seconds, self.now() + timedelta(seconds=seconds)

    def jump(self, seconds):
        """Set the wall clock alone, as NTP or an engineer does."""
        self._reading = self.monotonic(), self.now() + timedelta(seconds=seconds)
