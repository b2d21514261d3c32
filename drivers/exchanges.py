"""Work of several frames, as a generator that yields before each so that others can go in between."""

from collections.abc import Generator
from typing import TypeVar

from drivers.master import ExceptionReplyError, NoReplyError
from drivers.polled_device import PolledDevice
from drivers.requests import Request

Outcome = TypeVar("Outcome")
Exchanges = Generator[None, None, Outcome]


def ask(polled: PolledDevice, request: Request) -> Exchanges[tuple[int, ...] | None]:
    """The data, or `None` if the device refuses. One that misses a reply, or is busy, is asked again."""
    try:
        return (yield from _ask_once(polled, request))
    except NoReplyError:
        if polled.misses.count > 1:
            raise
    return (yield from _ask_once(polled, request))


def _ask_once(polled: PolledDevice, request: Request) -> Exchanges[tuple[int, ...] | None]:
    yield
    try:
        return polled.ask(request)
    except ExceptionReplyError as error:
        if error.is_refusal:
            return None
        raise NoReplyError("exception") from error
