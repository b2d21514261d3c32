"""The chain's head, noted outside the database.

It shows that records are missing from the end, and keeps their numbers from being given out again.
"""

import os
import re
from contextlib import suppress
from pathlib import Path

from controller.records.chain import Head

FILE_NAME = "last-record"


def read(data_dir: Path) -> Head | None:
    with suppress(OSError):
        if found := re.fullmatch(rb"(\d{15}) ([0-9a-f]{64})\n", (data_dir / FILE_NAME).read_bytes()):
            return Head(int(found[1]), found[2].decode())
    return None


def write(data_dir: Path, head: Head) -> None:
    """In place and within one sector, which works on a full disk. A failure takes nothing from the record."""
    with suppress(OSError):
        descriptor = os.open(data_dir / FILE_NAME, os.O_WRONLY | os.O_CREAT | os.O_DSYNC, 0o644)
        try:
            os.write(descriptor, f"{head.sequence:015d} {head.hash}\n".encode())
        finally:
            os.close(descriptor)
