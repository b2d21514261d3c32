"""Which addresses answer on a port, and at what baud rate and parity.

Waiting a whole timeout at each of 247 addresses and 24 settings would take half an hour. But a reply names
its sender, so it tells of a device however late it comes, and even one that collides with a later request
leaves noise. A hasty pass therefore shows whether anything lives at a setting, and only there does a careful
one follow. If all of them find nothing, the likeliest settings get a careful pass too.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from time import monotonic
from typing import Literal, NamedTuple

from calc.message import Message, RefusedError, say
from config.line import LineSettings
from drivers.port import PortError
from drivers.scan.caller import (
    GREETINGS,
    PATIENCE_S,
    Caller,
    Heard,
    Reader,
    is_pseudo_terminal,
    patience_s,
    request_s,
)
from drivers.scan.progress import Watcher

Parity = Literal["N", "E", "O"]
Rts = Literal["high", "low"] | None

ADDRESSES = range(1, 248)
# Likeliest first, and the first two with every parity before the others.
USUAL_BAUDS = (9600, 19_200, 115_200, 38_400, 57_600, 4800, 2400, 1200)
_PARITIES: tuple[Parity, ...] = ("N", "E", "O")

_HASTY_WAIT_S = 0.008
# The first outlasts the 50 ms of a VEGA, and is the silence that some devices need before they listen.
# The second greeting is for those, and for a device that the first has only woken.
_CAREFUL_WAITS_S = (0.055, 0.025)
_WAIT_FOR_A_SECOND_DEVICE_S = 0.12
# With no more addresses than this over all the settings, every pass is careful.
_NARROW_SEARCH = 250
_LISTENING_S = 0.2
_BYTES_OF_TRAFFIC = 16
# Fewer than the shortest reply has.
_STRAY_BYTES = 3
_TRIES = 3


class Found(NamedTuple):
    """`seems_shared` if two replies come to one request. A `garbled` address never gave a sound one."""

    address: int
    baud: int
    parity: Parity
    seems_shared: bool = False
    garbled: bool = False
    rts: Rts = None

    @property
    def warning(self) -> Message | None:
        if not self.seems_shared:
            return None
        sign = say("its replies arrive damaged") if self.garbled else say("more than one reply comes")
        return say("Two devices seem to share this address: {sign}. Connect them one at a time.", sign=sign)

    def line(self, port: str) -> LineSettings:
        return LineSettings(id="scan", port=port, baud=self.baud, parity=self.parity, rts=self.rts)


@dataclass
class Findings:
    """The devices are in the order of their addresses."""

    devices: list[Found] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)


def find_devices(
    port: str,
    addresses: Sequence[int] = ADDRESSES,
    bauds: Sequence[int] = (),
    parities: Sequence[Parity] = (),
    watcher: Watcher | None = None,
    rts: Rts = None,
) -> Findings:
    """At the usual rates and parities, unless some are given. Raises `PortError` and `RefusedError`."""
    findings = _Sweep(_settings(port, bauds, parities, rts), addresses, watcher or Watcher()).run()
    if is_pseudo_terminal(port) and set(parities) - {"N"}:
        findings.notes.append(say("A pseudo-terminal has no parity, so only N was tried."))
    return findings


def _settings(port: str, bauds: Sequence[int], parities: Sequence[Parity], rts: Rts) -> list[LineSettings]:
    rates = list(dict.fromkeys(bauds or USUAL_BAUDS))
    wanted = ("N",) if is_pseudo_terminal(port) else parities or _PARITIES
    lines = [
        LineSettings(id="scan", port=port, baud=baud, parity=parity, rts=rts)
        for group in (rates[:2], rates[2:])
        for parity in _PARITIES
        for baud in group
        if parity in wanted
    ]
    return lines[:1] if lines[0].is_gateway else lines


class _Pass(NamedTuple):
    line: LineSettings
    careful: bool

    @property
    def waits_s(self) -> tuple[float, ...]:
        """After each greeting. A Modbus TCP gateway queues what it is asked in haste."""
        if self.line.port.startswith("tcp://"):
            return (patience_s(self.line),)
        return _CAREFUL_WAITS_S if self.careful else (_HASTY_WAIT_S,)

    def duration_s(self, addresses: int) -> float:
        return addresses * sum(wait_s + request_s(self.line) for wait_s in self.waits_s) + PATIENCE_S


class _Sweep:
    def __init__(self, lines: list[LineSettings], addresses: Sequence[int], watcher: Watcher) -> None:
        self._addresses = sorted(set(addresses))
        self._watcher = watcher
        is_narrow = len(lines) == 1 or len(lines) * len(self._addresses) <= _NARROW_SEARCH
        self._passes = deque(_Pass(line, careful=is_narrow) for line in lines)
        likeliest = {line.baud for line in lines[:2]}
        self._last_resorts = deque(line for line in lines if line.baud in likeliest and not is_narrow)
        self._found: dict[int, Found] = {}
        self._notes: list[Message] = []
        self._has_opened = self._heeds_the_baud = False
        self._began_s = monotonic()

    def run(self) -> Findings:
        while self._passes and not self._watcher.cancelled.is_set():
            current = self._passes.popleft()
            if caller := self._open(current.line):
                with closing(caller):
                    self._make(current, caller)
            if not (self._passes or self._found) and self._last_resorts:
                self._passes.append(_Pass(self._last_resorts.popleft(), careful=True))
        return Findings(sorted(self._found.values()), self._notes)

    def _open(self, line: LineSettings) -> Caller | None:
        """A setting that the port refuses is passed over. A port that is absent or taken is an error."""
        try:
            return Caller(line)
        except PortError as error:
            if isinstance(error.__cause__, OSError) or not (self._has_opened or self._passes):
                raise
            self._notes.append(say("The port cannot be set to {setting}.", setting=_named(line)))
            return None

    def _make(self, current: _Pass, caller: Caller) -> None:
        if not self._has_opened:
            self._has_opened = True
            self._check_port(caller)
        if self._ignores_the_baud(caller):
            self._passes.clear()
            self._notes.append(
                say(
                    "The devices answer at {baud} baud as well, so this port ignores the rate; "
                    "find the real one on the devices.",
                    baud=current.line.baud,
                )
            )
            return
        answered, suspects = self._call_all(current, caller)
        if (answered or suspects) and not current.careful:
            self._passes.appendleft(current._replace(careful=True))
        suspects |= {found.address for found in self._found.values() if found.garbled}
        for address in sorted(answered | suspects if current.careful else answered):
            self._examine(caller, address, has_answered=address in answered)

    def _check_port(self, caller: Caller) -> None:
        if caller.line.is_gateway:
            self._notes.append(say("A gateway keeps its own baud rate and parity; look them up in it."))
        heard = caller.listen(_LISTENING_S)
        if len(heard.frames) > 1 or heard.noise >= _BYTES_OF_TRAFFIC:
            raise RefusedError(
                say("something is talking on this line unasked; stop the other master, or check the wiring")
            )

    def _ignores_the_baud(self, caller: Caller) -> bool:
        """No device on copper answers at two rates."""
        line = caller.line
        known = [found for found in self._found.values() if not found.garbled and found.baud != line.baud]
        if self._heeds_the_baud or not known:
            return False
        self._heeds_the_baud = not all(Reader(caller, found.address).answers for found in known)
        return not self._heeds_the_baud

    def _call_all(self, current: _Pass, caller: Caller) -> tuple[set[int], set[int]]:
        """The addresses that answered, and those that were asked shortly before some noise."""
        addresses = [address for address in self._addresses if address not in self._found]
        asked_s: dict[int, float] = {}
        answered: set[int] = set()
        suspects: set[int] = set()

        def note(heard: Heard) -> None:
            answered.update(frame.address for frame in heard.frames if frame.address in asked_s)
            if heard.noise and not heard.frames:
                suspects.update(address for address, at_s in asked_s.items() if at_s > began_s - PATIENCE_S)

        for place, address in enumerate(addresses):
            if not self._goes_on(current, len(addresses) - place):
                break
            began_s = asked_s[address] = monotonic()
            for greeting, wait_s in zip(GREETINGS, current.waits_s, strict=False):
                if address not in answered:
                    note(caller.call(address, greeting, wait_s))
            if (answered or suspects) and not current.careful:
                break
        began_s = monotonic()
        note(caller.listen(PATIENCE_S if asked_s else 0))
        return answered, suspects

    def _examine(self, caller: Caller, address: int, has_answered: bool) -> None:
        """Two devices at one address answer one after the other, or both at once and damage each other."""
        doubled = damaged = 0
        for tried in range(_TRIES):
            if self._watcher.cancelled.is_set() or (tried == len(GREETINGS) and not (doubled or damaged)):
                break
            greeting = GREETINGS[tried % len(GREETINGS)]
            heard = caller.call(address, greeting, patience_s(caller.line), _WAIT_FOR_A_SECOND_DEVICE_S)
            count = len(heard.replies(address))
            has_answered |= count > 0
            doubled += count > 1
            damaged += not count and heard.noise > _STRAY_BYTES
            if count == 1 and not (doubled or damaged):
                break
        seems_shared = doubled + damaged > 1
        if has_answered or (seems_shared and address not in self._found):
            line = caller.line
            self._found[address] = Found(
                address, line.baud, line.parity, seems_shared, not has_answered, line.rts
            )

    def _goes_on(self, current: _Pass, addresses_left: int) -> bool:
        count = len(self._addresses) - len(self._found)
        left_s = current.duration_s(addresses_left) + sum(later.duration_s(count) for later in self._passes)
        doing = say("{setting}, carefully", setting=_named(current.line)) if current.careful else None
        return self._watcher.goes_on(doing or _named(current.line), monotonic() - self._began_s, left_s)


def _named(line: LineSettings) -> Message:
    return say("{baud} baud, parity {parity}", baud=line.baud, parity=line.parity)
