"""What a document says, in no particular language or format."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from calc.message import Message

Text = str | Message
"""A `Message` is translated. A `str` is a user's own words, and stays as it is."""


@dataclass(frozen=True)
class Number:
    """A figure that stays a number in a spreadsheet. `sign` prints "+" on a gain, or "±" on a limit."""

    value: float | None
    decimals: int
    sign: str = ""


Cell = Text | Number | int | date | None
"""A `datetime` is shown in the zone that it carries. `None` is a blank to fill in by hand."""


@dataclass(frozen=True)
class Heading:
    text: Text


@dataclass(frozen=True)
class Paragraph:
    text: Text
    centred: bool = False


@dataclass(frozen=True)
class Fields:
    """Labels with their values. `prominent` is for the result that the document exists to state."""

    rows: Sequence[tuple[Text, Cell]]
    prominent: bool = False


@dataclass(frozen=True)
class Table:
    """The headings repeat on each printed page. `numbered` puts 1, 2, 3… under them, as ГОСТ forms do."""

    headings: Sequence[Text]
    rows: Sequence[Sequence[Cell]]
    totals: Sequence[Sequence[Cell]] = ()
    numbered: bool = False


@dataclass(frozen=True)
class Notes:
    """Remarks and footnotes, in small print."""

    lines: Sequence[Text]


@dataclass(frozen=True)
class Signatures:
    """A line for each role, with the signer's name where it is known."""

    signers: Sequence[tuple[Text, Text | None]]


@dataclass(frozen=True)
class Picture:
    """`svg` is markup that the program drew. A spreadsheet leaves a picture out."""

    caption: Text
    svg: str


@dataclass(frozen=True)
class PageBreak:
    pass


Block = Heading | Paragraph | Fields | Table | Notes | Signatures | Picture | PageBreak


@dataclass(frozen=True)
class Document:
    """`approver` is the post under "APPROVED" at the top right. `mark`, such as "DRAFT", is on every page."""

    title: Text
    blocks: Sequence[Block]
    subtitle: Text | None = None
    organisation: Text | None = None
    approver: Text | None = None
    mark: Text | None = None
    landscape: bool = False
