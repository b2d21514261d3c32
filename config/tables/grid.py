"""Any spreadsheet or text file as sheets of lines of cells. The content tells the format, not the name."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from calc.message import Message, say
from config.problems import BadInputError
from config.tables.cells import (
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_TABLE_BYTES,
    Cell,
    Line,
    Sheet,
    about_file,
    refusal,
    too_large,
)
from config.tables.delimited import SPACE, split_text
from config.tables.numerals import Doubtful, read_numbers
from config.tables.units import plain
from config.text import decode, read_bytes

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENT_MARKS = (b"%PDF", b"{\\rtf", b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """A row of a list: its place for a `Problem`, and its cells by key, without the blank ones."""

    where: Message
    values: dict[str, Cell]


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


def read_list(path: Path, columns: Mapping[str, Iterable[str]], required: Collection[str]) -> list[Entry]:
    """The rows under the first heading that has every `required` column.

    `columns` gives each key its other headings, such as `{"level_mm": ["Уровень, мм"]}`; case, spaces and
    punctuation do not count. Other columns are passed over, and so are titles, repeated headings and rows
    with no number in them. A cell that is not a number comes back as text, for the caller to refuse.
    """
    keys = {_letters(name): key for key, names in columns.items() for name in (key, *names)}
    with about_file(str(path)):
        for sheet in parse_sheets(read_bytes(path, MAX_TABLE_BYTES), str(path)):
            for index, line in enumerate(sheet.lines):
                named = [
                    (c, keys[word]) for c, text in line.texts().items() if (word := _letters(text)) in keys
                ]
                if named and {key for _, key in named} >= set(required):
                    return _entries(sheet, index, dict(named))
        names = ", ".join(required)
        raise refusal(None, say("no row names the columns {names}; put one above the list", names=names))


def check_width(sheet: Sheet, line: Line, width: int) -> None:
    """Refuse `1,0,018` under two headings: the separator has cut a number in two."""
    if sheet.separator in (",", SPACE) and any(isinstance(cell, float) for cell in line.cells[width:]):
        reason = say(
            "has more numbers than there are headings, as if a comma or a space had cut one in two; "
            "separate the columns with semicolons, and give each a heading"
        )
        raise refusal(line, reason)


def in_doubt(line: Line, value: float) -> BadInputError:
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
    lines = [Line(title, number, list(cells)) for number, cells in rows]
    read_numbers([line.cells for line in lines], separator)
    return Sheet([line for line in lines if line.cells.count("") < len(line.cells)], separator)


def _workbook_sheet(title: str, rows: list[tuple[int, list[Cell]]]) -> Sheet:
    """A CSV file that was opened with the wrong separator has all its text in the first column."""
    texts = [cells[0] for _, cells in rows if len(cells) == 1 and isinstance(cells[0], str)]
    if len(texts) == len(rows) < 2 * sum(text[:1].isdigit() for text in texts):
        split, separator = split_text("\n".join(SPACE.join(text.splitlines()) for text in texts))
        return _sheet(title, [(rows[number - 1][0], cells) for number, cells in split], separator)
    return _sheet(title, rows, "")


def _letters(heading: str) -> str:
    return re.sub(r"[^\w%]", "", plain(heading))


def _entries(sheet: Sheet, heading_index: int, keys: dict[int, str]) -> list[Entry]:
    heading = sheet.lines[heading_index]
    if len(set(keys.values())) < len(keys):
        raise refusal(heading, say("two columns have the same heading; keep one of them"))
    entries = []
    for line in sheet.lines[heading_index + 1 :]:
        values = {key: line.at(column) for column, key in keys.items() if line.at(column) != ""}
        if any(isinstance(cell, float) or cell[0].isdigit() for cell in values.values()):
            check_width(sheet, line, max(heading.texts()) + 1)
            if doubtful := [cell for cell in values.values() if isinstance(cell, Doubtful)]:
                raise in_doubt(line, doubtful[0])
            entries.append(Entry(line.place, values))
    if len(entries) > MAX_ROWS:
        raise too_large()
    return entries
