"""One connection to a broker, driven by the caller's thread. Any failure is an `OSError`."""

import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from calc.message import Message, say
from config.address import split_address
from config.hosts import MqttVersion
from config.problems import BadInputError
from config.text import decode, read_bytes

_KEEP_ALIVE_S = 15
_PATIENCE_S = 30.0
_PATIENCE_WHEN_STOPPING_S = 1.0
_MAX_PASSWORD_BYTES = 65_535
_PROTOCOLS = {"5": MQTTProtocolVersion.MQTTv5, "3.1.1": MQTTProtocolVersion.MQTTv311}

# Reason codes, from MQTT 5.0, 2.4.
_UNSUPPORTED_VERSION = 0x84
_SESSION_TAKEN_OVER = 0x8E
_NOT_FOR_WHAT_WAS_SENT = {0x88, 0x89, 0x8B, 0x8D, 0x98, 0x9C, 0x9D, 0x9F, 0xA0}


class BrokerError(ConnectionError):
    """`code` is the reason code, if the broker gave one."""

    def __init__(self, message: Message, code: int | None = None) -> None:
        super().__init__(str(message))
        self.message, self.code = message, code


class HungUpError(BrokerError):
    """The broker ended the connection, perhaps for something that it was sent."""


@dataclass(frozen=True)
class BrokerAccess:
    """Where a broker is, and how to be let in. The files are read at each connect, so they can be renewed."""

    address: str
    tls: bool
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    username: str | None = None
    password_file: Path | None = None


@dataclass(frozen=True)
class Terms:
    """What a CONNACK allows, with the defaults of MQTT 5.0, 3.2.2.3. Paho keeps to its keep-alive."""

    receive_maximum: int = 65_535
    maximum_qos: int = 1
    retain_available: bool = True
    maximum_packet_bytes: int = 268_435_455
    session_expiry_s: int | None = None

    @classmethod
    def of(cls, connack: Properties) -> "Terms":
        return cls(
            getattr(connack, "ReceiveMaximum", cls.receive_maximum),
            getattr(connack, "MaximumQoS", cls.maximum_qos),
            bool(getattr(connack, "RetainAvailable", cls.retain_available)),
            getattr(connack, "MaximumPacketSize", cls.maximum_packet_bytes),
            getattr(connack, "SessionExpiryInterval", cls.session_expiry_s),
        )


class Connection:
    """Set `client`'s will and callbacks, and then `open` it. A `lasting` session outlives the connection."""

    def __init__(self, client_id: str, version: MqttVersion, stopping: Event, lasting: bool = False) -> None:
        self.version = version
        self.terms = Terms()
        self.client = Client(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if version == "5" else not lasting,
            protocol=_PROTOCOLS[version],
            reconnect_on_failure=False,
            manual_ack=True,
        )
        self.client.on_connect = self._note_connack
        self.client.on_disconnect = self._note_disconnect
        self._stopping, self._lasting = stopping, lasting
        self._failure: BrokerError | None = None

    def open(self, access: BrokerAccess, wishes: Properties | None = None) -> None:
        """`wishes` go into an MQTT 5 CONNECT. `HungUpError` means that another version may be welcome."""
        if access.tls:
            self.client.tls_set_context(_tls_context(access))
        if access.username:
            self.client.username_pw_set(access.username, _password(access.password_file))
        of_5: dict[str, Any] = {"clean_start": not self._lasting, "properties": wishes}
        host, port = split_address(access.address)
        try:
            self.client.connect(host, port, _KEEP_ALIVE_S, **(of_5 if self.version == "5" else {}))
            self.wait_until(self.client.is_connected)
        except OSError as error:
            self.drop()
            # Under TLS 1.3 a certificate is refused after the handshake, and Paho does not pass the alert on.
            if access.tls and isinstance(error, HungUpError) and error.code is None:
                raise HungUpError(
                    say("{reason}; it may want another client certificate", reason=error.message)
                ) from None
            raise

    def idle(self, seconds: float) -> None:
        """Read and write what is ready, waiting at most so long for anything to be."""
        failed = self.client.loop(seconds)
        if failed == MQTTErrorCode.MQTT_ERR_KEEPALIVE:
            raise _no_answer()
        if self._failure:
            raise self._failure
        if failed:
            raise HungUpError(say("the broker closed the connection"))

    def wait_until(self, condition: Callable[[], object]) -> None:
        started_s = time.monotonic()
        while not condition():
            patience_s = _PATIENCE_WHEN_STOPPING_S if self._stopping.is_set() else _PATIENCE_S
            if time.monotonic() - started_s > patience_s:
                raise _no_answer()
            self.idle(0.2)

    def close(self) -> None:
        """Say goodbye, so that the broker does not publish the will."""
        with suppress(OSError):
            self.client.disconnect()
            self.wait_until(lambda: not self.client.socket())
        self.drop()

    def drop(self) -> None:
        if open_socket := self.client.socket():
            open_socket.close()
        # Paho closes the rest of its sockets when it is freed, which these references would put off.
        self.client.on_connect = self.client.on_disconnect = self.client.on_message = None
        self.client.on_publish = self.client.on_subscribe = self.client.on_unsubscribe = None

    def _note_connack(self, _client: Any, _data: Any, _flags: Any, reason: ReasonCode, more: Any) -> None:
        if not reason.is_failure:
            self.terms = Terms.of(more)
        else:
            error = HungUpError if reason.value == _UNSUPPORTED_VERSION else BrokerError
            self._failure = error(broker_says(reason, more), reason.value)

    def _note_disconnect(self, _client: Any, _data: Any, flags: Any, reason: ReasonCode, more: Any) -> None:
        if self._failure or not flags.is_disconnect_packet_from_server:
            return
        if reason.value == _SESSION_TAKEN_OVER:
            self._failure = BrokerError(say("another client has connected under the same name; rename one"))
        else:
            error = BrokerError if reason.value in _NOT_FOR_WHAT_WAS_SENT else HungUpError
            self._failure = error(broker_says(reason, more), reason.value)


def broker_says(reason: ReasonCode, more: Properties | None) -> Message:
    """With its Reason String, and the Server Reference of a broker that has moved."""
    parts = (reason, getattr(more, "ReasonString", None), getattr(more, "ServerReference", None))
    return say("the broker says: {reason}", reason=", ".join(str(part)[:200] for part in parts if part))


def reason_of(error: Exception) -> Message:
    return error.message if isinstance(error, BrokerError) else say("{reason}", reason=str(error))


def _no_answer() -> BrokerError:
    return BrokerError(say("the broker does not answer"))


def _tls_context(access: BrokerAccess) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=access.ca_file)
    except OSError as error:
        raise _unusable(access.ca_file, error) from None
    if access.cert_file:
        try:
            # With no password given, OpenSSL would ask the terminal for one.
            context.load_cert_chain(access.cert_file, access.key_file, password="")
        except OSError as error:
            raise _unusable(
                ", ".join(map(str, filter(None, (access.cert_file, access.key_file)))), error
            ) from None
    return context


def _unusable(files: object, error: OSError) -> BrokerError:
    return BrokerError(
        say(
            "{files} cannot be used ({reason}); give PEM files, and a certificate's own key with no password",
            files=str(files),
            reason=error.strerror,
        )
    )


def _password(path: Path | None) -> str | None:
    try:
        return decode(read_bytes(path, _MAX_PASSWORD_BYTES), str(path)).strip("\n") if path else None
    except BadInputError as error:
        raise BrokerError(say("{reason}", reason=error.problems[0])) from None
