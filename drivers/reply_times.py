"""How long to wait for a reply, as learnt from the line itself. The time is an argument."""

import math
from statistics import median
from typing import NamedTuple

_LONGEST_USUAL_S = 1.0
_FORGETTING = 0.9
# How long a gateway waits for a silent device, with all else in its queue. Most leave the factory with 1 s.
USUAL_HOLD_S = 1.0
_LONGEST_HOLD_S = 3.0


class _Unanswered(NamedTuple):
    """A request's reply could have come at `ready_s`. It was the last of `place` misses in a row."""

    ready_s: float
    place: int


class ReplyTimes:
    """`latency_s`, by address, is the time that a device has lately taken over that of the frames.

    `usual_s` is their median. A timeout counts from then, so a line that is slow as a whole needs no setting.
    """

    def __init__(self, is_gateway: bool) -> None:
        self.latency_s: dict[int, float] = {}
        self.usual_s = 0.0
        self.hold_s = USUAL_HOLD_S if is_gateway else 0.0
        self._unanswered: dict[int, _Unanswered] = {}
        self._misses = 0
        self._first_miss_s: float | None = None
        self._free_s = -math.inf

    def start_s(self, sent_s: float) -> float:
        """When a request gets on the wire, if the gateway is still waiting for an earlier reply."""
        return max(sent_s, self._free_s)

    def note_miss(self, address: int, sent_s: float, wire_s: float) -> None:
        start_s = self.start_s(sent_s)
        if start_s == sent_s:
            self._misses, self._first_miss_s = 0, sent_s
        self._misses += 1
        self._unanswered[address] = _Unanswered(start_s + wire_s, self._misses)
        if self.hold_s:
            self._free_s = start_s + wire_s + self.hold_s

    def note_reply(self, address: int, ready_s: float, heard_s: float) -> None:
        """To the request at hand, which could have been answered at `ready_s`."""
        if self._free_s > ready_s:
            self._note_hold(heard_s, self._misses)
        else:
            self._note_latency(address, heard_s - ready_s)
        self._unanswered.pop(address, None)
        self.note_idle()

    def note_late(self, address: int, heard_s: float, from_gateway: bool) -> None:
        """A reply to an earlier request, or the gateway's word that none came."""
        if not (request := self._unanswered.pop(address, None)):
            return
        if held := request.place - 1 + from_gateway:
            self._note_hold(heard_s, held)
        else:
            self._note_latency(address, heard_s - request.ready_s)
            self._first_miss_s = None

    def note_idle(self) -> None:
        """Nothing is in the gateway's queue."""
        self._free_s, self._first_miss_s = -math.inf, None

    def _note_latency(self, address: int, latency_s: float) -> None:
        self.latency_s[address] = max(latency_s, _FORGETTING * self.latency_s.get(address, 0))
        self.usual_s = min(median(self.latency_s.values()), _LONGEST_USUAL_S)

    def _note_hold(self, heard_s: float, requests: int) -> None:
        if self.hold_s and self._first_miss_s is not None:
            each_s = (heard_s - self._first_miss_s) / requests
            self.hold_s, self._first_miss_s = min(max(each_s, USUAL_HOLD_S), _LONGEST_HOLD_S), None
