"""When a sensor's values are read. `fetch.py` knows how."""

import math
from collections.abc import Sequence
from time import monotonic

from drivers.budget import OTHER_PERIOD_S, Periods
from drivers.fetch import Fetch, plan
from drivers.job import Claim, Job, Kind, Standing
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.polled_device import PATIENCE_S, REST_S, Misses, PolledDevice
from drivers.readings import Listener, Reading
from drivers.relay import RelayModule
from drivers.settings_check import SettingsCheck

# After a missed reply, reads that it would fit are held back; a level never until it counts as lost.
_HOLD_S = 2.0
_OLDEST_HELD_LEVEL_S = 2.3
# And after a good one, for as long as a gateway may take to repeat it.
_REPEAT_S = 0.05
_OLDEST_OTHER_S = 15.0


class Sensor:
    """What is read at one address: one device, or the channels of a module.

    While a block is `under_way` between two of its requests, nothing else is asked there.
    """

    def __init__(self, channels: Sequence[PolledDevice], scan_period_s: float, listener: Listener) -> None:
        self.scan_period_s = scan_period_s
        self.listener = listener
        self._channels = channels
        self._checks = [
            SettingsCheck(polled, listener, lambda: self.under_way is not None)
            for polled in channels
            if polled.device.setup and not RelayModule.serves(polled.device)
        ]
        self.start_afresh()

    @property
    def jobs(self) -> list[Job]:
        return [*self.blocks, *self._checks]

    def start_afresh(self) -> None:
        taken: set[bytes] = set()
        self.under_way: Block | None = None
        self.blocks = [
            Block(self, each, fetch) for each in self._channels for fetch in plan(each.device, taken)
        ]
        self.doubt_settings()

    def doubt_settings(self) -> None:
        for check in self._checks:
            check.start_afresh()

    def split(self, block: "Block") -> None:
        """Read a block's values one by one: the device refuses a register beside them, or one of them."""
        block.is_split = True
        parts = [Block(self, block.polled, fetch) for fetch in block.fetch.split()]
        self.blocks = [other for other in self.blocks if other is not block] + parts


