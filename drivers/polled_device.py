"""One device as the line knows it: whether it answers, its errors, and how long to leave it alone."""

import math
from collections import Counter
from time import monotonic

from config.device import Device
from config.profile import Quantity
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.readings import DeviceStatus, Reading
from drivers.requests import Request

# After a missed reply, so that a late one comes while nothing is asked of this device.
REST_S = 0.3
# A device is retried promptly for as long as its last pressure would count.
PATIENCE_S = 3.0
_LONGEST_BACK_OFF_S = 7.0
_MISSES_OF_THE_SILENT = 3


class Misses:
    """A run of tries that got no reply, and the reply before it."""

    def __init__(self) -> None:
        self.count = 0
        self.may_be_late = False
        self.began_s = self._patient_since_s = self.last_s = self.replied_s = -math.inf

    def add(self, may_be_late: bool = False) -> None:
        self.last_s, self.may_be_late = monotonic(), may_be_late
        if not self.count:
            self.began_s = self._patient_since_s = self.last_s
        self.count += 1

    def note_reply(self) -> None:
        self.count, self.replied_s = 0, monotonic()

    def clear(self) -> None:
        self.count = 0

    def renew(self) -> None:
        """Go back to the shortest pause."""
        self._patient_since_s = self.last_s

    @property
    def may_be_a_mishap(self) -> bool:
        """Whether a device that did answer has missed too few replies, or too briefly, to be dead."""
        is_few = self.count < _MISSES_OF_THE_SILENT and self.replied_s > -math.inf
        return is_few or self.last_s - self.replied_s < PATIENCE_S

    @property
    def is_first_of_a_pair(self) -> bool:
        """A device that dozes wakes on a request that it does not answer, so tries come in pairs."""
        return self.count % 2 == 1

    @property
    def back_off_s(self) -> float:
        """When to try again. The pause grows with the silence."""
        if not self.count:
            return -math.inf
        silent_s = self.last_s - self._patient_since_s
        return self.last_s + (REST_S if silent_s < PATIENCE_S else min(silent_s / 2, _LONGEST_BACK_OFF_S))

    @property
    def retry_s(self) -> float:
        """The same, for pairs. Every other pair has no rest in it: some wake slowly, and some doze soon."""
        if self.is_first_of_a_pair:
            rests = self.count % 4 == 1 or self.may_be_a_mishap or self.may_be_late
            return self.last_s + (REST_S if rests else 0)
        return self.back_off_s


class PolledDevice:
    """The channels of one module are several devices, and share their `misses`."""

    def __init__(self, device: Device, master: Master, misses: Misses | None = None) -> None:
        self.device = device
        self.misses = misses or Misses()
        self.readings: dict[Quantity, Reading] = {}
        self._master = master
        self._address = device.settings.address
        self._replies = 0
        self._errors: Counter[str] = Counter()
        self._last_error: str | None = None

    @property
    def is_answering(self) -> bool:
        return not self.misses.count and self.misses.replied_s > -math.inf

    @property
    def is_silent(self) -> bool:
        return self.misses.count >= _MISSES_OF_THE_SILENT

    def ask(self, request: Request) -> tuple[int, ...]:
        try:
            data = self._master.exchange(self._address, request)
        except NoReplyError as error:
            self.misses.add(self._master.is_too_slow(self._address))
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
        return DeviceStatus(
            answering=self._replies > 0 and not (self.is_silent or line_is_lost),
            replies=self._replies,
            errors=dict(self._errors) | dict(self._master.mishaps.get(self._address, {})),
            last_error=self._last_error,
            readings=dict(self.readings),
            reply_time_s=self._master.times.latency_s.get(self._address),
        )

    def _count_reply(self) -> None:
        self.misses.note_reply()
        self._replies += 1
        self._last_error = None
