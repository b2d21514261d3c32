"""Work of several frames, as a generator that yields before each so that others can go in between."""

from collections.abc import Generator
from typing import TypeVar

from drivers.master import ExceptionReplyError, NoReplyError
from drivers.requests import Request
from drivers.station import Station

Outcome = TypeVar("Outcome")
Conversation = Generator[None, None, Outcome]


def ask(station: Station, request: Request) -> Conversation[tuple[int, ...] | None]:
    """The data, or `None` if the device refuses. One that misses a reply, or is busy, is asked again."""
    try:
        return (yield from _ask_once(station, request))
    except NoReplyError:
        if station.misses.count > 1:
            raise
    return (yield from _ask_once(station, request))


def _ask_once(station: Station, request: Request) -> Conversation[tuple[int, ...] | None]:
    yield
    try:
        return station.ask(request)
    except ExceptionReplyError as error:
        if error.is_refusal:
            return None
        raise NoReplyError("exception") from error
