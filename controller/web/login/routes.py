"""Logging in and out."""

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from controller.access.users import Role
from controller.web.shell.dependencies import Operator, panel_of, token_of
from controller.web.shell.errors import refusals
from controller.web.shell.models import Answer

open_router = APIRouter(prefix="/api/v1/session", tags=["Session"])


class Credentials(BaseModel):
    name: str = Field(examples=["Ivanov"])
    password: str = Field(examples=["correct horse"])


class NewSession(Answer):
    name: str = Field(examples=["Ivanov"])
    role: Role
    token: str = Field(description="For `Authorization: Bearer TOKEN`.", examples=["kQ3v…"])


@open_router.post("", responses=refusals(429))
async def log_in(request: Request, credentials: Credentials) -> NewSession:
    """The token ends after `panel.session_minutes` without use, after a day, or when the service stops."""
    address = request.client.host if request.client else ""
    token, user = await panel_of(request).sessions.log_in(credentials.name, credentials.password, address)
    return NewSession(name=user.name, role=user.role, token=token)


@open_router.delete("", status_code=204)
async def log_out(request: Request, _user: Operator) -> None:
    """End this token's session."""
    panel_of(request).sessions.log_out(token_of(request))
