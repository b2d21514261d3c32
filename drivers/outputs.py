"""A module's relays: what was written to them, what was read from them, and the frames that switch them."""

import math
from collections.abc import Collection, Mapping
from time import monotonic

from config.profile import Outputs
from drivers.exchanges import Exchanges, ask
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.polled_device import PolledDevice
from drivers.requests import Function, Request, channel_states, read_channels, read_states, runs

States = Mapping[int, bool]

_ASK_STATES_AGAIN_S = 300.0


class OutputBank:
    """In `written`, a channel that may stand either way is `None`, and one not yet tried is absent."""

    def __init__(self, polled: PolledDevice, outputs: Outputs | None) -> None:
        self.written: dict[int, bool | None] = {}
        self._polled = polled
        self._outputs = outputs
        self._states = read_states(outputs) if outputs else None
        self._tells_states = False
        self._ask_states_s = -math.inf
        self._address = outputs.address if outputs else 0
        self._is_mask = outputs is not None and outputs.kind == "mask"
        self._mask = 0
        # Functions 15 and 16 come first, as their replies differ from an echo; 05 and 06 are the fallback.
        self._one_at_a_time = False
        self._has_obeyed = False

    def changes(self, target: States) -> States:
        return {channel: on for channel, on in target.items() if self.written.get(channel, on) is not on}

    def read(self) -> Exchanges[tuple[bool, ...] | None]:
        """How the relays really stand where the module tells that, and else what it was last told."""
        if self._outputs is None:
            return None
        states = yield from self._read_states()
        if states and not self._is_mask:
            return states
        if (data := (yield from ask(self._polled, read_channels(self._outputs)))) is None:
            return None
        if self._is_mask:
            self._mask = data[0]
        return states or channel_states(self._outputs, data)

    def _read_states(self) -> Exchanges[tuple[bool, ...] | None]:
        """Older firmware refuses the request. A silence is taken for that only from a module that answers."""
        is_worth_asking = self._polled.is_answering and monotonic() >= self._ask_states_s
        if self._states is None or not (self._tells_states or is_worth_asking):
            return None
        try:
            data = yield from ask(self._polled, self._states)
        except NoReplyError:
            if self._tells_states:
                raise
            data = None
        self._tells_states = data is not None
        self._ask_states_s = monotonic() + _ASK_STATES_AGAIN_S
        return None if data is None else tuple(map(bool, data))

    def forget(self, channels: Collection[int]) -> None:
        """After a silence in which the module may have fallen to its safe state, or been replaced."""
        self.written = dict.fromkeys(channels)
        self._tells_states, self._ask_states_s = False, -math.inf
        self._mask = 0

    def write(self, target: States, channels: Collection[int]) -> Collection[int]:
        """Send one frame, for as many of these channels as it can hold, and return those.

        Channels outside `target` are left alone: their coils are not written, their bits go back as read.
        """
        if self._is_mask:
            covered: Collection[int] = target.keys()
            mask = self._mask & ~sum(1 << channel for channel in target)
            mask |= sum(on << channel for channel, on in target.items())
            function = Function.WRITE_REGISTER if self._one_at_a_time else Function.WRITE_REGISTERS
            request = Request.write(function, self._address, [mask])
        else:
            run = runs(channels)[0]
            covered = run[:1] if self._one_at_a_time else run
            function = Function.WRITE_COIL if self._one_at_a_time else Function.WRITE_COILS
            request = Request.write(function, self._address + run.start, [target[c] for c in covered])
        sent = {channel: target[channel] for channel in covered}
        # A write whose reply is lost may have been obeyed all the same.
        self.written |= {channel: None for channel, on in sent.items() if self.written.get(channel) is not on}
        was_answering = self._polled.is_answering
        try:
            self._polled.ask(request)
        except ExceptionReplyError as error:
            self._one_at_a_time ^= error.is_refusal
            raise
        except NoReplyError:
            # A module that answers reads, and has never answered a write, may not know the function.
            self._one_at_a_time ^= was_answering and not self._has_obeyed
            raise
        self._has_obeyed = True
        self.written |= sent
        return covered
