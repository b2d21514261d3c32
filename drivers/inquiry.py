"""A master for commissioning: it asks again, and finds out what a device that is hard to reach needs."""

import math
from contextlib import suppress
from time import monotonic, sleep

from calc.message import Message, say
from config.line import LineSettings
from drivers.master import ExceptionReplyError, Master, NoReplyError
from drivers.polled_device import REST_S
from drivers.requests import Request

# Before the second try and the third: some devices wake slowly, and some doze again soon.
_RESTS_S = (REST_S, 0.0)
_WAIT_FOR_A_LATE_REPLY_S = 0.5
_SLICE_S = 0.02
_LONGEST_TIMEOUT_MS = 2000
_PAUSES_MS = (5, 10, 20, 40, 60, 100, 200)
_PASSES_THAT_PROVE_A_PAUSE = 2
# Some gateways answer nothing for their first seconds.
_WARM_UP_S = 5.0


class Inquiry(Master):
    """After the devices have been read through it, `finding` has the advice on each."""

    def __init__(self, settings: LineSettings) -> None:
        super().__init__(settings)
        self._settings = settings
        self._answered: dict[int, Request] = {}
        self._asked_again: set[int] = set()
        self._warm_s = monotonic() + _WARM_UP_S if settings.is_gateway else -math.inf

    def exchange(self, address: int, request: Request) -> tuple[int, ...]:
        rests_s = iter(_RESTS_S)
        while True:
            try:
                return self._ask(address, request)
            except NoReplyError:
                if self.heard_s == -math.inf and monotonic() < self._warm_s:
                    continue
                if (rest_s := next(rests_s, None)) is None or self.is_too_slow(address):
                    self._rest(_WAIT_FOR_A_LATE_REPLY_S)
                    raise
                self._asked_again.add(address)
                self._rest(rest_s)

    def finding(self, address: int) -> Message | None:
        is_testable = address in self._answered and not self.is_too_slow(address)
        pause_ms = self._needed_pause_ms(address) if is_testable else None
        if (latency_s := self.times.latency_s.get(address, 0)) > self.timeout_s:
            return say(
                "The reply came after the timeout. Raise the line's timeout_ms, now {timeout}, to {enough}.",
                timeout=self._settings.timeout_ms,
                enough=min(100 * math.ceil(15 * latency_s), _LONGEST_TIMEOUT_MS),
            )
        if pause_ms:
            return say(
                "A request that follows another frame closely is missed, and a pause helps: "
                "set pause_ms = {pause} for this line.",
                pause=pause_ms,
            )
        if is_testable and address in self._asked_again:
            return say(
                "The first request got no reply. A device that dozes does that, and the service asks "
                "it twice; otherwise check the wiring."
            )
        return None

    def _ask(self, address: int, request: Request) -> tuple[int, ...]:
        data = super().exchange(address, request)
        if not request.values:
            self._answered.setdefault(address, request)
        return data

    def _rest(self, rest_s: float) -> None:
        """And note when a late reply comes."""
        for _ in range(round(rest_s / _SLICE_S)):
            sleep(_SLICE_S)
            self.await_silence()

    def _needed_pause_ms(self, address: int) -> int | None:
        """The least pause that helps, with a quarter to spare."""
        stated_ms = self._settings.pause_ms
        if self._keeps_up(address, stated_ms):
            return None
        for pause_ms in (stated_ms, *(pause_ms for pause_ms in _PAUSES_MS if pause_ms > stated_ms)):
            if all(self._keeps_up(address, pause_ms) for _ in range(_PASSES_THAT_PROVE_A_PAUSE)):
                return None if pause_ms == stated_ms else pause_ms + pause_ms // 4
        return None

    def _keeps_up(self, address: int, pause_ms: int) -> bool:
        """Whether, once awake, it answers after its own reply, and after a neighbour's."""
        neighbours = [other for other in self._answered if other != address]
        try:
            self._rouse(address)
            for before in (address, *neighbours[:1]):
                if before != address:
                    self._rouse(before)
                self.pause_s = pause_ms / 1000
                self._ask(address, self._answered[address])
        except (NoReplyError, ExceptionReplyError):
            return False
        finally:
            self.pause_s = self._settings.pause_ms / 1000
        return True

    def _rouse(self, address: int) -> None:
        self.pause_s = self._settings.pause_ms / 1000
        for rest_s in _RESTS_S:
            with suppress(NoReplyError):
                self._ask(address, self._answered[address])
                return
            sleep(rest_s)
        self._ask(address, self._answered[address])
