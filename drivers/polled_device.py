"""One device as the line knows it: whether it answers, its errors, and how long to leave it alone."""

import math
from collections import Counter
from time import monotonic

from config.device import Device
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.readings import DeviceStatus
from drivers.requests import Request

# After a missed reply, so that a late one comes while nothing is asked of this device.
REST_S = 0.3
# A device is retried promptly for as long as its last pressure would count.
PATIENCE_S = 3.0
_LONGEST_BACK_OFF_S = 7.0
_MISSES_OF_THE_SILENT = 3


class Misses:
    """A run of tries that got no reply."""

    def __init__(self) -> None:
        self.count = 0
        self._first_s = self.last_s = -math.inf

    def add(self) -> None:
        self.last_s = monotonic()
        if not self.count:
            self._first_s = self.last_s
        self.count += 1

    def clear(self) -> None:
        self.count = 0

    def renew(self) -> None:
        """Go back to the shortest pause."""
        self._first_s = self.last_s

    @property
    def are_few(self) -> bool:
        return 0 < self.count < _MISSES_OF_THE_SILENT

    @property
    def are_recent(self) -> bool:
        return not self.count or self.last_s - self._first_s < PATIENCE_S

    @property
    def retry_s(self) -> float:
        """When to try again. The pause grows with the silence."""
        if not self.count:
            return -math.inf
        pause_s = REST_S if self.are_recent else min((self.last_s - self._first_s) / 2, _LONGEST_BACK_OFF_S)
        return self.last_s + pause_s


class PolledDevice:
    def __init__(self, device: Device, master: Master) -> None:
        self.device = device
        self.misses = Misses()
        self.replied_s = -math.inf
        self._master = master
        self._address = device.settings.address
        self._replies = 0
        self._errors: Counter[str] = Counter()
        self._last_error: str | None = None

    @property
    def is_answering(self) -> bool:
        return self._replies > 0 and not self.misses.count

    @property
    def is_silent(self) -> bool:
        return self.misses.count >= _MISSES_OF_THE_SILENT

    def ask(self, request: Request) -> tuple[int, ...]:
        try:
            data = self._master.exchange(self._address, request)
        except NoReplyError as error:
            self.misses.add()
            self.count_error(error.kind)
            raise
        except ExceptionReplyError:
            self._count_reply()
            self.count_error("exception")
            raise
        self._count_reply()
        return data

    def count_error(self, kind: str) -> None:
        self._errors[kind] += 1
        self._last_error = kind

    def status(self, line_is_lost: bool) -> DeviceStatus:
        """Safe from any thread: copying a dictionary is atomic."""
        errors = dict(self._errors) | dict(self._master.mishaps.get(self._address, {}))
        answering = self._replies > 0 and not (self.is_silent or line_is_lost)
        return DeviceStatus(answering, self._replies, errors, self._last_error)

    def _count_reply(self) -> None:
        self.misses.clear()
        self.replied_s = monotonic()
        self._replies += 1
        self._last_error = None
