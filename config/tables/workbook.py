"""XLS, XLSX and ODS files as rows of cells.

The library lays a sheet out as one rectangle, and aborts the process when it cannot have the memory: a 5 kB
file with a cell in the far corner is enough. So it runs in a process of its own, never beside protection.
"""

import io
import json
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from calc.message import say
from config.problems import BadInputError
from config.tables.cells import MAX_CELLS, MAX_LINES, Cell, refusal, too_large

MAX_UNPACKED_BYTES = 100_000_000
_MAX_MEMORY_BYTES = 600_000_000
_TIME_LIMIT_S = 60


def read_workbook(data: bytes) -> dict[str, list[tuple[int, list[Cell]]]]:
    """The numbered rows of each visible sheet."""
    if data.startswith(b"PK"):
        _check_archive(data)
    script = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(script), *map(str, (_MAX_MEMORY_BYTES, MAX_LINES, MAX_CELLS))]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_TIME_LIMIT_S, check=True)
    except subprocess.SubprocessError:
        raise _unreadable() from None
    match json.loads(done.stdout):
        case dict(sheets):
            return sheets
        case "too large":
            raise too_large()
        case "password":
            raise refusal(None, say("this workbook has a password; save a copy without one"))
    raise _unreadable()


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                reason = say(
                    "unpacks to more than {limit:.0f} MB; copy the table into a new workbook and save that",
                    limit=MAX_UNPACKED_BYTES / 1e6,
                )
                raise refusal(None, reason)
            # A member that is longer than it says fails its checksum here.
            if archive.testzip():
                raise _unreadable()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise _unreadable() from None


def _unreadable() -> BadInputError:
    reason = say(
        "this is not a sound workbook, or it has cells far outside the table; "
        "copy the table into a new workbook and save that as XLSX"
    )
    return refusal(None, reason)
