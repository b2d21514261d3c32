"""Compares a sensor's settings with its profile now and then, while it answers."""

import math
from collections.abc import Callable
from time import monotonic

from drivers.exchanges import Exchanges
from drivers.job import Claim, Job, Kind, Standing
from drivers.master import NoReplyError
from drivers.module_setup import ModuleSetup
from drivers.polled_device import PolledDevice
from drivers.readings import Listener

_LOOK_AGAIN_S = 2.0


class SettingsCheck(Job):
    """Its frames are too rare to enter the budget. `is_busy` tells when the address is another job's."""

    kind = Kind.OTHER
    frames = 0

    def __init__(self, polled: PolledDevice, listener: Listener, is_busy: Callable[[], bool]) -> None:
        super().__init__(polled, monotonic())
        self._listener = listener
        self._is_busy = is_busy
        self._setup = ModuleSetup(polled)
        self._check: Exchanges[None] | None = None

    def start_afresh(self) -> None:
        self._setup.doubt()
        self._check, self.due_s = None, monotonic()

    def claim(self) -> Claim:
        from_s = self.due_s if self.polled.is_answering and not self._is_busy() else math.inf
        return Claim(from_s, Standing.ANSWERING if self._setup.is_settled else Standing.UNTRIED)

    def step(self) -> None:
        try:
            if self._check is None and self._setup.is_due:
                self._check = self._setup.check()
                next(self._check)
            if self._check:
                next(self._check)
                return
        except StopIteration:
            self._listener.on_setup(self.polled.device.id, self._setup.problem)
        except NoReplyError:
            pass
        self._check, self.due_s = None, monotonic() + _LOOK_AGAIN_S

    def report_failure(self) -> None:
        """The sensor's own readings tell of that."""
        self._check = None
