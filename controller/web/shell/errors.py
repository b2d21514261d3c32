"""One shape for every refusal, in the caller's language: JSON for a program, and a page for a browser."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from calc.message import Message, RefusedError, say
from config.document import Section, explain, key_path
from config.problems import BadInputError, Problem
from controller.access.sessions import TooManyGuessesError, WrongPasswordError
from controller.conflict import ConflictError
from controller.records.database import StorageError
from controller.web.shell.dependencies import login_needed, translator_of, wants_page
from controller.web.shell.models import Answer
from controller.web.shell.pages import PageRenderer
from controller.web.shell.refusal import HttpError

_MOST_PROBLEMS = 100
_MEANINGS = {
    400: say("The request cannot be read"),
    401: say("A login is needed"),
    403: say("The role is too low, or the request comes from another site"),
    404: say("There is no such page or record"),
    405: say("This address does not take that method"),
    409: say("The present state does not allow it"),
    413: say("The request is too large"),
    422: say("A value is refused"),
    429: say("Too many tries"),
    503: say("The service cannot do this at present"),
}


class Mistake(Answer):
    where: str = Field(description="The key or row; empty for the whole input.", examples=["volume_m3"])
    message: str = Field(examples=["must be a number"])


class Refusal(Answer):
    detail: str = Field(description="The cause and the cure, for a person.", examples=["Log in to continue"])
    problems: list[Mistake] = Field(description="Each mistake, where the input had any.")


def refusals(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`. Every route has the `common_refusals` already."""
    return {status: {"model": Refusal, "description": str(_MEANINGS[status])} for status in statuses}


def common_refusals() -> dict[int | str, dict[str, Any]]:
    """Those of every route. They only name the model, which FastAPI would build anew for each route."""
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{Refusal.__name__}"}}}
    return {
        status: {"content": content, "description": str(_MEANINGS[status])}
        for status in (400, 401, 403, 413, 422)
    }


def answer_errors(app: FastAPI) -> None:
    for kind in (
        HTTPException,
        RequestValidationError,
        RefusedError,
        BadInputError,
        StorageError,
        ClientDisconnect,
    ):
        app.add_exception_handler(kind, _answer)


def refusal_json(request: Request, refusal: HttpError, problems: Sequence[Problem] = ()) -> Response:
    _ = translator_of(request)
    body = Refusal(
        detail=_encodable("\n".join(map(_, problems)) or _(refusal.message)),
        problems=[
            Mistake(where=_encodable(_("{reason}", reason=found.where)), message=_encodable(_(found.message)))
            for found in problems
        ],
    )
    return Response(body.model_dump_json(), refusal.status_code, refusal.headers, "application/json")


async def _answer(request: Request, error: Exception) -> Response:
    refusal, problems = _refusal(error), _problems(error)[:_MOST_PROBLEMS]
    if not (request.method == "GET" and wants_page(request)):
        return refusal_json(request, refusal, problems)
    response = PageRenderer(request)(
        "shell/refusal.html",
        reasons=problems or [refusal.message],
        needs_login=refusal.status_code in (401, 403),
    )
    response.status_code = refusal.status_code
    return response


def _refusal(error: Exception) -> HttpError:
    match error:
        case HttpError():
            return error
        case HTTPException():
            return HttpError(
                error.status_code, _MEANINGS.get(error.status_code, _MEANINGS[400]), error.headers
            )
        case WrongPasswordError():
            return HttpError(401, error.message, login_needed().headers)
        case TooManyGuessesError():
            return HttpError(429, error.message, {"Retry-After": str(error.wait_s)})
        case StorageError():
            return HttpError(503, error.message)
        case RefusedError():
            return HttpError(409 if isinstance(error, ConflictError) else 422, error.message)
    return HttpError(422, _MEANINGS[422])


def _problems(error: Exception) -> Sequence[Problem]:
    if isinstance(error, RequestValidationError):
        return [_problem(found) for found in error.errors()[:_MOST_PROBLEMS]]
    return error.problems if isinstance(error, BadInputError) else ()


def _problem(error: ErrorDetails) -> Problem:
    where = key_path(error["loc"][1:])
    message: Message
    if error["type"] == "json_invalid" or (error["loc"] == ("body",) and error["type"] != "value_error"):
        where, message = "", say("Send a JSON object, with Content-Type: application/json")
    elif error["type"] == "extra_forbidden":
        message = say("is not a known key; see /openapi.json")
    else:
        message = explain(Section, error)
    return Problem("", where, message)


def _encodable(text: str) -> str:
    """JSON can bring half of a surrogate pair, which UTF-8 cannot take back."""
    return text.encode(errors="replace").decode()
