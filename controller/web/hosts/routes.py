"""The state of the host links, and `/metrics`."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, PlainTextResponse
from prometheus_client import generate_latest
from pydantic import Field

from calc.message import say
from controller.hosts.metrics import Metrics
from controller.web.shell.dependencies import RunningService
from controller.web.shell.models import Answer
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(tags=["Hosts"])
navigation = [NavEntry(say("Host links"), "/hosts", order=80)]


class ModbusLink(Answer):
    port: int = Field(examples=[5020])
    connections: int = Field(examples=[2])


class MqttLink(Answer):
    connected: bool
    failure: str | None = Field(description="Why it is not connected.", examples=[None])
    records_waiting: int | None = Field(description="`null` while the database cannot say.", examples=[0])
    samples_waiting: int | None = Field(examples=[0])


class Links(Answer):
    """A link that the site file does not ask for is `null`."""

    modbus: ModbusLink | None
    mqtt: MqttLink | None


@router.get("/api/v1/hosts")
async def host_links(service: RunningService) -> Links:
    """Who reads the Modbus TCP server, and how much waits for the broker."""
    modbus, mqtt = service.hosts.modbus, service.hosts.mqtt
    return Links(
        modbus=ModbusLink(port=modbus.port, connections=modbus.connections) if modbus else None,
        mqtt=MqttLink(
            connected=mqtt.connected,
            failure=mqtt.failure,
            records_waiting=mqtt.backlog["records"],
            samples_waiting=mqtt.backlog["samples"],
        )
        if mqtt
        else None,
    )


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(service: RunningService) -> PlainTextResponse:
    """In Prometheus's text format."""
    mqtt = service.hosts.mqtt
    backlog = {f"mqtt_{name}": count for name, count in mqtt.backlog.items()} if mqtt else {}
    queues = {"events": len(service.events), **backlog}
    found = Metrics(
        service.protection.recent_snapshot(),
        service.line_statuses(),
        queues,
        mqtt.connected if mqtt else None,
    )
    return PlainTextResponse(generate_latest(found), media_type="text/plain; version=0.0.4")


@router.get("/hosts", include_in_schema=False)
def hosts_page(page: Page) -> HTMLResponse:
    return page("hosts/hosts.html")
