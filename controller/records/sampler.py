"""What the recorder makes of the depot's snapshots, held in memory until the database has taken it."""

from collections import deque
from collections.abc import Iterable
from dataclasses import asdict
from threading import Lock

from sqlalchemy import Connection

from controller.events import EventQueue
from controller.protection.snapshot import Snapshot
from controller.records import bookmarks, samples, summaries
from controller.records.movements import Movement, Reading, Watch

_MAX_WAITING_ROWS = 10_000
_BASELINES = "movement_baselines"


class Sampler:
    """Any thread may call `set_operation_open`, which never waits for the disk. The rest is the writer's."""

    def __init__(self, events: EventQueue, tanks: Iterable[str]) -> None:
        self._lock = Lock()
        self._changes = self._written = 0
        self._events = events
        self._tanks = list(tanks)
        self._rounds: deque[samples.Round] = deque(maxlen=_MAX_WAITING_ROWS // max(len(self._tanks), 1))
        self._watches: dict[str, Watch] = {}
        self._operating: set[str] = set()

    @property
    def has_news(self) -> bool:
        return self._changes > self._written

    def resume(self, connection: Connection) -> None:
        """Take up the tanks where the last run left them. Until then nothing counts as a movement."""
        stored = bookmarks.read(connection, _BASELINES, {})
        with self._lock:
            for name in self._tanks:
                known = name in stored and name not in self._operating
                self._watches.setdefault(name, Watch(Reading(**stored[name]) if known else None))

    def sample(self, snapshot: Snapshot, now_s: float) -> None:
        self._rounds.append(
            [samples.row_of(snapshot.time, name, view.state) for name, view in snapshot.tanks.items()]
        )
        with self._lock:
            self._changes += 1
            for name, watch in self._watches.items():
                if name not in self._operating:
                    view = snapshot.tanks[name]
                    self._list(name, watch.observe(view.tank, view.state, snapshot.time, now_s))

    def set_operation_open(self, snapshot: Snapshot, tank: str, is_open: bool, now_s: float) -> None:
        view = snapshot.tanks[tank]
        with self._lock:
            if is_open == (tank in self._operating):
                return
            self._operating ^= {tank}
            self._changes += 1
            watch = self._watches.get(tank)
            if watch and is_open:
                self._list(tank, watch.end((view.tank, view.state, snapshot.time)))
            elif watch:
                watch.observe(view.tank, view.state, snapshot.time, now_s)

    def write(self, connection: Connection) -> int:
        """Once the transaction is on the disk, hand the result to `forget`."""
        with self._lock:
            changes, baselines = (
                self._changes,
                {name: watch.baseline for name, watch in self._watches.items()},
            )
        if self.has_news:
            samples.append(connection, self._rounds)
            summaries.catch_up(connection)
            bookmarks.write(connection, _BASELINES, {name: asdict(b) for name, b in baselines.items() if b})
        return changes

    def forget(self, changes: int) -> None:
        self._rounds.clear()
        self._written = changes

    def _list(self, tank: str, movement: Movement | None) -> None:
        if movement:
            self._events.put("movement", tank, **movement.body)
