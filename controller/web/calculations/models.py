"""What the calculation routes take and give."""

import base64
from typing import Annotated, Any, TypeVar

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BeforeValidator, ConfigDict, Field, ValidationError

from calc.message import RefusedError, say
from controller.web.shell.models import Answer, Body, Time

MAX_REQUEST_BYTES = 8_000_000
MAX_FILES = 100

Sent = TypeVar("Sent", bound=Body)


def _from_base64(text: object) -> bytes:
    try:
        return base64.b64decode("".join(str(text).split()), validate=True)
    except ValueError:
        raise RefusedError(say("must be the file's content in Base64")) from None


Content = Annotated[bytes, BeforeValidator(_from_base64), Field(json_schema_extra={"format": "byte"})]


class Submission(Body):
    job: dict[str, Any] = Field(
        description="The keys of a job file. A key that names a file names one of `files`.",
        examples=[{"method": "density", "group": "product", "density_kg_m3": 840, "temperature_c": 7.5}],
    )
    files: dict[str, Content] = Field(
        {}, max_length=MAX_FILES, description="Each file's name, and its Base64."
    )
    tank: str | None = Field(
        None,
        max_length=100,
        description="A tank of the site: its table is used, and its live figure compared.",
    )
    save: bool = Field(False, description="Whether to seal the result among the records.")
    note: str = Field("", max_length=500, description="Printed on the papers of a saved result.")


class CarFile(Body):
    method: str = Field(examples=["rail-weighing"])
    name: str = Field(max_length=200, examples=["train.csv"])
    content: Content = Field(description="In Base64.", examples=["bG9hZGVkX3QsZW1wdHlfdAo4NCwyNA=="])


class Cars(Answer):
    cars: list[dict[str, float | str | bool]] = Field(description="As a job's `cars`, not yet checked.")
    warnings: list[str]


class Figure(Answer):
    key: str = Field(examples=["mass_t"])
    title: str = Field(examples=["Mass m, t"])
    value: float | None = Field(examples=[68.15897])
    shown: str = Field(description="Rounded, in the caller's language.", examples=["68.159"])
    clause: str = Field(examples=["11.6.3.3 (17)"])


class PaperLink(Answer):
    title: str
    url: str


class Sealed(Answer):
    id: int = Field(description="The record's sequence number.")
    time: Time
    who: str | None
    tank: str | None
    note: str
    papers: list[PaperLink]


class Summary(Answer):
    method: str = Field(examples=["rail-gauging"])
    method_title: str
    summary: list[Figure] = Field(description="The few figures that the job was done for.")
    meets_limit: bool | None = Field(description="`null` where there is no relative error to judge.")
    saved: Sealed | None


class Calculation(Summary):
    """With every other key of `simon3m calc --json`, and `comparison` if a tank was named."""

    model_config = ConfigDict(extra="allow")

    standard: str
    warnings: list[str]


async def read_body(request: Request, model: type[Sent]) -> Sent:
    """For a dependency, so that megabytes are parsed only for a caller who has logged in."""
    try:
        return model.model_validate_json(await request.body())
    except ValidationError as error:
        raise RequestValidationError(
            [found | {"loc": ("body", *found["loc"])} for found in error.errors()]
        ) from None


def documented(model: type[Body]) -> dict[str, Any]:
    """For the `openapi_extra` of a route that reads its own body."""
    return {
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": model.model_json_schema()}},
        }
    }
