"""DOCX and RTF documents as text: a line for each paragraph and table row, with tabs between the cells."""

import io
import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import groupby, zip_longest
from typing import Any

from config.formats import SUPERSCRIPTS, Limits, UnreadableError

# The RTF library knows no tables, so their control words are passed through it as private characters.
_CELL, _ROW, _NEW_ROW, _EDGE = "\ue000", "\ue001", "\ue002", "\ue003"
_CONTROL = re.compile(
    r"\\\\|\\(cell|nestcell|row|nestrow|trowd|cellx|header[lrf]?|column)(-?\d+)?(?![a-z]) ?"
)
_PASSED = {"cell": _CELL, "nestcell": "\t", "row": _ROW, "trowd": _NEW_ROW, "column": "\\par "}
# Text in such a format runs to the end of its group, or until the format is switched off.
_FORMATTED = re.compile(
    r"\\\\|\\(deleted|v|strike|super)1?(?![a-z\d]) ?((?:[^{}\\]|\\(?!\1[0]|plain|nosupersub)[\s\S])*+)"
)
_TOKEN = re.compile(r"(\\(?!u-?\d)[a-z]+-?\d* ?)|(\\u-?\d+|\\'..|\\?[\s\S])")
_EDGES = re.compile(f"{_EDGE}(-?\\d+);")
_HEX_DATA = re.compile(r"(?<![\\\w])(?:[0-9a-fA-F]{64,}+\s*+)++")
_SAME_EDGE_TWIPS = 40
_NUMBER = re.compile(r"[-\d\s.,]+")


def docx_text(data: bytes, limits: Limits) -> str:
    import docx

    document = docx.Document(io.BytesIO(data))
    body = document.element.body
    if body.xpath("count(.//w:p)") > limits.lines:
        raise UnreadableError("too large")
    headers = [section.header for section in document.sections if not section.header.is_linked_to_previous]
    parts = [*(header.part.element for header in headers[:1]), body]
    return "\n".join(line for part in parts for line in _docx_lines(part))


def _docx_lines(parent: Any) -> Iterator[str]:
    """Content controls and the like are looked into; text deleted under review is left out."""
    for element in parent:
        if _is(element, "p"):
            yield from "".join(map(_as_shown, _within(element, "r"))).split("\n")
            for box in list(_within(element, "txbxContent")):
                yield from _docx_lines(box)
        elif _is(element, "tr"):
            cells: list[list[str]] = [[]] * element.grid_before
            for cell in _within(element, "tc"):
                cells += [list(_docx_lines(cell)), *[[]] * (cell.grid_span - 1)]
            yield from _row_lines(cells)
        else:
            yield from _docx_lines(element)


def _as_shown(run: Any) -> str:
    """Hidden text is not printed, and a figure that is struck out has been corrected."""
    from docx.text.font import Font

    if run.rPr is None:
        return str(run.text)
    font = Font(run)
    if font.hidden or font.strike:
        return ""
    return str(run.text.translate(SUPERSCRIPTS) if font.superscript else run.text)


def _is(element: Any, *names: str) -> bool:
    return str(element.tag).rpartition("}")[2] in names


def _within(parent: Any, name: str) -> Iterator[Any]:
    for element in parent:
        if _is(element, name):
            yield element
        elif not _is(element, "del", "moveFrom", "Fallback"):
            yield from _within(element, name)


def rtf_text(data: bytes, limits: Limits) -> str:
    from striprtf.striprtf import rtf_to_text

    if not data.rstrip(b"\0\x1a \r\n").endswith(b"}") or _unclosed(data):
        raise UnreadableError("damaged")
    if data.count(b"\\par") + data.count(b"\\cell") > 4 * limits.lines:
        raise UnreadableError("too large")
    # Report generators write bytes of the code page as they are, where Word would escape them.
    source = re.sub(rb"[\x80-\xff]", lambda byte: b"\\'%02x" % byte[0][0], data).decode("ascii")
    source = _CONTROL.sub(_passed_through, _FORMATTED.sub(_rtf_as_shown, _HEX_DATA.sub("", source)))
    text = rtf_to_text(source, encoding="cp1252", errors="replace")  # type: ignore[no-untyped-call]
    return "\n".join(_rtf_lines(_recoded(text)))


