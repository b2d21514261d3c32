"""The words of the shipped profiles, marked for translation."""

from calc.message import Message, say

_KNOWN = {
    message.template: message
    for message in (
        say("the value is wrong"),
        say("not ready yet"),
        say("the input is off"),
        say("too high"),
        say("too low"),
        say("short circuit"),
        say("open circuit"),
        say("the variable is invalid"),
        say("damping and non-linear output"),
        say("the input's mode"),
        say("the inputs' common mode"),
        say("the relays' state at power-up"),
        say("the switch that disables the poll timeout"),
        say("a relay's timer"),
        say("the unit's code"),
        say("the lower limit of the range"),
        say("the upper limit of the range"),
        say("the point's height, m"),
    )
}


def in_words(text: str) -> Message | str:
    """A profile's label or meaning. One in a site's own words stays as it was written."""
    return _KNOWN.get(text, text)
