"""A sensor's values, gathered into as few reads as it allows."""

import math
from collections.abc import Mapping
from dataclasses import replace
from time import monotonic

from config.profile import Quantity, ValueMap
from drivers.decoding import decode
from drivers.master import ExceptionReplyError, NoReplyError
from drivers.polled_device import Misses, PolledDevice
from drivers.readings import Listener, Reading
from drivers.requests import READ_TABLE, Request
from drivers.schedule import Claim, Kind

Maps = Mapping[Quantity, ValueMap]

# Reading this many unwanted registers takes as long as a frame of its own.
_WIDEST_GAP = 10
_LAST_REGISTER = 0xFFFF
# Values other than pressure: about once a second, and within 5 s however busy the line is.
_OTHER_PERIOD_S = 1.0
_OTHER_SLACK_S = 2.5
# With the longest back-off, a dead device is still tried every 10 s.
_DEAD_SLACK_S = 1.0
# After a missed reply, reads that it would fit are held back; a pressure never until it counts as lost.
_HOLD_S = 2.0
_OLDEST_HELD_PRESSURE_S = 2.3
# And after a good one, for as long as a gateway may take to repeat it.
_REPEAT_S = 0.05


def gather(maps: Maps) -> list[Maps]:
    """The values that lie close together in one table."""
    groups: list[dict[Quantity, ValueMap]] = []
    table, end = "", 0
    for quantity, where in sorted(maps.items(), key=lambda entry: (entry[1].table, entry[1].address)):
        if where.table != table or where.address > end + _WIDEST_GAP:
            groups.append({})
            table, end = where.table, 0
        groups[-1][quantity] = where
        end = max(end, where.address + where.register_count)
    return list(groups)


def read_values(maps: Maps) -> Request:
    """One read that covers them all."""
    start = min(where.address for where in maps.values())
    end = max(where.address + where.register_count for where in maps.values())
    return Request(READ_TABLE[next(iter(maps.values())).table], start, end - start)


class Sensor:
    def __init__(self, polled: PolledDevice, scan_period_s: float, listener: Listener) -> None:
        self.polled = polled
        self.scan_period_s = scan_period_s
        self.listener = listener
        self.blocks: list[Block] = []
        self.start_afresh()

    def start_afresh(self) -> None:
        """A reply does not say which registers it holds, so each read is given a length of its own."""
        now_s = monotonic()
        self.blocks, heads = [], set()
        for maps in sorted(gather(self.polled.device.values), key=lambda maps: "pressure_mbar" not in maps):
            request = read_values(maps)
            while request.reply_head in heads and request.start + request.count <= _LAST_REGISTER:
                request = replace(request, count=request.count + 1)
            heads.add(request.reply_head)
            self.blocks.append(Block(self, maps, request, now_s))

    def split(self, block: "Block") -> None:
        """Read a block's values one by one: the device refuses a register beside them, or one of them."""
        singles = [{quantity: where} for quantity, where in block.maps.items()]
        parts = [Block(self, maps, read_values(maps), monotonic()) for maps in singles]
        self.blocks = [other for other in self.blocks if other is not block] + parts


