"""A relay module: switched at once when the wanted outputs change, and visited every second in between."""

from contextlib import suppress
from time import monotonic

from config.device import Device
from config.profile import Inputs, Outputs
from drivers.exchanges import Exchanges, ask
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.module_setup import ModuleSetup
from drivers.outputs import OutputBank, States
from drivers.polled_device import PATIENCE_S, REST_S, PolledDevice
from drivers.readings import Listener, RelayReport
from drivers.requests import channel_states, read_channels
from drivers.schedule import Claim, Kind

_VISIT_PERIOD_S = 1.0
_VISIT_SLACK_S = 0.2
# After these, a write that keeps failing takes its turn with the visits.
_URGENT_TRIES = 2


class RelayModule:
    """Also serves a device that has only inputs, or only a `setup`."""

    def __init__(self, polled: PolledDevice, listener: Listener) -> None:
        profile = polled.device.profile
        self.polled = polled
        self.wanted: States = {}
        self._listener = listener
        self._outputs, self._inputs = profile.outputs, profile.inputs
        self._bank = OutputBank(polled, profile.outputs)
        self._setup = ModuleSetup(polled)
        watchdogs_s = [entry.value for entry in profile.setup if entry.watchdog and entry.value]
        self._period_s = min([_VISIT_PERIOD_S, *(watchdog_s / 3 for watchdog_s in watchdogs_s)])
        self._visit: Exchanges[None] | None = None
        self._due_s = monotonic()
        self._pending: States = {}
        self._tries = 0
        self._fallen: set[int] = set()

    @staticmethod
    def serves(device: Device) -> bool:
        return bool(device.profile.outputs or device.profile.inputs or device.profile.setup)

    def start_afresh(self) -> None:
        self._doubt()
        self._visit, self._due_s = None, min(self._due_s, monotonic())

    def urgent_changes(self) -> States:
        """What must be the next frame: the drops if there are any, else the outputs to energise."""
        changes = self._changes()
        if changes != self._pending:
            self._pending, self._tries = changes, 0
        return changes if self._tries < _URGENT_TRIES else {}

    def switch(self) -> None:
        """Write the urgent changes, and have them read back soon."""
        self._tries += 1
        with suppress(NoReplyError, ExceptionReplyError):
            self._bank.write(self._target(), self._pending)
        if any(self._pending.values()):
            self._setup.check_soon()
        self._visit, self._due_s = None, min(self._due_s, monotonic())

    def switch_off(self, channels: set[int]) -> set[int]:
        """One frame towards having these channels off, whatever is wanted. Returns those that are left."""
        self._visit = None
        with suppress(NoReplyError, ExceptionReplyError):
            return channels.difference(self._bank.write(dict.fromkeys(self.wanted, False), channels))
        return channels

    def claim(self) -> Claim:
        misses = self.polled.misses
        due_s = max(self._due_s, min(misses.retry_s, misses.last_s + self._period_s))
        slack_s = _VISIT_SLACK_S if self._setup.is_settled else 0
        return Claim(Kind.RELAY, due_s, slack_s, doubtful=not self.polled.is_answering, rescue=misses.are_few)

    def step(self) -> None:
        if self.polled.misses.count:
            self._setup.check_soon()
        try:
            if self._visit is None:
                self._visit = self._pay_visit()
                next(self._visit)
            next(self._visit)
        except StopIteration:
            self._visit = None
        except NoReplyError:
            self._visit, self._due_s = None, monotonic() + REST_S
            self.report_failure()

    def report_failure(self) -> None:
        """The module may be restarting. Once its watchdog may have fired, nothing is known of its relays."""
        if self.polled.misses.count:
            self._doubt()
        self._report(monotonic(), None, None)

    def _doubt(self) -> None:
        self._setup.doubt()
        was_tried = self._bank.written or self.polled.misses.count
        if was_tried and monotonic() - self.polled.replied_s > PATIENCE_S:
            self._bank.forget(self.wanted)

    def _target(self) -> States:
        """Nothing more is energised until the module's watchdog has been seen to."""
        if self._setup.is_settled:
            return self.wanted
        return {channel: on and bool(self._bank.written.get(channel)) for channel, on in self.wanted.items()}

    def _changes(self) -> States:
        changes = self._bank.changes(self._target())
        return {channel: on for channel, on in changes.items() if not on} or changes

    def _pay_visit(self) -> Exchanges[None]:
        """The relays are read before they are refreshed, or the refresh would hide a restart."""
        began_s = monotonic()
        if self._changes():
            yield from self._write(set(self._changes()))
        read_back = yield from self._read(self._outputs)
        self._look_for_restart(read_back)
        if self._setup.is_due:
            yield from self._setup.check()
        yield from self._write(set(self.wanted))
        if read_back and any(read_back[channel] != on for channel, on in self._target().items()):
            read_back = yield from self._read(self._outputs)
        inputs = None
        with suppress(NoReplyError):
            inputs = yield from self._read(self._inputs)
        self._due_s = monotonic() + REST_S if self._changes() else began_s + self._period_s
        self._report(monotonic(), read_back, inputs)

    def _read(self, channels: Inputs | Outputs | None) -> Exchanges[tuple[bool, ...] | None]:
        if channels is None or (data := (yield from ask(self.polled, read_channels(channels)))) is None:
            return None
        if channels is self._outputs:
            self._bank.note_reading(data)
        return channel_states(channels, data)

    def _write(self, channels: set[int]) -> Exchanges[None]:
        """Each frame is made up when its turn comes, so that it never carries what is no longer wanted."""
        tries = _URGENT_TRIES
        while channels and tries:
            yield
            if not (channels := channels & self.wanted.keys()):
                return
            try:
                channels.difference_update(self._bank.write(self._target(), channels))
            except ExceptionReplyError:
                tries -= 1
            except NoReplyError:
                if self.polled.misses.count > 1:
                    raise

    def _look_for_restart(self, read_back: tuple[bool, ...] | None) -> None:
        """A relay that has newly fallen by itself tells of a restart. One that stays down is just broken."""
        if read_back is None:
            return
        written = self._bank.written
        for channel in self.wanted:
            written.setdefault(channel, read_back[channel])
        fallen = {channel for channel, on in written.items() if on and not read_back[channel]}
        if fallen - self._fallen:
            self._setup.doubt()
            written.update(dict.fromkeys(fallen, False))
        self._fallen = fallen

    def _report(
        self, at_s: float, read_back: tuple[bool, ...] | None, inputs: tuple[bool, ...] | None
    ) -> None:
        if not (self._outputs or self._inputs):
            return
        unused = read_back or (False,) * (self._outputs.count if self._outputs else 0)
        target = self._target()
        commanded = tuple(target.get(channel, on) for channel, on in enumerate(unused))
        self._listener.on_relay(
            RelayReport(self.polled.device.id, at_s, commanded, read_back, inputs, self._setup.holds)
        )
