"""Adding, changing and removing users. These routes serve the panel, and are no part of the API."""

from typing import Annotated

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from pydantic import Field

from calc.message import say
from controller.access.users import (
    ROLE_WORDS,
    Role,
    User,
    add_user,
    change_user,
    name_key,
    password_hash,
    pin_hash,
    remove_user,
)
from controller.conflict import ConflictError
from controller.web.login.routes import NewSession
from controller.web.shell.dependencies import Engineer, RunningService, address_of, is_from_kiosk, panel_of
from controller.web.shell.models import Body
from controller.web.shell.pages import NavEntry, Page

router = APIRouter(include_in_schema=False)
open_router = APIRouter(include_in_schema=False)
navigation = [NavEntry(say("Users"), "/users", order=76)]

_Text = Annotated[str, Field(max_length=200)]


class Named(Body):
    name: _Text


class Account(Named):
    """A password or a PIN that is left out stays as it is."""

    role: Role = "engineer"
    full_name: _Text | None = None
    position: _Text | None = None
    password: str | None = None
    pin: str | None = None
    no_pin: bool = False


class FirstAccount(Account):
    code: _Text


@open_router.get("/welcome")
async def welcome_page(request: Request, page: Page) -> Response:
    code = panel_of(request).sessions.first_code
    if code is None:
        return RedirectResponse("/")
    return page("users/welcome.html", code=code if is_from_kiosk(request) else None)


@open_router.post("/welcome")
async def add_first_engineer(request: Request, account: FirstAccount, service: RunningService) -> NewSession:
    sessions = panel_of(request).sessions
    sessions.check_first_code(account.code, address_of(request))
    await run_in_threadpool(_add, service, account, "engineer")
    sessions.take_up_change(account.name)
    return NewSession.of(*await sessions.log_in(account.name, account.password or "", address_of(request)))


@router.get("/users")
async def users_page(request: Request, page: Page, _user: Engineer) -> HTMLResponse:
    return page("users/users.html", users=panel_of(request).sessions.users, roles=ROLE_WORDS)


@router.post("/users", status_code=204)
async def add_account(request: Request, user: Engineer, account: Account, service: RunningService) -> None:
    await run_in_threadpool(_add, service, account, account.role)
    panel_of(request).sessions.take_up_change(user.name)


@router.post("/users/change", status_code=204)
async def change_account(request: Request, user: Engineer, account: Account, service: RunningService) -> None:
    if account.role != "engineer":
        _keep_an_engineer(user, account.name)
    await run_in_threadpool(_change, service, account)
    panel_of(request).sessions.take_up_change(user.name)


@router.post("/users/remove", status_code=204)
async def remove_account(request: Request, user: Engineer, named: Named, service: RunningService) -> None:
    _keep_an_engineer(user, named.name)
    await run_in_threadpool(remove_user, service.site.data_dir, named.name)
    panel_of(request).sessions.take_up_change(user.name)


def _keep_an_engineer(user: User, name: str) -> None:
    if name_key(name) == name_key(user.name):
        raise ConflictError(say("You cannot remove or demote yourself; ask another engineer"))


def _add(service: RunningService, account: Account, role: Role) -> None:
    add_user(
        service.site.data_dir,
        account.name,
        role,
        account.password or "",
        pin=account.pin or "",
        full_name=account.full_name or "",
        position=account.position or "",
    )


def _change(service: RunningService, account: Account) -> None:
    secrets: dict[str, str | None] = {}
    if account.password:
        secrets["password_hash"] = password_hash(account.password)
    if account.pin or account.no_pin:
        secrets["pin_hash"] = pin_hash(account.pin or "")
    change_user(
        service.site.data_dir,
        account.name,
        role=account.role,
        full_name=account.full_name or "",
        position=account.position or "",
        **secrets,
    )
