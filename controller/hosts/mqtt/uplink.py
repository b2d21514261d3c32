"""A site's connection to its broker: it keeps to the broker's terms, and tells what each message came to."""

from collections.abc import Sequence
from contextlib import suppress
from threading import Event
from typing import Any

from paho.mqtt.reasoncodes import ReasonCode

from calc.message import Message, say
from config.hosts import MqttSettings, MqttVersion
from config.site import Site
from controller.hosts.mqtt.connection import BrokerAccess, BrokerError, Connection, HungUpError, broker_says
from controller.hosts.mqtt.messages import Outgoing

_MOST_IN_FLIGHT = 20
_RETAIN_NOT_SUPPORTED = 0x9A
_QOS_NOT_SUPPORTED = 0x9B
_ONLINE, _OFFLINE = (Outgoing("status", status, retain=True) for status in (b"online", b"offline"))


class Uplink:
    """Connected and announced `online` once made. The broker says `offline` for it if it is cut."""

    def __init__(
        self, connection: Connection, access: BrokerAccess, site_id: str, retain: bool, qos: int
    ) -> None:
        self.connection = connection
        self._prefix = f"simon3m/{site_id}/"
        self._answers: dict[int, Message | None] = {}
        connection.client.on_publish = self._note_answer
        connection.client.on_unsubscribe = lambda _client, _data, mid, *_: self._answers.update({mid: None})
        connection.client.will_set(self._prefix + _OFFLINE.topic, _OFFLINE.payload, qos, retain)
        connection.open(access)
        self.retains = retain and connection.terms.retain_available
        self.qos = min(qos, connection.terms.maximum_qos)
        try:
            [self.status_refusal] = self.send([_ONLINE])
        except OSError:
            connection.drop()
            raise

    def send(self, messages: Sequence[Outgoing]) -> list[Message | None]:
        """For each, why the broker refused it, or `None` once it has taken it."""
        refusals = [self._too_large(message) for message in messages]
        places = [place for place, refusal in enumerate(refusals) if not refusal]
        window = min(self.connection.terms.receive_maximum, _MOST_IN_FLIGHT)
        self._answers.clear()
        sent: dict[int, int] = {}
        for place in places:
            self.connection.wait_until(lambda: len(sent) - len(self._answers) < window)
            topic, payload, retain, _ = messages[place]
            ticket = self.connection.client.publish(
                self._prefix + topic, payload, self.qos, retain and self.retains
            )
            sent[place] = ticket.mid
        self.connection.wait_until(lambda: len(self._answers) >= len(sent))
        if sent and not self.qos:
            self._wait_until_read()
        return [self._answers[sent[place]] if place in sent else why for place, why in enumerate(refusals)]

    def close(self) -> None:
        with suppress(OSError):
            self.send([_OFFLINE])
            self.connection.close()
        self.connection.drop()

    def _wait_until_read(self) -> None:
        """QoS 0 has no confirmation, but a broker that answers a later packet has read the earlier ones."""
        _, mid = self.connection.client.unsubscribe(self._prefix + _ONLINE.topic)
        self.connection.wait_until(lambda: mid in self._answers)

    def _too_large(self, message: Outgoing) -> Message | None:
        """By the size of the whole PUBLISH packet: MQTT 5.0, 2.1.4 and 3.3."""
        remaining = 2 + len((self._prefix + message.topic).encode()) + 2 * self.qos + 1 + len(message.payload)
        limit = self.connection.terms.maximum_packet_bytes
        if 1 + (remaining.bit_length() + 6) // 7 + remaining <= limit:
            return None
        return say("over the broker's limit of {limit} bytes a packet; raise that limit", limit=limit)

    def _note_answer(self, _client: Any, _data: Any, mid: int, reason: ReasonCode, more: Any) -> None:
        self._answers[mid] = broker_says(reason, more) if reason.is_failure else None


def connect(settings: MqttSettings, site: Site, stopping: Event) -> Uplink:
    """On the best terms that the broker takes. One of 3.1.1 names none, and hangs up on what it dislikes."""
    files = (settings.ca_file, settings.cert_file, settings.key_file, settings.password_file)
    ca_file, cert_file, key_file, password_file = (site.resolve(name) if name else None for name in files)
    access = BrokerAccess(
        settings.broker, settings.tls, ca_file, cert_file, key_file, settings.username, password_file
    )
    version: MqttVersion = settings.version or "5"
    retain, qos = settings.retain, 1
    while True:
        connection = Connection(f"simon3m-{settings.site_id}", version, stopping)
        try:
            return Uplink(connection, access, settings.site_id, retain, qos)
        except BrokerError as error:
            hung_up = isinstance(error, HungUpError) and not stopping.is_set()
            if retain and (error.code == _RETAIN_NOT_SUPPORTED or (hung_up and version == "3.1.1")):
                retain = False
            elif qos and error.code == _QOS_NOT_SUPPORTED:
                qos = 0
            elif hung_up and version == "5" and not settings.version:
                version = "3.1.1"
            else:
                raise