def _unclosed(data: bytes) -> bool:
    bare = re.sub(rb"\\[\\{}]", b"", data)
    return b"\\bin" not in bare and bare.count(b"{") > bare.count(b"}")


def _rtf_as_shown(formatted: re.Match[str]) -> str:
    """As `_as_shown`. The control words stay, since one may end a cell."""
    if not formatted[1]:
        return formatted[0]
    shown = "{}"
    for control, letter in _TOKEN.findall(formatted[2]):
        if formatted[1] == "super":
            shown += control or (letter.translate(SUPERSCRIPTS) if len(letter) == 1 else letter)
        else:
            shown += control
    return shown


def _passed_through(control: re.Match[str]) -> str:
    """A page header loses its control word, and so is read as text: it may hold the columns' headings."""
    if control[1] == "cellx":
        return f"{{}}{_EDGE}{control[2] or 0};"
    return "{}" + _PASSED.get(control[1], "") if control[1] else control[0]


def _recoded(text: str) -> str:
    """Old Russian programs name no code page, or the Western one: whole words of accents give them away."""
    if not re.search("[À-ÿ]{5}", text):
        return text
    return re.sub("[À-ÿ¨¸¹]+", lambda word: word[0].encode("cp1252").decode("cp1251"), text)


def _rtf_lines(text: str) -> Iterator[str]:
    items: list[str | tuple[list[int], list[str]]] = []
    edges: list[int] = []
    *rows, tail = text.split(_ROW)
    for row in rows:
        # A row that defines no edges has those of the row before.
        edges = list(map(int, _EDGES.findall(row.rpartition(_NEW_ROW)[2]))) or edges
        first_cell = row.partition(_CELL)[0]
        start = first_cell.find(_NEW_ROW) if _NEW_ROW in first_cell else first_cell.rfind("\n") + 1
        items += row[:start].splitlines()
        items.append((edges, _unmarked(row[start:]).split(_CELL)[:-1]))
    items += _unmarked(tail).replace(_CELL, "\t").splitlines()
    for _, run in groupby(items, key=type):
        together = list(run)
        yield from (item for item in together if isinstance(item, str))
        yield from _table_lines([item for item in together if isinstance(item, tuple)])


def _unmarked(text: str) -> str:
    return _EDGES.sub("", text).replace(_NEW_ROW, "")


def _table_lines(rows: list[tuple[list[int], list[str]]]) -> Iterator[str]:
    """A merged cell is only a wider one. Its columns are those of the nearest fuller row below it."""
    grid: list[int] = []
    placed = []
    for edges, texts in reversed(rows):
        columns = [bisect_left(grid, edge - _SAME_EDGE_TWIPS) for edge in edges]
        on_grid = all(
            c < len(grid) and grid[c] - e <= _SAME_EDGE_TWIPS for c, e in zip(columns, edges, strict=True)
        )
        if not on_grid or len(edges) != len(texts):
            grid, columns = edges, list(range(len(texts)))
        cells: list[list[str]] = []
        for text, last in zip(texts, columns, strict=True):
            cells += [text.split("\n"), *[[]] * (last - len(cells))]
        placed.append(cells)
    return (line for cells in reversed(placed) for line in _row_lines(cells))


def _row_lines(cells: list[list[str]]) -> Iterable[str]:
    """A heading's lines are joined. A cell that holds a column of numbers, or a table, makes as many rows."""
    if any(sum("\t" in line for line in cell) > 1 for cell in cells):
        return [line for cell in cells for line in cell]
    if any(sum(bool(_NUMBER.fullmatch(line.strip())) for line in cell) > 1 for cell in cells):
        return [
            "\t".join(line.replace("\t", " ") for line in row) for row in zip_longest(*cells, fillvalue="")
        ]
    return ["\t".join(" ".join(cell).replace("\t", "  ").strip() for cell in cells)]
