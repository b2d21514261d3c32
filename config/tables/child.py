"""Workbooks and documents, opened in a child process with limited memory and time.

Their libraries are large, partly native, and may abort on a damaged file: a 5 kB workbook with a cell in the
far corner is enough. So none of them is ever loaded beside protection.
"""

import io
import json
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path
from typing import Any

from calc.message import Message, say
from config.tables.cells import MAX_CELLS, MAX_LINES, Cell, refusal, too_large

MAX_UNPACKED_BYTES = 100_000_000
MAX_PAGES = 500
_MAX_MEMORY_BYTES = 600_000_000
_TIME_LIMIT_S = 60

# Each page is a list of lines, and each word has its left and right edge. A picture of a page is `None`.
Pages = list[list[list[tuple[str, float, float]]] | None]


def read_workbook(data: bytes, *, errors_as_blanks: bool = False) -> dict[str, list[tuple[int, list[Cell]]]]:
    """The numbered rows of each visible sheet. A cell such as `#DIV/0!` is text."""
    damaged = say(
        "this is not a sound workbook, or it has cells far outside the table; "
        "copy the table into a new workbook and save that as XLSX"
    )
    if data.startswith(b"PK"):
        _check_archive(data, damaged)
    return dict(_run("values" if errors_as_blanks else "workbook", data, damaged))


def read_docx(data: bytes) -> str:
    """A line for each paragraph and each row of a table, with tabs between the cells."""
    _check_archive(data, _damaged_document())
    return str(_run("docx", data, _damaged_document()))


def read_rtf(data: bytes) -> str:
    """As `read_docx`."""
    return str(_run("rtf", data, _damaged_document()))


def read_pdf(data: bytes) -> Pages:
    return list(_run("pdf", data, _damaged_document()))


def _run(kind: str, data: bytes, damaged: Message) -> Any:
    limits = (_MAX_MEMORY_BYTES, MAX_LINES, MAX_CELLS, MAX_PAGES)
    command = [sys.executable, "-m", "config.formats", kind, *map(str, limits)]
    root = Path(__file__).parents[2]
    try:
        done = subprocess.run(
            command, cwd=root, input=data, capture_output=True, timeout=_TIME_LIMIT_S, check=True
        )
    except subprocess.TimeoutExpired:
        reason = say("was not read in {limit} s; save the table alone in a new file", limit=_TIME_LIMIT_S)
        raise refusal(None, reason) from None
    except subprocess.SubprocessError:
        raise refusal(None, damaged) from None
    match json.loads(done.stdout):
        case {"content": content}:
            return content
        case {"complaint": "too large"}:
            raise too_large()
        case {"complaint": "too many pages"}:
            raise refusal(None, say("has more than {limit} pages; keep only the table's", limit=MAX_PAGES))
        case {"complaint": "password"}:
            raise refusal(None, say("this file has a password; save a copy without one"))
    raise refusal(None, damaged)


def _check_archive(data: bytes, damaged: Message) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                reason = say(
                    "unpacks to more than {limit:.0f} MB; copy the table into a new file and save that",
                    limit=MAX_UNPACKED_BYTES / 1e6,
                )
                raise refusal(None, reason)
            # A member that is longer than it says fails its checksum here.
            if archive.testzip():
                raise refusal(None, damaged)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise refusal(None, damaged) from None


def _damaged_document() -> Message:
    return say("this document is damaged or cut short; copy it again, or open it and save a new copy")
