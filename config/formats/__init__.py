"""What runs in the child process of `config.tables.child`: a reader for each format that needs a library."""

from typing import Literal, NamedTuple

# For raised text, so that a footnote's mark never becomes one more digit of the number before it.
SUPERSCRIPTS = str.maketrans("123456789)", "¹²³⁴⁵⁶⁷⁸⁹⁾")


class Limits(NamedTuple):
    lines: int
    cells: int
    pages: int


class UnreadableError(Exception):
    """The parent process puts the complaint into words."""

    def __init__(self, complaint: Literal["too large", "too many pages", "password", "damaged"]) -> None:
        super().__init__(complaint)
