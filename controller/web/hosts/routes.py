"""The state of the host links, the test of the notifications, and `/metrics`."""

from fastapi import APIRouter
from fastapi.responses import HTMLResponse, PlainTextResponse

from calc.message import say
from controller.conflict import ConflictError
from controller.web.hosts.models import Links
from controller.web.shell.dependencies import Engineer, RunningService, Translate
from controller.web.shell.errors import refusals
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(tags=["Hosts"])
navigation = [NavEntry(say("Host links"), "/hosts", order=80)]


@router.get("/api/v1/hosts")
async def host_links(service: RunningService, _: Translate) -> Links:
    """Who is connected, what waits for the broker or a recipient, and why."""
    return Links.of(service.hosts, _)


@router.post("/api/v1/hosts/notify/test", status_code=202, responses=refusals(409))
async def send_test_notification(user: Engineer, service: RunningService, _: Translate) -> Links:
    """Queue a test message for every recipient. `GET /api/v1/hosts` then shows how each one fared."""
    if not service.hosts.notifier:
        raise ConflictError(say("There is nobody to notify; add [[hosts.notify]] to the site file"))
    service.hosts.notifier.send_test(user.name)
    service.events.put("notification_tested", None, user.name)
    return Links.of(service.hosts, _)


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(service: RunningService) -> PlainTextResponse:
    """In Prometheus's text format."""
    # A site that nobody scrapes does not pay for the library.
    from prometheus_client import generate_latest

    from controller.hosts.metrics import Metrics

    mqtt, notifier = service.hosts.mqtt, service.hosts.notifier
    queues: dict[str, int | None] = {"events": len(service.events)}
    if mqtt:
        queues |= {f"mqtt_{name}": count for name, count in mqtt.backlog.items()}
        queues["mqtt_held"] = sum(held.messages for held in mqtt.held)
    if notifier:
        queues["notifications"] = sum(len(recipient.outbox.unsent) for recipient in notifier.recipients)
    found = Metrics(
        service.protection.recent_snapshot(),
        service.line_statuses(),
        queues,
        mqtt.connected if mqtt else None,
    )
    return PlainTextResponse(generate_latest(found), media_type="text/plain; version=0.0.4")


@router.get("/hosts", include_in_schema=False)
def hosts_page(page: Page, service: RunningService, _: Translate) -> HTMLResponse:
    return page("hosts/hosts.html", links=Links.of(service.hosts, _))


@router.get("/hosts/links", include_in_schema=False)
def links_part(page: Page, service: RunningService, _: Translate) -> HTMLResponse:
    """The part of the page that its script keeps fresh."""
    return page("hosts/links.html", links=Links.of(service.hosts, _))
