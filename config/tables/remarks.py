"""What the reader has to say about a file that it accepts."""

from collections.abc import Iterable

from calc.message import Message, say
from config.problems import Problem
from config.tables.cells import SourceLine, problem

MAX_PROBLEMS = 20
_QUOTED_LETTERS = 80


class Remarks:
    """A warning is for a person to look at. The reason for passing a line over is there if they ask."""

    def __init__(self) -> None:
        self.warnings: list[Problem] = []
        self._reasons: dict[int, Problem] = {}

    def warn(self, line: SourceLine | None, message: Message) -> None:
        self.warnings.append(problem(line, message))

    def pass_over(self, line: SourceLine, reason: Message) -> None:
        """All of the line, or some of its cells. The first reason stands."""
        if id(line) not in self._reasons:
            self._reasons[id(line)] = passed_over(line, reason)

    def account_for(self, lines: Iterable[SourceLine], used: Iterable[SourceLine]) -> list[Problem]:
        """Each line that gave no row, or that holds more than its rows, in the file's order."""
        rows = set(map(id, used))
        for_the_rest = say("a title, a heading or a note")
        return [
            self._reasons.get(id(line)) or passed_over(line, for_the_rest)
            for line in lines
            if id(line) in self._reasons or id(line) not in rows
        ]


def passed_over(line: SourceLine, reason: Message) -> Problem:
    text = line.sentence()
    quote = text if len(text) <= _QUOTED_LETTERS else f"{text[:_QUOTED_LETTERS]}…"
    return problem(line, say("“{text}”: {reason}", text=quote, reason=reason))
