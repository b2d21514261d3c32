"""Any spreadsheet, document or text file as sheets of lines of cells. The content tells the format."""

import re
from collections.abc import Iterable, Sequence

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
from config.tables.numerals import read_cell
from config.tables.splitting.delimited import SPACE, split_text, split_words
from config.tables.splitting.words import Word
from config.text import decode

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"AT&TFORM")
_PDF = re.compile(rb"(?:\xef\xbb\xbf)?\s*%PDF")
_RTF = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?=\{\\rtf)")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


def parse_sheets(data: bytes, name: str) -> list[Sheet]:
    """A number such as `1,234` is left `Doubtful`, to be judged once its table has been found."""
    with about_file(name):
        if len(data) > MAX_TABLE_BYTES:
            reason = say(
                "is over the limit of {limit:.0f} MB; check that it is the right file",
                limit=MAX_TABLE_BYTES / 1e6,
            )
            raise refusal(None, reason)
        if data.startswith(_PICTURES):
            raise _scan()
        if data.startswith((_ZIP, _OLD_OFFICE)) or _PDF.match(data) or _RTF.match(data):
            return _opened_apart(data)
        if _MARKUP.match(text := decode(data, name)):
            raise refusal(None, say("this is a web page; save the table as XLSX or CSV"))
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


def _opened_apart(data: bytes) -> list[Sheet]:
    from config.tables import child

    if _PDF.match(data):
        return [_pdf_sheet(child.read_pdf(data))]
    if start := _RTF.match(data):
        text = child.read_rtf(data[start.end() :])
    elif data.startswith(_ZIP) and b"word/document" in data and b"xl/workbook" not in data[-100_000:]:
        text = child.read_docx(data)
    elif b"opendocument.text" in data[:100] or _is_old_word(data):
        raise refusal(None, say("this kind of document is not read; open it and save it as DOCX or RTF"))
    else:
        return [_workbook_sheet(title, rows) for title, rows in child.read_workbook(data).items()]
    if not re.search(r"\d", text) and (b"\\pict" in data or b"word/media/" in data):
        raise _scan()
    return [_sheet("", *split_text(text))]


def _is_old_word(data: bytes) -> bool:
    word, excel = (name.encode("utf-16-le") in data for name in ("WordDocument", "Workbook"))
    return data.startswith(_OLD_OFFICE) and word and not excel


def _scan() -> BadInputError:
    reason = say(
        "this is a scan or a picture, with no text to read; "
        "ask for the file that it was printed from, or type the table into a spreadsheet"
    )
    return refusal(None, reason)


def _pdf_sheet(pages: Sequence[Sequence[Sequence[tuple[str, float, float]]] | None]) -> Sheet:
    if not any(pages):
        raise _scan()
    places = [
        (page, number) for page, lines in enumerate(pages, 1) for number, _ in enumerate(lines or (), 1)
    ]
    rows, separator = split_words([[Word(*word) for word in line] for lines in pages for line in lines or ()])
    lines = (SourceLine("", n, _cells(row), page) for (page, n), row in zip(places, rows, strict=True))
    scanned = tuple(page for page, found in enumerate(pages, 1) if found is None)
    return Sheet(_filled(lines), separator, scanned)


def _sheet(title: str, rows: Sequence[tuple[int, Sequence[Cell]]], separator: str) -> Sheet:
    if any(len(cells) > MAX_COLUMNS for _, cells in rows):
        raise too_large()
    return Sheet(_filled(SourceLine(title, number, _cells(cells)) for number, cells in rows), separator)


def _cells(written: Sequence[Cell]) -> list[Cell]:
    return [read_cell(cell) if cell and isinstance(cell, str) else cell for cell in written]


def _filled(lines: Iterable[SourceLine]) -> list[SourceLine]:
    return [line for line in lines if line.cells.count("") < len(line.cells)]


def _workbook_sheet(title: str, rows: list[tuple[int, list[Cell]]]) -> Sheet:
    """A text file that was pasted, or opened with the wrong separator, is all in the first column."""
    texts = [cells[0] for _, cells in rows if len(cells) == 1 and isinstance(cells[0], str)]
    if len(texts) == len(rows) < 2 * sum(text.lstrip(" |│")[:1].isdigit() for text in texts):
        split, separator = split_text("\n".join(SPACE.join(text.splitlines()) for text in texts))
        return _sheet(title, [(rows[number - 1][0], cells) for number, cells in split], separator)
    return _sheet(title, rows, "")
