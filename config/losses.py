"""The `[losses]` table of the site file."""

from datetime import time
from typing import Self

from pydantic import field_validator, model_validator

from calc.message import RefusedError, say
from config.document import Section


class LossSettings(Section):
    """The hours of the site's own clock in which nothing is sold."""

    closed_from: time | None = None
    closed_until: time | None = None

    @field_validator("closed_from", "closed_until", mode="before")
    @classmethod
    def _is_a_time_of_day(cls, value: object) -> object:
        """Pydantic would take 8 for eight seconds past midnight."""
        if isinstance(value, int | float):
            raise RefusedError(say('must be a time of day, such as "22:00"'))
        return value

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.closed_from is None) != (self.closed_until is None):
            raise RefusedError(say("closed_from and closed_until go together; give both or neither"))
        return self

    def is_closed(self, now: time) -> bool:
        """
        >>> night = LossSettings(closed_from=time(22), closed_until=time(6))
        >>> night.is_closed(time(3)), night.is_closed(time(12))
        (True, False)
        """
        if self.closed_from is None or self.closed_until is None:
            return False
        start, end = self.closed_from.replace(tzinfo=None), self.closed_until.replace(tzinfo=None)
        return start <= now < end if start <= end else not end <= now < start