class Block(Job):
    """The values of one fetch. `interval_s` is the time between its last two readings.

    Its own `misses` are those of a device that was answering, as some meet a register they lack with silence.
    """

    def __init__(self, sensor: Sensor, polled: PolledDevice, fetch: Fetch) -> None:
        super().__init__(polled, monotonic())
        self.fetch = fetch
        self.kind = Kind.LEVEL if fetch.gauges_level else Kind.OTHER
        self.frames = len(fetch.requests)
        self.interval_s: float | None = None
        self.misses = Misses()
        self.is_split = False
        self._sensor = sensor
        self._heads = {request.reply_head for request in fetch.requests if not request.values}
        keeps_pace = fetch.gauges_level or not sensor.scan_period_s
        self._period_s = sensor.scan_period_s if keeps_pace else OTHER_PERIOD_S
        self._made_s = self._began_s = self.due_s
        self._replies: list[tuple[int, ...]] = []
        self._missed_s = -math.inf
        self._vain_tries = 0
        self._met_exception = self._had_values = self._has_just_failed = False

    def ask_if_urgent(self) -> bool:
        """Whether that has changed."""
        if self.kind is Kind.OTHER:
            return False
        before = self.kind
        self.kind = Kind.URGENT if self._sensor.listener.urgent(self.polled.device.id) else Kind.LEVEL
        return self.kind is not before

    def keep(self, periods: Periods) -> None:
        """Only urgent reads go by the budget's period. The rest take whatever time their lane can get."""
        if self.kind is Kind.URGENT:
            self._period_s = periods.urgent_s
            self.due_s = min(self.due_s, self._began_s + self._period_s)
        elif self.kind is Kind.LEVEL:
            self._period_s = self._sensor.scan_period_s

    def overdue_s(self, now_s: float) -> float:
        waited_s = now_s - max(self.misses.replied_s, self._missed_s, self._made_s, self.polled.misses.last_s)
        if waited_s < PATIENCE_S:
            return 0.0
        was_heard = self.polled.misses.replied_s > -math.inf
        limit_s = PATIENCE_S if self.kind is not Kind.OTHER and was_heard else _OLDEST_OTHER_S
        return waited_s if waited_s > limit_s and not (self.misses.count or self.polled.misses.count) else 0.0

    def claim(self) -> Claim:
        sensor, of_device = self._sensor, self.polled.misses
        from_s = self.due_s
        if len(sensor.blocks) > 1 and sensor.under_way is not self:
            from_s = math.inf if sensor.under_way else max(from_s, self._held_until_s())
        if of_device.count:
            is_worth_haste = self.kind is not Kind.OTHER and of_device.may_be_a_mishap
            is_prompt = of_device.is_first_of_a_pair or is_worth_haste
            standing = Standing.JUST_MISSED if is_prompt else Standing.SILENT
            back_off_s = self.misses.back_off_s if self.misses.count > 1 else from_s
            return Claim(max(from_s, of_device.retry_s, back_off_s), standing)
        if self.misses.count:
            standing = Standing.JUST_MISSED if self.misses.count == 1 else Standing.SILENT
            return Claim(max(from_s, self.misses.back_off_s), standing)
        if self._has_just_failed:
            return Claim(from_s, Standing.JUST_MISSED)
        return Claim(from_s, Standing.UNTRIED if self.misses.replied_s == -math.inf else Standing.ANSWERING)

    def step(self) -> None:
        if self._sensor.under_way is not self:
            self._began_s, self._replies = monotonic(), []
        self._sensor.under_way = None
        was_missing, was_silent = self.polled.misses.count > 0, self.polled.is_silent
        try:
            self._replies.append(self.polled.ask(self.fetch.requests[len(self._replies)]))
        except NoReplyError:
            self._miss(is_own=not was_missing)
            return
        except ExceptionReplyError as error:
            self._refused(error)
            return
        if was_silent:
            self._sensor.doubt_settings()
        if len(self._replies) < self.frames:
            self._sensor.under_way = self
        else:
            self._deliver()

    def report_failure(self) -> None:
        device, now_s = self.polled.device.id, monotonic()
        self._report([Reading(device, quantity, now_s, None) for quantity in self.fetch.quantities])

    def _report(self, readings: list[Reading]) -> None:
        for reading in readings:
            self.polled.readings[reading.quantity] = reading
        self._sensor.listener.on_readings(readings)

    def _deliver(self) -> None:
        decoded = self.fetch.decode(self._replies)
        faults = sum(each.value is None for each in decoded)
        self._note_reply(has_values=not faults)
        self._met_exception = False
        for _ in range(faults):
            self.polled.count_error("no_value")
        device, at_s = self.polled.device.id, self.misses.replied_s
        self._report([Reading(device, d.quantity, at_s, d.value, d.registers, d.fault) for d in decoded])

    def _refused(self, error: ExceptionReplyError) -> None:
        if self.fetch.can_split and (error.is_refusal or self._met_exception):
            # The values themselves have not been tried yet, and their own reads come next.
            self._sensor.split(self)
        else:
            self._note_reply(has_values=False)
            self._met_exception = True
            self.report_failure()

    def _note_reply(self, has_values: bool) -> None:
        before_s = self.misses.replied_s
        self.misses.note_reply()
        self.interval_s = self.misses.replied_s - before_s if before_s > -math.inf else None
        # A level that was held up keeps its beat; nothing that is behind catches up in a burst.
        is_on_time = self.due_s <= self._began_s < self.due_s + self._period_s
        keeps_beat = self.kind is Kind.LEVEL and self.interval_s and is_on_time
        self.due_s = (self.due_s if keeps_beat else self._began_s) + self._period_s
        # On a slow line one bad value would otherwise stand for a whole round.
        self._has_just_failed, self._had_values = self._had_values and not has_values, has_values
        if self._has_just_failed:
            self.due_s = min(self.due_s, self.misses.replied_s + REST_S)

    def _miss(self, is_own: bool) -> None:
        self.due_s = self._missed_s = monotonic()
        self.interval_s = None
        self._vain_tries += 1
        if is_own:
            self.misses.add()
        if self.fetch.has_gaps and self.misses.replied_s == -math.inf and self._vain_tries > 1:
            self._sensor.split(self)
        # One timeout speaks for every channel of a module that has stopped answering.
        is_whole_device = self.polled.misses.count > 1 and self.misses.count < 2
        for block in self._sensor.blocks if is_whole_device else [self]:
            block.report_failure()

    def _held_until_s(self) -> float:
        """A late reply can come out of order through a gateway, and only waiting tells it from another's.

        The read that missed waits too, or it could hold the others for ever; unless it is a level.
        """
        alike = [block for block in self._sensor.blocks if block._heads & self._heads]
        # Blocks that choose their channel first have the reply to that write between their reads.
        if len(alike) < 2 or self.fetch.requests[0].values:
            return -math.inf
        replied_s = self.misses.replied_s
        # The one that was read last rests twice as long, or a level would always go first.
        rested_s = max(*(block.misses.replied_s for block in alike), replied_s + _REPEAT_S) + _REPEAT_S
        if self.kind is Kind.OTHER:
            return max(rested_s, max(block._missed_s for block in alike) + _HOLD_S)
        missed_s = max(block._missed_s for block in alike if block is not self)
        latest_s = max(replied_s, self._made_s) + _OLDEST_HELD_LEVEL_S
        return max(rested_s, min(missed_s + _HOLD_S, latest_s))
