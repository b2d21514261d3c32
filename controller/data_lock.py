"""One service, or one restore, to a data folder."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from calc.message import say
from controller.failure import FailureError


@contextmanager
def sole_use_of(data_dir: Path) -> Iterator[None]:
    """The lock is on the folder itself, which needs no room on the disk."""
    data_dir.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(data_dir, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FailureError(
                say("{folder}: another simon3m is running on this data; stop it first", folder=str(data_dir))
            ) from None
        yield
    finally:
        os.close(descriptor)
