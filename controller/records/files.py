"""Moving a database about. It is up to four files, and one that is parted from its log loses records."""

import os
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

_SUFFIXES = ("-wal", "-shm", "-journal", "")


def aside_name(path: Path, label: str, now: datetime) -> Path:
    stem = f"{path.name}.{label}-{now:%Y%m%dT%H%M%SZ}"
    names = (path.with_name(f"{stem}-{number}" if number else stem) for number in count())
    return next(name for name in names if not name.exists())


def set_aside(path: Path, label: str, now: datetime) -> Path:
    aside = aside_name(path, label, now)
    for suffix in _SUFFIXES:
        with suppress(FileNotFoundError):
            Path(f"{path}{suffix}").rename(f"{aside}{suffix}")
    return aside


def put_in_place(draft: Path, path: Path) -> None:
    """Rename a finished file so that a power cut leaves the whole of it or none."""
    _sync(draft)
    draft.replace(path)
    _sync(path.parent)


def discard(draft: Path) -> None:
    for suffix in _SUFFIXES:
        Path(f"{draft}{suffix}").unlink(missing_ok=True)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
