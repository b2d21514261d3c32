"""Logging in and out."""

from typing import Self

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from calc.message import say
from controller.access.users import Role, User
from controller.web.shell.dependencies import Operator, address_of, is_from_kiosk, panel_of, token_of
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer
from controller.web.shell.refusal import HttpError

open_router = APIRouter(tags=["Session"])


class Credentials(BaseModel):
    name: str = Field(examples=["Ivanov"])
    password: str = Field(examples=["correct horse"])


class PinCredentials(BaseModel):
    name: str
    pin: str


class NewSession(Answer):
    name: str = Field(examples=["Ivanov"])
    role: Role
    token: str = Field(description="For `Authorization: Bearer TOKEN`.", examples=["kQ3v…"])

    @classmethod
    def of(cls, token: str, user: User) -> Self:
        return cls(name=user.name, role=user.role, token=token)


@open_router.post("/api/v1/session", responses=refusals(429))
async def log_in(request: Request, credentials: Credentials) -> NewSession:
    """The token ends after `panel.session_minutes` without use, after a day, or when the service stops."""
    sessions = panel_of(request).sessions
    return NewSession.of(*await sessions.log_in(credentials.name, credentials.password, address_of(request)))


@open_router.get("/login/names", include_in_schema=False)
async def names_with_a_pin(request: Request) -> list[str]:
    users = panel_of(request).sessions.users if is_from_kiosk(request) else ()
    return sorted((user.name for user in users if user.pin_hash), key=str.casefold)


@open_router.post("/login/pin", include_in_schema=False)
async def log_in_by_pin(request: Request, credentials: PinCredentials) -> NewSession:
    if not is_from_kiosk(request):
        raise HttpError(403, say("A PIN works only on the panel PC's own screen; log in with a password"))
    sessions, address = panel_of(request).sessions, address_of(request)
    return NewSession.of(*await sessions.log_in(credentials.name, credentials.pin, address, by_pin=True))


@open_router.delete("/api/v1/session", status_code=204)
async def log_out(request: Request, _user: Operator) -> None:
    """End this token's session."""
    panel_of(request).sessions.log_out(token_of(request))
