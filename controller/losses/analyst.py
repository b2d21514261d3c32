"""The analysis of tanks' own history, in a child process.

In the service's process it would hold the interpreter's lock against the lines, and keep its memory for good.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Collection
from datetime import datetime, timedelta
from threading import BoundedSemaphore, Lock

from calc.losses.result import Analysis
from calc.message import Message, RefusedError, say
from config.site import Site
from controller.records.archive import Archive
from controller.records.database import FILE_NAME, StorageError

log = logging.getLogger(__name__)

MONTH = timedelta(days=30)
LONGEST_SPAN = timedelta(days=366)
_TIME_LIMIT_S = 300
_GLANCE_S = 3600

# One child at a time, and few enough waiting that the panel keeps its threads.
_running, _waiting = Lock(), BoundedSemaphore(4)


def analyse_history(
    site: Site, archive: Archive, tanks: Collection[str], start: datetime, end: datetime
) -> dict[str, Analysis]:
    """By each tank's present table. Raises `StorageError` if the history cannot be read just now."""
    if end - start > LONGEST_SPAN:
        raise RefusedError(
            say("The period is over {days} days; choose a shorter one", days=LONGEST_SPAN.days)
        )
    if not any(archive.means(tank, start, end, _GLANCE_S) for tank in tanks):
        return dict.fromkeys(tanks, Analysis())
    tables = {tank: site.tanks[tank].table for tank in tanks}
    question = pickle.dumps((site.path, site.data_dir / FILE_NAME, tables, start, end))
    if not _waiting.acquire(blocking=False):
        raise StorageError(say("other analyses of losses are running; try again in a minute"))
    try:
        with _running:
            answer = _ask_child(question)
    finally:
        _waiting.release()
    if isinstance(answer, Message):
        raise StorageError(answer)
    return answer


def _ask_child(question: bytes) -> dict[str, Analysis] | Message:
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "controller.losses.child"],
            input=question,
            capture_output=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
            timeout=_TIME_LIMIT_S,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        log.error("the analysis of losses failed: %s %s", error, getattr(error, "stderr", ""))
        return say("the analysis of losses did not finish; see the service's log")
    answer: dict[str, Analysis] | Message = pickle.loads(done.stdout)
    return answer
