"""Delivery through a broker that refuses a message by hanging up, as MQTT 3.1.1 obliges it to."""

from collections.abc import Callable, Sequence

from calc.message import Message, say
from controller.clock import Clock
from controller.hosts.mqtt.connection import HungUpError
from controller.hosts.mqtt.messages import Outgoing
from controller.hosts.mqtt.uplink import Uplink

_TRIES_ALONE = 2
_CAUTION_S = (30.0, 900.0)


class Courier:
    """After a hang-up it sends one message at a time, to find the one to blame.

    Messages of that topic that are as long are then refused here, for a time that doubles with each relapse.
    `hang_ups` counts the connections that ended with no message to blame, as when the broker restarts.
    """

    def __init__(self, connect: Callable[[], Uplink], clock: Clock) -> None:
        self.uplink = connect()
        self.hang_ups = 0
        self._connect, self._clock = connect, clock
        self._fatal_bytes: dict[str, int] = {}
        self._cautious_until_s = float("-inf")
        self._caution_s = _CAUTION_S[0]

    def deliver(self, messages: Sequence[Outgoing]) -> list[Message | None]:
        """As `Uplink.send`. An `OSError` means that the broker is out of reach."""
        if self._clock.monotonic() < self._cautious_until_s:
            return self._one_by_one(messages, after_hang_up=False)
        self._fatal_bytes.clear()
        try:
            return self.uplink.send(messages)
        except HungUpError:
            self._reconnect()
        self._cautious_until_s = self._clock.monotonic() + self._caution_s
        self._caution_s = min(2 * self._caution_s, _CAUTION_S[1])
        return self._one_by_one(messages, after_hang_up=True)

    def _one_by_one(self, messages: Sequence[Outgoing], after_hang_up: bool) -> list[Message | None]:
        refusals = [self._alone(message) for message in messages]
        self.hang_ups += after_hang_up and not self._fatal_bytes
        return refusals

    def _alone(self, message: Outgoing) -> Message | None:
        size = len(message.payload)
        if size < self._fatal_bytes.get(message.topic, size + 1):
            for earlier_tries in range(_TRIES_ALONE):
                try:
                    [refusal] = self.uplink.send([message])
                except HungUpError:
                    self._reconnect()
                else:
                    self.hang_ups += earlier_tries
                    return refusal
            self._fatal_bytes[message.topic] = size
        return say("the broker hangs up on it; check its limit on a packet's size, and this site's rights")

    def _reconnect(self) -> None:
        self.uplink.connection.drop()
        self.uplink = self._connect()
