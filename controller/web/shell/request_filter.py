"""What every request must pass, and what every answer carries."""

import socket
from urllib.parse import urlsplit

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from calc.message import say
from config.address import split_address
from controller.web.shell.dependencies import panel_of
from controller.web.shell.errors import refusal_json
from controller.web.shell.refusal import HttpError

BODY_LIMIT_BYTES = 64_000

_OWN_NAMES = frozenset({"localhost", "127.0.0.1", "::1", socket.gethostname().lower()})
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data:; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class RequestFilter:
    """Refuses a foreign `Host` (DNS rebinding), a foreign `Origin` (another site's page) and a huge body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = _foreign(request)
        answer = refusal_json(request, refusal) if refusal else self._app
        await answer(scope, _limited(request, receive), send_with_headers)


def _foreign(request: Request) -> HttpError | None:
    panel = panel_of(request).service.site.settings.panel
    listed = {name.lower() for name in panel.host_names}
    own = {*_OWN_NAMES, *listed, split_address(panel.listen)[0].lower(), request.scope["server"][0]}
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin", "").lower()
    if _host_name(f"//{host}") not in own:
        return HttpError(400, say("The panel does not go by this name; add it to panel.host_names"))
    if origin and origin.partition("://")[2] != host and _host_name(origin) not in listed:
        return HttpError(403, say("A request from another site's page is refused"))
    return None


def _host_name(url: str) -> str | None:
    try:
        return urlsplit(url).hostname
    except ValueError:
        return None


def _limited(request: Request, receive: Receive) -> Receive:
    """The body is read only after routing, by when the route's own limit is known."""
    received_bytes = 0

    def check(size_bytes: int) -> None:
        limit_bytes = getattr(request.scope.get("endpoint"), "body_limit_bytes", BODY_LIMIT_BYTES)
        if size_bytes > limit_bytes:
            raise HttpError(
                413, say("The request is over the limit of {limit:g} MB", limit=limit_bytes / 1e6)
            )

    async def receive_within_limit() -> Message:
        nonlocal received_bytes
        check(int(request.headers.get("content-length", 0)))
        message = await receive()
        received_bytes += len(message.get("body", b""))
        check(received_bytes)
        return message

    return receive_within_limit
