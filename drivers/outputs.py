"""A module's relays: what was written to them, what was read from them, and the frames that switch them."""

from collections.abc import Collection, Mapping

from config.profile import Outputs
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.polled_device import PolledDevice
from drivers.requests import Function, Request, runs

States = Mapping[int, bool]


class OutputBank:
    """In `written`, a channel that may stand either way is `None`, and one not yet tried is absent."""

    def __init__(self, polled: PolledDevice, outputs: Outputs | None) -> None:
        self.written: dict[int, bool | None] = {}
        self._polled = polled
        self._address = outputs.address if outputs else 0
        self._is_mask = outputs is not None and outputs.kind == "mask"
        self._mask = 0
        # Functions 15 and 16 come first, as their replies differ from an echo; 05 and 06 are the fallback.
        self._one_at_a_time = False
        self._has_obeyed = False

    def changes(self, target: States) -> States:
        return {channel: on for channel, on in target.items() if self.written.get(channel, on) is not on}

    def note_reading(self, data: tuple[int, ...]) -> None:
        if self._is_mask:
            self._mask = data[0]

    def forget(self, channels: Collection[int]) -> None:
        """After a silence in which the module may have fallen to its safe state."""
        self.written = dict.fromkeys(channels)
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
