"""The bases of all that is sealed in a custody record."""

from datetime import datetime
from typing import Annotated

from pydantic import BaseModel, ConfigDict, PlainSerializer

Instant = Annotated[datetime, PlainSerializer(datetime.isoformat, str, when_used="json")]
"""Written with its offset in figures, where pydantic would write "Z"."""


class Body(BaseModel):
    """What is sealed in a record. Records are kept for ever, so a new field needs a default."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class Signer(Body):
    full_name: str
    position: str


class Act(Body):
    """A record that a person signs. Release 1.0.0 had neither field, and printed the record's own number."""

    act_number: int | None = None
    signer: Signer | None = None
