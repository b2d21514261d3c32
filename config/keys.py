"""The kinds of value that several tables of the site file share."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from calc.message import RefusedError, say


def _checked_id(name: str) -> str:
    """An id becomes part of addresses and topics."""
    if not re.fullmatch(r"[\w№](?:[\w№. -]{0,30}[\w.])?", name):
        raise RefusedError(
            say("must be 1 to 32 letters, digits, spaces, dots or dashes, starting with a letter or digit")
        )
    return name


Id = Annotated[str, AfterValidator(_checked_id)]
Name = Annotated[str, Field(min_length=1, max_length=200)]
FileName = Annotated[str, Field(min_length=1, max_length=1000)]
Level = Annotated[float, Field(ge=0, le=30_000)]
Density = Annotated[float, Field(ge=500, le=1200)]
