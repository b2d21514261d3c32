"""The settings that a profile wants: read, compare, and only then write, as they live in flash."""

import logging
import math
from collections.abc import Iterable, Mapping
from time import monotonic

from calc.message import Message, say
from config.profile import Setup
from drivers.exchanges import Exchanges, ask
from drivers.master import NoReplyError
from drivers.polled_device import PolledDevice
from drivers.requests import Function, Request, runs
from drivers.vocabulary import in_words

log = logging.getLogger(__name__)

# What registers hold in place of their values, by address; `None` where that could not be read.
Wrong = dict[int, int | None]

_RECHECK_S = 15.0
_TRIES = 3
# Between two tries at a register that this firmware lacks.
_RAREST_S = 900.0


class ModuleSetup:
    """`is_settled` once a check has ended, either way, since the device last may have restarted.

    `problem` tells of a setting that the last check found wrong.
    """

    def __init__(self, polled: PolledDevice) -> None:
        self._polled = polled
        self._entries = {entry.address: entry for entry in polled.device.setup}
        self.holds = self.is_settled = not self._entries
        self.problem: Message | None = None
        self._check_s = self._write_s = -math.inf
        self._broken_checks = self._vain_writes = 0
        self._wrong: Wrong = {}
        self._seen: set[int] = set()
        self._refused: set[int] = set()
        self._pauses_s: dict[int, float] = {}
        self._absent_until_s: dict[int, float] = {}

    @property
    def is_due(self) -> bool:
        return bool(self._entries) and monotonic() >= self._check_s

    def check_soon(self) -> None:
        if self.holds:
            self._check_s = -math.inf

    def doubt(self) -> None:
        """It may have been replaced, by one that has the registers which the last one refused."""
        self.is_settled = not self._entries
        self._check_s = -math.inf
        while self._refused:
            self._absent_until_s.pop(self._refused.pop())

    def check(self) -> Exchanges[None]:
        try:
            wrong = yield from self._compare(self._entries)
            writable = [address for address in wrong if self._entries[address].write]
            if writable and monotonic() >= self._write_s:
                yield from self._write(writable)
                wrong = {address: held for address, held in wrong.items() if address not in writable}
                wrong |= yield from self._compare(writable)
        except NoReplyError:
            self._broken_checks += 1
            if self._broken_checks < _TRIES:
                raise
            required = (address for address, entry in self._entries.items() if not entry.optional)
            wrong = dict.fromkeys(required) | self._wrong
        self._settle(wrong)

    def _compare(self, addresses: Iterable[int]) -> Exchanges[Wrong]:
        """Optional registers are read apart from the rest, as a read fails for one that is missing."""
        now_s, wrong = monotonic(), Wrong()
        due = [address for address in addresses if self._absent_until_s.get(address, now_s) <= now_s]
        for optional in (False, True):
            for run in runs(address for address in due if self._entries[address].optional is optional):
                wrong |= yield from self._compare_run(run, optional)
        return wrong

    def _compare_run(self, run: range, optional: bool) -> Exchanges[Wrong]:
        try:
            data = yield from ask(self._polled, Request(Function.READ_HOLDING, run.start, len(run)))
        except NoReplyError:
            # Some devices meet a register that they lack with silence.
            if not optional or self._seen.intersection(run):
                raise
            self._note_absent(run)
            return {}
        if data is not None:
            self._seen.update(run)
            held = dict(zip(run, data, strict=True))
            return {address: held[address] for address in run if held[address] != self._wanted(address)}
        wrong = Wrong()
        if len(run) > 1:
            for address in run:
                wrong |= yield from self._compare_run(range(address, address + 1), optional)
        elif optional:
            self._seen.difference_update(run)
            self._refused.update(run)
            self._note_absent(run)
        else:
            wrong[run.start] = None
        return wrong

    def _note_absent(self, run: range) -> None:
        """It is still asked for, ever more rarely: firmware is updated, and replies get lost."""
        for address in run:
            pause_s = self._pauses_s[address] = min(
                2 * self._pauses_s.get(address, _RECHECK_S / 4), _RAREST_S
            )
            self._absent_until_s[address] = monotonic() + pause_s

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
        request = Request.write(function, run.start, [self._wanted(address) for address in run])
        return (yield from ask(self._polled, request)) is not None

    def _wanted(self, address: int) -> int:
        return self._entries[address].value

    def _settle(self, wrong: Wrong) -> None:
        self.holds, self.is_settled = not wrong, True
        self.problem = _problem(self._entries, wrong)
        self._check_s = monotonic() + _RECHECK_S
        self._broken_checks = 0
        if not any(self._entries[address].write for address in wrong):
            self._vain_writes, self._write_s = 0, -math.inf
        if wrong and wrong.keys() != self._wrong.keys():
            log.warning(
                "Device %s: registers %s do not hold what its profile needs: %s",
                self._polled.device.id,
                _listed(wrong),
                self.problem,
            )
        self._wrong = wrong


def setting_name(entry: Setup) -> Message:
    if entry.label:
        return say(
            "holding register {register} ({label})", register=entry.address, label=in_words(entry.label)
        )
    return say("holding register {register}", register=entry.address)


def wrong_setting(entry: Setup, held: int) -> Message:
    return say(
        "{setting} is {held} and must be {value}; set it with the maker's program",
        setting=setting_name(entry),
        held=held,
        value=entry.value,
    )


def _problem(entries: Mapping[int, Setup], wrong: Wrong) -> Message | None:
    if not wrong:
        return None
    address = min(wrong)
    if (held := wrong[address]) is not None:
        return wrong_setting(entries[address], held)
    return say("{setting} cannot be read; check the profile", setting=setting_name(entries[address]))


def _listed(addresses: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(addresses)))