class Block:
    """The values that one read gives. `interval_s` is the time between its last two replies."""

    def __init__(self, sensor: Sensor, maps: Maps, request: Request, due_s: float) -> None:
        self.maps = maps
        self.kind = Kind.PRESSURE if "pressure_mbar" in maps else Kind.OTHER
        self.interval_s: float | None = None
        self._sensor = sensor
        self._polled = sensor.polled
        self._request = request
        self._has_gaps = self._request.count > sum(where.register_count for where in maps.values())
        keeps_pace = self.kind is Kind.PRESSURE or not sensor.scan_period_s
        self._period_s = sensor.scan_period_s if keeps_pace else _OTHER_PERIOD_S
        self._slack_s = 0 if keeps_pace else _OTHER_SLACK_S
        self._due_s = self._made_s = due_s
        self.misses = Misses()
        self._replied_s = -math.inf
        self._met_exception = False

    def claim(self) -> Claim:
        """A read that waits for its device's sake keeps its deadline, so that the reads take turns."""
        claim = self._own_claim()
        due_s = max(claim.due_s, self._polled.misses.retry_s, self._held_until_s())
        return claim._replace(due_s=due_s, slack_s=claim.slack_s - (due_s - claim.due_s))

    def step(self) -> None:
        now_s = monotonic()
        # A pressure that was held up keeps its beat; nothing that is behind catches up in a burst.
        keeps_beat = self.kind is Kind.PRESSURE and self.interval_s and now_s < self._due_s + self._period_s
        self._due_s = (self._due_s if keeps_beat else now_s) + self._period_s
        try:
            data = self._polled.ask(self._request)
        except NoReplyError:
            self._miss()
        except ExceptionReplyError as error:
            if (len(self.maps) > 1 or self._has_gaps) and (error.is_refusal or self._met_exception):
                # The values themselves have not been tried yet, and their own reads come next.
                self._sensor.split(self)
            else:
                self._note_reply(is_exception=True)
                self.report_failure()
        else:
            self._note_reply(is_exception=False)
            self._sensor.listener.on_readings([self._reading(quantity, data) for quantity in self.maps])

    def report_failure(self) -> None:
        device, now_s = self._polled.device.id, monotonic()
        self._sensor.listener.on_readings([Reading(device, quantity, now_s, None) for quantity in self.maps])

    def _own_claim(self) -> Claim:
        due_s = max(self._due_s, self.misses.retry_s)
        has_replied = self._replied_s > -math.inf
        if not self.misses.count:
            doubtful = not (has_replied and self._polled.is_answering)
            return Claim(self.kind, due_s, self._slack_s if has_replied else 0, doubtful)
        can_be_saved = self.kind is Kind.PRESSURE and has_replied and self.misses.are_recent
        slack_s = 0 if can_be_saved else _DEAD_SLACK_S
        return Claim(self.kind, due_s, slack_s, doubtful=True, rescue=can_be_saved and self.misses.are_few)

    def _held_until_s(self) -> float:
        """A late reply can come out of order through a gateway, and only waiting tells it from another's.

        The read that missed waits too, or it could hold the others for ever; unless it is a pressure.
        """
        head = self._request.reply_head
        alike = [block for block in self._sensor.blocks if block._request.reply_head == head]
        if len(alike) < 2:
            return -math.inf
        # The one that was read last rests twice as long, or a pressure would always go first.
        rested_s = max(*(block._replied_s for block in alike), self._replied_s + _REPEAT_S) + _REPEAT_S
        if self.kind is Kind.OTHER:
            return max(rested_s, max(block.misses.last_s for block in alike) + _HOLD_S)
        missed_s = max(block.misses.last_s for block in alike if block is not self)
        latest_s = max(self._replied_s, self._made_s) + _OLDEST_HELD_PRESSURE_S
        return max(rested_s, min(missed_s + _HOLD_S, latest_s))

    def _miss(self) -> None:
        self.misses.add()
        self.interval_s = None
        if self.kind is Kind.PRESSURE:
            self._due_s = monotonic()
        # Some devices meet a register that they lack with silence.
        if self._has_gaps and self._replied_s == -math.inf and self.misses.count > 1:
            self._sensor.split(self)
        self.report_failure()

    def _note_reply(self, is_exception: bool) -> None:
        self._met_exception = is_exception
        now_s = monotonic()
        self.interval_s = now_s - self._replied_s if self._replied_s > -math.inf else None
        self._replied_s = now_s
        self.misses.clear()

    def _reading(self, quantity: Quantity, data: tuple[int, ...]) -> Reading:
        where = self.maps[quantity]
        registers = data[where.address - self._request.start :][: where.register_count]
        value = decode(registers, where)
        if value is None:
            self._polled.count_error("no_value")
        return Reading(self._polled.device.id, quantity, self._replied_s, value, registers)
