"""The registers that were found, written out as a profile for the engineer to finish."""

from collections.abc import Callable, Mapping, Sequence

from calc.message import Message, say
from config.registers import ValueMap
from drivers.scan.matching import Match, Sighting


def draft_profile(found: Mapping[Sighting, Sequence[Match]], words: Callable[[Message], str] = str) -> str:
    """The text of a profile with the first match of each value. `words` translates its comments."""
    advice = say(
        "A draft. Compare it with the display again when the value has changed, and find out what\n"
        "the device sends when it has no reading. Only then set verified = true."
    )
    lines = [f"# {line}" for line in words(advice).splitlines()]
    lines += [f'title = "{words(say("Draft from a scan"))}"', "verified = false"]
    for sighting, matches in found.items():
        if matches:
            lines += ["", f"[values.{sighting.quantity}]", *_keys(matches[0].where)]
        if matches[1:]:
            lines.append(f"# {words(say('These hold the same value:'))}")
            lines += (f"# {', '.join(_keys(match.where))}" for match in matches[1:])
    return "\n".join(lines) + "\n"


def _keys(where: ValueMap) -> list[str]:
    return [
        f'table = "{where.table}"',
        f"register = {where.address}",
        f'type = "{where.type}"',
        f'order = "{where.order}"',
        f"scale = {where.scale:g}",
    ]
