"""Mistakes in what a user wrote, each with its place."""

from dataclasses import dataclass

from calc.message import Message


@dataclass(frozen=True)
class Problem:
    """A cause and its cure. `where` is a key or a row, or empty for the file as a whole."""

    file: str
    where: str | Message
    message: Message

    def __str__(self) -> str:
        return ": ".join(str(part) for part in (self.file, self.where, self.message) if part)


class BadInputError(Exception):
    """Every mistake that was found, so that one round of editing can mend them all."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
