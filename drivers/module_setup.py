"""The registers that a profile wants set: read, compare, and only then write, as they live in flash."""

import logging
import math
from collections.abc import Iterable
from time import monotonic

from drivers.exchanges import Exchanges, ask
from drivers.master import NoReplyError
from drivers.polled_device import PolledDevice
from drivers.requests import Function, Request, runs

log = logging.getLogger(__name__)

_RECHECK_S = 15.0
_TRIES = 3


class ModuleSetup:
    """`is_settled` once a check has ended, either way, since the module last may have restarted."""

    def __init__(self, polled: PolledDevice) -> None:
        self._polled = polled
        self._values = {entry.address: entry.value for entry in polled.device.profile.setup}
        self.holds = self.is_settled = not self._values
        self._check_s = self._write_s = -math.inf
        self._broken_checks = self._vain_writes = 0
        self._logged_wrong: list[int] = []

    @property
    def is_due(self) -> bool:
        return bool(self._values) and monotonic() >= self._check_s

    def check_soon(self) -> None:
        if self.holds:
            self._check_s = -math.inf

    def doubt(self) -> None:
        self.is_settled = not self._values
        self._check_s = -math.inf

    def check(self) -> Exchanges[None]:
        try:
            wrong = yield from self._wrong(self._values)
            if wrong and monotonic() >= self._write_s:
                yield from self._write(wrong)
                wrong = yield from self._wrong(wrong)
        except NoReplyError:
            self._broken_checks += 1
            if self._broken_checks < _TRIES:
                raise
            wrong = sorted(self._values)
        self._settle(wrong)

    def _wrong(self, addresses: Iterable[int]) -> Exchanges[list[int]]:
        wrong = []
        for run in runs(addresses):
            data = yield from ask(self._polled, Request(Function.READ_HOLDING, run.start, len(run)))
            if data is not None:
                wrong += [address for address in run if data[address - run.start] != self._values[address]]
            elif len(run) == 1:
                wrong += run
            else:
                for address in run:
                    wrong += yield from self._wrong([address])
        return wrong

    def _write(self, addresses: list[int]) -> Exchanges[None]:
        """Writes that do not hold are repeated ever more rarely: some twenty times in a year."""
        self._vain_writes += 1
        if self._vain_writes >= _TRIES:
            self._write_s = monotonic() + _RECHECK_S * 2 ** (self._vain_writes - _TRIES + 1)
        log.info("Device %s: setting registers %s", self._polled.device.id, _listed(addresses))
        for run in runs(addresses):
            if not (yield from self._put(Function.WRITE_REGISTERS, run)):
                for address in run:
                    alone = range(address, address + 1)
                    if not (yield from self._put(Function.WRITE_REGISTER, alone)) and len(run) > 1:
                        yield from self._put(Function.WRITE_REGISTERS, alone)

    def _put(self, function: Function, run: range) -> Exchanges[bool]:
        request = Request.write(function, run.start, [self._values[address] for address in run])
        return (yield from ask(self._polled, request)) is not None

    def _settle(self, wrong: list[int]) -> None:
        self.holds, self.is_settled = not wrong, True
        self._check_s = monotonic() + _RECHECK_S
        self._broken_checks = 0
        if not wrong:
            self._vain_writes, self._write_s = 0, -math.inf
        elif wrong != self._logged_wrong:
            log.warning(
                "Device %s: registers %s do not hold what its profile sets, so its watchdog may not be armed",
                self._polled.device.id,
                _listed(wrong),
            )
        self._logged_wrong = wrong


def _listed(addresses: list[int]) -> str:
    return ", ".join(map(str, addresses))
