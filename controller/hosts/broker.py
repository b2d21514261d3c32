"""One connection to an MQTT 5 broker, driven by the caller's thread. Any failure is an `OSError`."""

import json
import time
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from config.address import split_address
from config.hosts import MqttSettings
from config.problems import BadInputError
from config.site import Site
from config.text import decode, read_bytes

if TYPE_CHECKING:
    from paho.mqtt.reasoncodes import ReasonCode

_KEEP_ALIVE_S = 15
_PATIENCE_S = 30.0
_MAX_PASSWORD_BYTES = 65_535


class Connection:
    """Connected and announced `online` once made. The broker says `offline` for it if it is cut."""

    def __init__(self, settings: MqttSettings, site: Site) -> None:
        from paho.mqtt.client import Client
        from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

        self._site_id = settings.site_id
        self._unconfirmed = 0
        self._refusal: str | None = None
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            f"simon3m-{settings.site_id}",
            protocol=MQTTProtocolVersion.MQTTv5,
            reconnect_on_failure=False,
        )
        client.on_connect = self._note_refusal
        client.on_publish = self._note_confirmation
        client.will_set(self._topic("status"), "offline", qos=1, retain=True)
        if settings.tls:
            client.tls_set(str(site.resolve(settings.ca_file)) if settings.ca_file else None)
        if settings.username:
            client.username_pw_set(settings.username, _password(settings, site))
        client.connect(*split_address(settings.broker), keepalive=_KEEP_ALIVE_S)
        self._wait_until(client.is_connected)
        self._deliver([("status", "online")], retain=True)

    def send(self, messages: Iterable[tuple[str, Mapping[str, object]]], retain: bool = False) -> None:
        """At QoS 1. It returns only when the broker has taken every one."""
        site = {"site": self._site_id}
        self._deliver(
            ((topic, json.dumps({**site, **body}, ensure_ascii=False)) for topic, body in messages), retain
        )

    def idle(self, seconds: float) -> None:
        failed = self._client.loop(seconds)
        if failed or self._refusal:
            raise ConnectionError(self._refusal or "the connection was lost")

    def close(self) -> None:
        self._deliver([("status", "offline")], retain=True)
        self._client.disconnect()

    def _deliver(self, messages: Iterable[tuple[str, str]], retain: bool) -> None:
        for topic, payload in messages:
            self._unconfirmed += 1
            self._client.publish(self._topic(topic), payload, qos=1, retain=retain)
        self._wait_until(lambda: not self._unconfirmed)

    def _wait_until(self, condition: Callable[[], bool]) -> None:
        deadline_s = time.monotonic() + _PATIENCE_S
        while not condition():
            if time.monotonic() > deadline_s:
                raise TimeoutError("the broker does not answer")
            self.idle(0.5)

    def _topic(self, name: str) -> str:
        return f"simon3m/{self._site_id}/{name}"

    def _note_refusal(self, _client: Any, _data: Any, _about: Any, reason: "ReasonCode", _more: Any) -> None:
        if reason.is_failure:
            self._refusal = f"the broker says: {reason}"

    def _note_confirmation(self, *arguments: Any) -> None:
        """MQTT 5, unlike 3.1.1, says so when a message is dropped for want of permission."""
        self._unconfirmed -= 1
        self._note_refusal(*arguments)


def _password(settings: MqttSettings, site: Site) -> str | None:
    if not settings.password_file:
        return None
    path = site.resolve(settings.password_file)
    try:
        return decode(read_bytes(path, _MAX_PASSWORD_BYTES), str(path)).strip("\n")
    except BadInputError as error:
        raise OSError(str(error)) from None
