"""A relay module: switched at once when the wanted outputs change, and visited every second in between."""

from contextlib import suppress
from time import monotonic

from config.device import Device
from drivers.budget import LONGEST_RELAY, USUAL_RELAY, Periods, watchdog_s
from drivers.exchanges import Exchanges, ask
from drivers.job import Claim, Job, Kind, Standing
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.module_setup import ModuleSetup
from drivers.outputs import OutputBank, States
from drivers.polled_device import PATIENCE_S, REST_S, PolledDevice
from drivers.readings import Listener, RelayReport
from drivers.requests import Function, Request, channel_states, read_channels

# After these, a write that keeps failing, or one to a module that keeps silent, goes with the visits.
_URGENT_TRIES = 2


def visit_requests(device: Device) -> list[Request]:
    """Requests as long as those of an ordinary visit."""
    outputs, inputs = device.profile.outputs, device.profile.inputs
    reads = [read_channels(channels) for channels in (outputs, inputs) if channels]
    return [*reads, Request.write(Function.WRITE_REGISTERS, 0, [0])] if outputs else reads


class RelayModule(Job):
    """Also serves a device that has only inputs.

    Any frame feeds the watchdog. So on a line too slow for whole visits, their frames are spread out.
    """

    kind = Kind.RELAY

    def __init__(self, polled: PolledDevice, listener: Listener) -> None:
        super().__init__(polled, monotonic())
        profile = polled.device.profile
        self.frames = len(visit_requests(polled.device))
        self.watchdog_s = watchdog_s(polled.device)
        self.wanted: States = {}
        self._listener = listener
        self._outputs, self._inputs = profile.outputs, profile.inputs
        self._bank = OutputBank(polled, profile.outputs)
        self._setup = ModuleSetup(polled)
        self._period_s, self.is_spread, self._has_time_to_spare = USUAL_RELAY * self.watchdog_s, False, True
        self._visit: Exchanges[None] | None = None
        self._began_s = self._afresh_s = self.due_s
        self._is_checking = self._has_switched = False
        self._pending: States = {}
        self._tries = 0
        self._fallen: set[int] = set()

    @staticmethod
    def serves(device: Device) -> bool:
        return bool(device.profile.outputs or device.profile.inputs)

    @property
    def fed_until_s(self) -> float:
        """The watchdog counts from the request, which came a frame before the reply."""
        return self.polled.misses.replied_s - (self.frame_s or 0) + self.watchdog_s

    def overdue_s(self, now_s: float) -> float:
        misses = self.polled.misses
        waited_s = now_s - max(misses.replied_s, self._afresh_s)
        return waited_s if waited_s > self.watchdog_s and self.polled.is_answering else 0.0

    def keep(self, periods: Periods) -> None:
        self._period_s, self.is_spread = periods.relay * self.watchdog_s, periods.spread
        self._has_time_to_spare = periods.relay < LONGEST_RELAY

    def start_afresh(self) -> None:
        self._doubt()
        self._afresh_s = monotonic()
        self._visit, self.due_s = None, min(self.due_s, self._afresh_s)

    def urgent_changes(self) -> States:
        """What must be the next frame: the drops if there are any, else the outputs to energise."""
        changes = self._changes()
        if changes != self._pending:
            self._pending, self._tries = changes, 0
        # A module may hear us though we cannot hear it, so a drop is sent once in any case.
        is_new_drop = not (self._tries or any(changes.values()))
        return changes if is_new_drop or max(self._tries, self.polled.misses.count) < _URGENT_TRIES else {}

    def switch(self) -> None:
        """Write the urgent changes, and have them read back soon."""
        self._tries += 1
        with suppress(NoReplyError, ExceptionReplyError):
            self._bank.write(self._target(), self._pending)
        if any(self._pending.values()):
            self._setup.check_soon()
        self._has_switched = True
        self._visit, self.due_s = None, min(self.due_s, monotonic())

    def switch_off(self, channels: set[int]) -> set[int]:
        """One frame towards having these channels off, whatever is wanted. Returns those that are left."""
        self._visit = None
        with suppress(NoReplyError, ExceptionReplyError):
            return channels.difference(self._bank.write(dict.fromkeys(self.wanted, False), channels))
        return channels

    def claim(self) -> Claim:
        misses = self.polled.misses
        if not misses.count:
            return Claim(self.due_s, Standing.ANSWERING if self.polled.is_answering else Standing.UNTRIED)
        from_s = max(self.due_s, min(misses.retry_s, misses.last_s + self._period_s))
        is_prompt = misses.is_first_of_a_pair or misses.may_be_a_mishap
        return Claim(from_s, Standing.JUST_MISSED if is_prompt else Standing.SILENT)

    def step(self) -> None:
        now_s = monotonic()
        if self.polled.misses.count:
            self._setup.check_soon()
        try:
            if self._visit is None:
                self._visit, self._began_s, self._is_checking = self._pay_visit(), now_s, False
                next(self._visit)
            next(self._visit)
        except StopIteration:
            self._visit, self._has_switched = None, False
            since_s = now_s if self.is_spread else self._began_s
            self.due_s = monotonic() + REST_S if self._changes() else since_s + self._period_s
        except NoReplyError:
            self._visit, self.due_s = None, monotonic() + REST_S
            self.report_failure()
        else:
            if self.is_spread:
                self.due_s = now_s if self.is_in_a_hurry else now_s + self._period_s

    @property
    def is_in_a_hurry(self) -> bool:
        """Whether the visit has more to do than usual, so that it should not be spread out."""
        if self.polled.misses.count or not self._setup.is_settled:
            return True
        return self._has_time_to_spare and (self._is_checking or self._has_switched)

    def report_failure(self) -> None:
        """The module may be restarting. Once its watchdog may have fired, nothing is known of its relays."""
        if self.polled.misses.count:
            self._doubt()
        self._report(monotonic(), None, None)

    def _doubt(self) -> None:
        self._setup.doubt()
        was_tried = self._bank.written or self.polled.misses.count
        if was_tried and monotonic() - self.polled.misses.replied_s > PATIENCE_S:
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
        if self._changes():
            yield from self._write(set(self._changes()))
        read_back = yield from self._bank.read()
        self._look_for_restart(read_back)
        if self._setup.is_due:
            self._is_checking = True
            yield from self._setup.check()
            self._is_checking = False
        if self._differs(read_back) or not (self.is_spread and read_back):
            yield from self._write(set(self.wanted))
        if self._differs(read_back):
            read_back = yield from self._bank.read()
        inputs = None
        if self._inputs:
            with suppress(NoReplyError):
                if (data := (yield from ask(self.polled, read_channels(self._inputs)))) is not None:
                    inputs = channel_states(self._inputs, data)
        self._report(monotonic(), read_back, inputs)

    def _differs(self, read_back: tuple[bool, ...] | None) -> bool:
        return read_back is not None and any(read_back[c] != on for c, on in self._target().items())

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
        unused = read_back or (False,) * (self._outputs.count if self._outputs else 0)
        target = self._target()
        commanded = tuple(target.get(channel, on) for channel, on in enumerate(unused))
        device, setup = self.polled.device.id, self._setup
        self._listener.on_relay(
            RelayReport(device, at_s, commanded, read_back, inputs, setup.holds, setup.problem)
        )
