"""A document laid out as rows of cells, which is all that a spreadsheet or a CSV file can hold."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from controller.documents.model import (
    Block,
    Cell,
    Document,
    Fields,
    Heading,
    Notes,
    Paragraph,
    Signatures,
    Table,
)

Role = Literal["title", "text", "field", "headings", "row", "total"]


class Line(NamedTuple):
    role: Role
    cells: Sequence[Cell]


def lines(document: Document) -> Iterator[Line]:
    """With an empty line before each block, but for one that follows its heading."""
    top = (document.mark, document.organisation, document.title, document.subtitle)
    yield from (Line("title", [text]) for text in top if text)
    previous = None
    for block in document.blocks:
        if not isinstance(previous, Heading):
            yield Line("text", [])
        yield from _block_lines(block)
        previous = block


def _block_lines(block: Block) -> Iterator[Line]:
    match block:
        case Heading(text):
            yield Line("title", [text])
        case Paragraph(text):
            yield Line("text", [text])
        case Notes(notes):
            yield from (Line("text", [note]) for note in notes)
        case Fields(pairs) | Signatures(pairs):
            yield from (Line("field", pair) for pair in pairs)
        case Table():
            yield Line("headings", block.headings)
            yield from (Line("row", row) for row in block.rows)
            yield from (Line("total", row) for row in block.totals)
