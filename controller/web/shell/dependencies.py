"""What a route can ask for. Each is `async`, so that none of them waits for a free thread."""

from collections.abc import Callable
from ipaddress import ip_address
from typing import Annotated, TypeVar, get_args

from fastapi import Depends, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from calc.message import say
from config.language import Language
from config.tank import SiteTank
from controller.access.kiosk import is_owned_by
from controller.access.sessions import Sessions
from controller.access.tokens import Token, Tokens
from controller.access.users import User
from controller.commissioning.changes import Changes
from controller.commissioning.line_work import LineWork
from controller.i18n import Translator
from controller.service import Service
from controller.supervisor import Supervisor
from controller.web.shell.feed import Feed
from controller.web.shell.refusal import HttpError

Endpoint = TypeVar("Endpoint", bound=Callable[..., object])

_SESSION_COOKIE = "simon3m_session"
_LANGUAGE_COOKIE = "simon3m_language"
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")
_BEARER = HTTPBearer(auto_error=False, description="A token from `POST /api/v1/session`.")


class Panel:
    """What all the requests to one server share."""

    def __init__(self, supervisor: Supervisor) -> None:
        self.supervisor = supervisor
        service = supervisor.service
        self.sessions = Sessions(lambda: self.service.protection, service.events, service.clock)
        self.tokens = Tokens(lambda: self.service.protection, service.events, service.clock)
        self.feed = Feed(lambda: self.service)
        self.changes = Changes(supervisor)
        self.line_work = LineWork(supervisor)

    @property
    def service(self) -> Service:
        """Ask for it anew with each request: a change of the settings may replace it."""
        return self.supervisor.service


def panel_of(request: Request) -> Panel:
    panel: Panel = request.app.state.panel
    return panel


def wants_page(request: Request) -> bool:
    """Whether this is a browser following a link, and not a program or a page's script."""
    return "text/html" in request.headers.get("accept", "")


def translator_of(request: Request) -> Translator:
    """A program's `Accept-Language`, else the language chosen on this panel, else the site's.

    A browser's own `Accept-Language` is passed over: a kiosk's says nothing about its operator.
    """
    asked = "" if wants_page(request) else request.headers.get("accept-language", "")[:2].lower()
    for wish in (asked, request.cookies.get(_LANGUAGE_COOKIE)):
        for language in get_args(Language):
            if wish == language:
                return Translator(language)
    return Translator(panel_of(request).service.site.settings.site.language)


def token_of(request: Request) -> str:
    """The cookie serves only for reading, so that no other site can make a browser change anything."""
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return token.strip()
    return request.cookies.get(_SESSION_COOKIE, "") if request.method in ("GET", "HEAD") else ""


def user_of(request: Request) -> User | None:
    """Reading by the cookie is what an unattended screen does, so it does not keep a session alive."""
    return panel_of(request).sessions.user(token_of(request), renew="authorization" in request.headers)


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


def lasting_token_of(request: Request) -> Token | None:
    if "authorization" not in request.headers:
        return None
    return panel_of(request).tokens.find(token_of(request), address_of(request))


def may_view(request: Request) -> bool:
    is_open = not panel_of(request).service.site.settings.panel.login_to_view
    return lasting_token_of(request) is not None or is_open or user_of(request) is not None


def _is_from_panel_pc(request: Request) -> bool:
    """A proxy on the panel PC passes on other computers' requests, and says so."""
    if not request.client or any(header in request.headers for header in _PROXY_HEADERS):
        return False
    return request.client.host == request.scope["server"][0] or ip_address(request.client.host).is_loopback


def is_from_kiosk(request: Request) -> bool:
    kiosk_user = panel_of(request).service.site.settings.panel.kiosk_user
    scope = request.scope
    return _is_from_panel_pc(request) and is_owned_by(kiosk_user, scope["client"], scope["server"])


def body_limit(limit_bytes: int) -> Callable[[Endpoint], Endpoint]:
    """Put under `@router.post(...)` to raise that route's limit.

    A route that takes a file as `await request.body()` reads it only once the caller's role is known.
    """

    def mark(endpoint: Endpoint) -> Endpoint:
        vars(endpoint)["body_limit_bytes"] = limit_bytes
        return endpoint

    return mark


def login_needed() -> HttpError:
    return HttpError(401, say("Log in to continue"), {"WWW-Authenticate": "Bearer"})


async def _service(request: Request) -> Service:
    return panel_of(request).service


async def _translator(request: Request) -> Translator:
    return translator_of(request)


async def _tank(
    request: Request, tank: Annotated[str, Path(alias="id", description="The tank's id.", examples=["1"])]
) -> SiteTank:
    if found := panel_of(request).service.site.tanks.get(tank):
        return found
    raise HttpError(404, say("There is no tank “{name}”", name=tank[:40]))


_Documented = Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]


async def _caller(request: Request, documented: _Documented) -> User | None:
    """`None` for a stranger. A lasting token is known, but is nobody who may act."""
    if lasting_token_of(request):
        raise HttpError(403, say("This token may not do that; log in as a user"))
    return user_of(request)


Caller = Annotated[User | None, Depends(_caller)]


async def _operator(user: Caller) -> User:
    if user is None:
        raise login_needed()
    return user


Operator = Annotated[User, Depends(_operator)]


async def _engineer(user: Operator) -> User:
    if not user.may_act_as("engineer"):
        raise HttpError(403, say("This needs an engineer's login"))
    return user


async def _operator_or_on_site(request: Request, user: Caller) -> str | None:
    """The name for the audit log. Whoever stands at the panel PC needs none."""
    if not (user or _is_from_panel_pc(request)):
        raise login_needed()
    return user.name if user else None


async def _metered_writer(request: Request, documented: _Documented) -> str:
    """The name for the audit log, of an operator or of a token that was made for metered flows."""
    if (token := lasting_token_of(request)) and token.metered:
        return token.who
    return (await _operator(await _caller(request, documented))).name


MeteredWriter = Annotated[str, Depends(_metered_writer)]
OperatorOrOnSite = Annotated[str | None, Depends(_operator_or_on_site)]
Engineer = Annotated[User, Depends(_engineer)]
RunningService = Annotated[Service, Depends(_service)]
Translate = Annotated[Translator, Depends(_translator)]
KnownTank = Annotated[SiteTank, Depends(_tank)]
