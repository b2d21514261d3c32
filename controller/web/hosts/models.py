"""What `GET /api/v1/hosts` answers. No secret is in it."""

from typing import TYPE_CHECKING, Self

from pydantic import Field

from controller.hosts import Hosts
from controller.i18n import Translator
from controller.web.shell.models import Answer, Time

if TYPE_CHECKING:
    from controller.hosts.mqtt.publisher import Publisher
    from controller.hosts.notify.notifier import Recipient
    from controller.hosts.veeder_root.link import TillLink


class ModbusLink(Answer):
    port: int = Field(examples=[5020])
    connections: int = Field(examples=[2])


class HeldMessages(Answer):
    """What the broker refuses on one topic. They are offered again until it takes them."""

    topic: str = Field(examples=["records"])
    messages: int = Field(examples=[2])
    first: int | None = Field(description="The lowest `sequence`; `null` for a live topic.", examples=[17])
    last: int | None = Field(examples=[40])
    reason: str | None = Field(description="The latest refusal; `null` until the first try after a start.")


class MqttLink(Answer):
    connected: bool
    failure: str | None = Field(description="Why it is not connected.", examples=[None])
    records_waiting: int | None = Field(
        description="With the held ones; `null` while the database cannot say.", examples=[0]
    )
    samples_waiting: int | None = Field(examples=[0])
    held: list[HeldMessages]
    version: str | None = Field(description="As agreed with the broker, like the next two.", examples=["5"])
    qos: int | None = Field(examples=[1])
    retains: bool | None

    @classmethod
    def of(cls, publisher: "Publisher", _: Translator) -> Self:
        link, failure = publisher.link, publisher.failure
        return cls(
            connected=link is not None,
            failure=_(failure) if failure else None,
            records_waiting=publisher.backlog["records"],
            samples_waiting=publisher.backlog["samples"],
            held=[
                HeldMessages(
                    topic=topic, messages=count, first=first, last=last, reason=_(why) if why else None
                )
                for topic, count, first, last, why in publisher.held
            ],
            version=link.connection.version if link else None,
            qos=link.qos if link else None,
            retains=link.retains if link else None,
        )


class VeederRootLink(Answer):
    port: int | None = Field(description="The TCP port; `null` with a serial port alone.", examples=[10001])
    connections: int = Field(examples=[1])
    requests: int = Field(description="Answered since the start.", examples=[1200])
    serial_failure: str | None = Field(description="Why the serial port is not open.", examples=[None])

    @classmethod
    def of(cls, link: "TillLink") -> Self:
        return cls(
            port=link.tcp.port if link.tcp else None,
            connections=link.tcp.connections if link.tcp else 0,
            requests=link.gauge.requests_answered,
            serial_failure=link.serial.failure if link.serial else None,
        )


class NotifyLink(Answer):
    scheme: str = Field(description="All that is ever shown of the URL.", examples=["tgram"])
    waiting: int = Field(description="Alarms that it has not been told of yet.", examples=[0])
    sent_at: Time | None = Field(description="The last message since the start.")
    failure: str | None = Field(description="Why the last try failed.", examples=[None])

    @classmethod
    def of(cls, recipient: "Recipient", _: Translator) -> Self:
        outbox, failure = recipient.outbox, recipient.outbox.failure
        return cls(
            scheme=recipient.settings.scheme,
            waiting=len(outbox.unsent),
            sent_at=outbox.sent_at,
            failure=_(failure) if failure else None,
        )


class Links(Answer):
    """A link that the site file does not ask for is `null`. `notify` is in the site file's order."""

    modbus: ModbusLink | None
    mqtt: MqttLink | None
    veeder_root: VeederRootLink | None
    notify: list[NotifyLink]

    @classmethod
    def of(cls, hosts: Hosts, _: Translator) -> Self:
        modbus, notifier = hosts.modbus, hosts.notifier
        return cls(
            modbus=ModbusLink(port=modbus.port, connections=modbus.connections) if modbus else None,
            mqtt=MqttLink.of(hosts.mqtt, _) if hosts.mqtt else None,
            veeder_root=VeederRootLink.of(hosts.veeder_root) if hosts.veeder_root else None,
            notify=[NotifyLink.of(recipient, _) for recipient in notifier.recipients] if notifier else [],
        )
