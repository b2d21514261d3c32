"""Work that needs a line's port to itself, such as a scan, on a thread of its own.

If the service polls that port, gauging and every pump stop for as long as the work lasts. So the work ends by
itself once nobody has asked about it for a few seconds.
"""

import math
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from threading import Lock, Thread

from calc.message import Message, RefusedError, say
from config.line import LineSettings
from config.site import Site
from controller.commissioning.changes import refuse_during_a_fill
from controller.supervisor import Supervisor
from drivers.port import PortError
from drivers.scan.progress import Progress, Watcher

UNWATCHED_S = 5.0
_LONGEST_PAUSE_S = 30 * 60


class Work:
    """Of a `kind`, on the line or device `name`. `result` is the latest that it has to show."""

    def __init__(self, kind: str, name: str, now_s: Callable[[], float], longest_s: float) -> None:
        self.kind, self.name = kind, name
        self.result: object = None
        self.progress: Progress | None = None
        self.failure: Message | None = None
        self.is_done = False
        self.watcher = Watcher(self._report)
        self._now_s = now_s
        self._watched_s = now_s()
        self._ends_s = now_s() + longest_s

    def watch(self) -> None:
        self._watched_s = self._now_s()

    def is_called_off(self) -> bool:
        if self._now_s() >= min(self._watched_s + UNWATCHED_S, self._ends_s):
            self.watcher.cancelled.set()
        return self.watcher.cancelled.is_set()

    def _report(self, progress: Progress) -> None:
        self.progress = progress
        self.is_called_off()


class LineWork:
    """One piece of work at a time: a new one ends the one before. The latest of each kind is remembered."""

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._works: list[Work] = []
        self._thread: Thread | None = None
        self._lock = Lock()

    def latest_of(self, *kinds: str) -> Work | None:
        return next((work for work in self._works if work.kind in kinds), None)

    def start(self, kind: str, name: str, line: LineSettings, task: Callable[[Work], None], who: str) -> None:
        with self._lock:
            self._end()
            service = self._supervisor.service
            if pauses := is_polled(service.site, line):
                refuse_during_a_fill(service)
                service.events.put("line_taken", None, who, name=line.id)
            work = Work(kind, name, service.clock.monotonic, _LONGEST_PAUSE_S if pauses else math.inf)
            self._works = [work, *(other for other in self._works if other.kind != kind)]
            self._thread = Thread(target=self._run, args=(work, task, pauses), name="line work", daemon=True)
            self._thread.start()

    def end(self) -> None:
        """Returns once the service is running again."""
        with self._lock:
            self._end()

    def _end(self) -> None:
        if self._thread:
            self._works[0].watcher.cancelled.set()
            self._thread.join()

    def _run(self, work: Work, task: Callable[[Work], None], pauses: bool) -> None:
        try:
            with self._supervisor.paused() if pauses else nullcontext():
                task(work)
        except PortError as error:
            work.failure = say("{reason}", reason=error.args[0])
        except RefusedError as error:
            work.failure = error.message
        finally:
            work.is_done = True


def is_polled(site: Site, line: LineSettings) -> bool:
    """One port may go by several names."""
    return _real(line.port) in {_real(running.port) for running in site.lines.values()}


def _real(port: str) -> str:
    return port if "://" in port else str(Path(port).resolve())
