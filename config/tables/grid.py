"""Any spreadsheet or text file as sheets of lines of cells. The content tells the format, not the name."""

import re
from collections.abc import Sequence

from calc.message import say
from config.problems import BadInputError
from config.tables.cells import (
    MAX_COLUMNS,
    MAX_TABLE_BYTES,
    Cell,
    Sheet,
    SourceLine,
    about_file,
    refusal,
    too_large,
)
from config.tables.delimited import SPACE, split_text
from config.tables.numerals import read_numbers
from config.text import decode

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENT_MARKS = (b"%PDF", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


def parse_sheets(data: bytes, name: str) -> list[Sheet]:
    with about_file(name):
        if len(data) > MAX_TABLE_BYTES:
            reason = say(
                "is over the limit of {limit:.0f} MB; check that it is the right file",
                limit=MAX_TABLE_BYTES / 1e6,
            )
            raise refusal(None, reason)
        if data.startswith(_WORKBOOK_MARKS):
            from config.tables.workbook import read_workbook

            return [_workbook_sheet(title, rows) for title, rows in read_workbook(data).items()]
        if data.startswith(_DOCUMENT_MARKS) or _MARKUP.match(text := decode(data, name)):
            reason = say("this is a document, a web page or a picture; save the table as XLSX or CSV")
            raise refusal(None, reason)
        return [_sheet("", *split_text(text))]


def check_width(sheet: Sheet, line: SourceLine, width: int) -> None:
    """Refuse `1,0,018` under two headings: the separator has cut a number in two."""
    if sheet.separator in (",", SPACE) and any(isinstance(cell, float) for cell in line.cells[width:]):
        reason = say(
            "has more numbers than there are headings, as if a comma or a space had cut one in two; "
            "separate the columns with semicolons, and give each a heading"
        )
        raise refusal(line, reason)


def in_doubt(line: SourceLine, value: float) -> BadInputError:
    reason = say(
        "{decimal:.3f} could also mean {whole:.0f}; write the numbers without a mark between thousands, "
        "or save the file as XLSX",
        decimal=value,
        whole=value * 1000,
    )
    return refusal(line, reason)


def _sheet(title: str, rows: Sequence[tuple[int, Sequence[Cell]]], separator: str) -> Sheet:
    if any(len(cells) > MAX_COLUMNS for _, cells in rows):
        raise too_large()
    lines = [SourceLine(title, number, list(cells)) for number, cells in rows]
    read_numbers([line.cells for line in lines], separator)
    return Sheet([line for line in lines if line.cells.count("") < len(line.cells)], separator)


def _workbook_sheet(title: str, rows: list[tuple[int, list[Cell]]]) -> Sheet:
    """A CSV file that was opened with the wrong separator has all its text in the first column."""
    texts = [cells[0] for _, cells in rows if len(cells) == 1 and isinstance(cells[0], str)]
    if len(texts) == len(rows) < 2 * sum(text[:1].isdigit() for text in texts):
        split, separator = split_text("\n".join(SPACE.join(text.splitlines()) for text in texts))
        return _sheet(title, [(rows[number - 1][0], cells) for number, cells in split], separator)
    return _sheet(title, rows, "")
