"""A place in the settings as text: in a page's address, in a mistake, and in words."""

import re
from functools import reduce

from calc.message import Message, say
from config.site_edit import Place
from controller.web.setup.labels import label_of


def spelled(place: Place) -> str:
    return ".".join(map(str, place))


def parsed(text: str) -> tuple[str | int, ...]:
    return tuple(int(part) if part.isascii() and part.isdigit() else part for part in text.split(".") if part)


def parsed_key(key: str) -> tuple[str | int, ...]:
    """The place of a key as a mistake or the audit log names it.

    >>> parsed_key("tanks[1].horn")
    ('tanks', 0, 'horn')
    """
    return parsed(re.sub(r"\[(\d+)\]", lambda found: f".{int(found[1]) - 1}", key))


def in_words(place: Place, entry: str | None = None) -> Message | str:
    """A line, device or tank goes by its id, `entry`, and else by its number in the list.

    >>> print(in_words(("tanks", 1, "horn", "device"), "east"))
    Tanks · east · Horn · Device
    """

    def word(depth: int, part: str | int) -> Message | str:
        if isinstance(part, str):
            return label_of(place[: depth + 1])
        return entry if depth == 1 and entry else say("No. {number}", number=part + 1)

    words = [word(depth, part) for depth, part in enumerate(place)]
    return reduce(lambda whole, part: say("{whole} · {part}", whole=whole, part=part), words)
