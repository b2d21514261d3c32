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


class SheetRow(NamedTuple):
    role: Role
    cells: Sequence[Cell]


def lines(document: Document) -> Iterator[SheetRow]:
    """With an empty line before each block, but for one that follows its heading."""
    top = (document.mark, document.organisation, document.title, document.subtitle)
    yield from (SheetRow("title", [text]) for text in top if text)
    previous = None
    for block in document.blocks:
        if not isinstance(previous, Heading):
            yield SheetRow("text", [])
        yield from _block_lines(block)
        previous = block


def _block_lines(block: Block) -> Iterator[SheetRow]:
    match block:
        case Heading(text):
            yield SheetRow("title", [text])
        case Paragraph(text):
            yield SheetRow("text", [text])
        case Notes(notes):
            yield from (SheetRow("text", [note]) for note in notes)
        case Fields(pairs) | Signatures(pairs):
            yield from (SheetRow("field", pair) for pair in pairs)
        case Table():
            yield SheetRow("headings", block.headings)
            yield from (SheetRow("row", row) for row in block.rows)
            yield from (SheetRow("total", row) for row in block.totals)
