"""A lasting session at the broker, which queues for it and sends again whatever is not acknowledged."""

import time
from threading import Event
from typing import Any

from paho.mqtt.client import MQTTMessage
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from calc.message import say
from controller.gather.arrivals import Arrival
from controller.hosts.mqtt.connection import BrokerAccess, BrokerError, Connection, HungUpError

MAX_BATCH = 2000

# A state is stale in 2 s, so the broker is not asked to queue it.
_QOS_OF = {"records": 1, "samples": 1, "status": 1, "state": 0, "state/+": 0}
_FOR_EVER_S = 0xFFFF_FFFF
_BATCH_S = 0.5
_LULL_S = 0.02


class Subscription:
    """Subscribed once made. `cautions` is what the broker has not granted. Any failure is an `OSError`."""

    def __init__(self, access: BrokerAccess, client_id: str, stopping: Event) -> None:
        self._received: list[MQTTMessage] = []
        self._granted: list[ReasonCode] = []
        try:
            self._open(Connection(client_id, "5", stopping, lasting=True), access)
        except HungUpError:
            self._open(Connection(client_id, "3.1.1", stopping, lasting=True), access)
        granted = dict(zip(_QOS_OF, self._granted, strict=False))
        self.cautions = [
            say(
                "The broker grants “{answer}” for {topic}, so messages may be lost",
                answer=str(answer),
                topic=topic,
            )
            for topic, answer in granted.items()
            if answer.value != _QOS_OF[topic]
        ]
        if (kept_s := self._connection.terms.session_expiry_s) not in (None, _FOR_EVER_S):
            self.cautions.append(
                say("The broker queues for only {seconds} s while gather is away", seconds=kept_s)
            )

    def take(self) -> list[Arrival]:
        """What comes before a lull, since a broker with few messages in flight then waits for their acks."""
        ends_s = time.monotonic() + _BATCH_S
        heard_s, count = ends_s, 0
        while count < MAX_BATCH and (left_s := min(ends_s, heard_s + _LULL_S) - time.monotonic()) > 0:
            self._connection.idle(left_s)
            if len(self._received) > count:
                heard_s, count = time.monotonic(), len(self._received)
        return [
            Arrival(message.topic, bytes(message.payload), bool(message.retain)) for message in self._received
        ]

    def acknowledge(self) -> None:
        """All that was taken, which the broker then forgets."""
        for message in self._received:
            self._connection.client.ack(message.mid, message.qos)
        self._received.clear()

    def close(self) -> None:
        self._connection.close()

    def _open(self, connection: Connection, access: BrokerAccess) -> None:
        self._connection = connection
        self._received.clear()
        connection.client.on_message = lambda _client, _data, message: self._received.append(message)
        connection.client.on_subscribe = self._note_grants
        wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        wishes.SessionExpiryInterval, wishes.ReceiveMaximum = _FOR_EVER_S, MAX_BATCH
        connection.open(access, wishes)
        try:
            connection.client.subscribe([(f"simon3m/+/{topic}", qos) for topic, qos in _QOS_OF.items()])
            connection.wait_until(lambda: self._granted)
            if all(answer.is_failure for answer in self._granted):
                raise BrokerError(say("the broker says: {reason}", reason=str(self._granted[0])))
        except OSError:
            connection.drop()
            raise

    def _note_grants(
        self, _client: Any, _data: Any, _mid: int, answers: list[ReasonCode], _more: Any
    ) -> None:
        self._granted = answers
