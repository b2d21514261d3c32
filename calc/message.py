"""Sentences for people, kept apart from their numbers so that the panel can translate them."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Message:
    """An English `str.format` template, which is also the key of its translation, and its values."""

    template: str
    values: Mapping[str, object]

    def __str__(self) -> str:
        return self.template.format(**self.values)


def say(template: str, /, **values: object) -> Message:
    """Mark a sentence for translation. The template must be a literal; a value may be a `Message` too.

    >>> print(say("{level:g} mm is above the table", level=2700.0))
    2700 mm is above the table
    """
    return Message(template, values)


class RefusedError(ValueError):
    """Input for which there is no right answer. The message gives the cause and the cure."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message
