"""Store and forward: the database is the queue, and a stored cursor says how far the broker has taken it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from threading import Event, Thread
from typing import Self

from config.hosts import MqttSettings
from controller.clock import Clock
from controller.hosts import messages
from controller.hosts.broker import Connection
from controller.protection.site_protection import SiteProtection
from controller.records.archive import Archive
from controller.records.database import StorageError
from controller.records.recorder import Recorder

log = logging.getLogger(__name__)

OVERLAP = 100
"""So many are sent again on each connect, since a broker that crashes forgets the last that it took."""

_BATCH = 100
_IDLE_S = 0.5
_STATE_PERIOD_S = 2.0
_CURSOR_PERIOD_S = 60.0
_RETRY_S = 2.0


@dataclass
class _Stream:
    """`taken` is the last sequence number that the broker confirmed; `None` until the cursor is read."""

    name: str
    after: Callable[[Archive, int, int], Iterator[messages.Outgoing]]
    count_after: Callable[[Archive, int], int]
    taken: int | None = None
    stored: int = 0
    backlog: int | None = None


class Publisher:
    """`failure` is why it is not connected, if it has tried."""

    def __init__(
        self, settings: MqttSettings, protection: SiteProtection, recorder: Recorder, clock: Clock
    ) -> None:
        self.settings = settings
        self.connected = False
        self.failure: str | None = None
        self._protection, self._recorder, self._clock = protection, recorder, clock
        self._streams = (
            _Stream("records", messages.records_after, Archive.count_records_after),
            _Stream("samples", messages.samples_after, Archive.count_samples_after),
        )
        self._cursors_due_s = clock.monotonic() + _CURSOR_PERIOD_S
        self._stopping = Event()
        self._thread = Thread(target=self._work, name="mqtt", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_RETRY_S)
        with suppress(StorageError):
            self._store_cursors()

    @property
    def backlog(self) -> dict[str, int | None]:
        """How many records and samples wait; `None` while the database cannot say."""
        return {stream.name: stream.backlog for stream in self._streams}

    def _work(self) -> None:
        while not self._stopping.is_set():
            self._count_backlog()
            try:
                self._publish(Connection(self.settings, self._protection.site))
            except (OSError, ValueError) as error:
                if str(error) != self.failure:
                    log.warning("MQTT broker %s: %s", self.settings.broker, error)
                self.connected, self.failure = False, str(error)
                self._stopping.wait(_RETRY_S)

    def _publish(self, connection: Connection) -> None:
        log.info("MQTT broker %s: connected", self.settings.broker)
        self.connected, self.failure = True, None
        sent: dict[str, int] = {}
        state_due_s = self._clock.monotonic()
        while not self._stopping.is_set():
            now_s, busy = self._clock.monotonic(), False
            if now_s >= state_due_s:
                state_due_s = now_s + _STATE_PERIOD_S
                connection.send(
                    [("state", messages.live_state(self._protection.recent_snapshot()))], retain=True
                )
                self._count_backlog()
            # The live state goes on while the database is out of order.
            with suppress(StorageError):
                busy = any(self._forward(connection, stream, sent) for stream in self._streams)
                if now_s >= self._cursors_due_s:
                    self._cursors_due_s = now_s + _CURSOR_PERIOD_S
                    self._store_cursors()
            if not busy:
                connection.idle(_IDLE_S)
        connection.close()

    def _forward(self, connection: Connection, stream: _Stream, sent: dict[str, int]) -> bool:
        """Whether there was anything to send. `sent` is how far this connection has come."""
        taken = self._taken(stream)
        batch = list(stream.after(self._recorder, sent.get(stream.name, max(taken - OVERLAP, 0)), _BATCH))
        if batch:
            connection.send((message.topic, message.body) for message in batch)
            sent[stream.name] = batch[-1].sequence
            stream.taken = max(taken, batch[-1].sequence)
        return bool(batch)

    def _taken(self, stream: _Stream) -> int:
        if stream.taken is None:
            stream.taken = stream.stored = self._recorder.cursor(self._cursor_name(stream))
        return stream.taken

    def _count_backlog(self) -> None:
        for stream in self._streams:
            try:
                stream.backlog = stream.count_after(self._recorder, self._taken(stream))
            except StorageError:
                stream.backlog = None

    def _store_cursors(self) -> None:
        for stream in self._streams:
            taken = stream.taken
            if taken is not None and taken != stream.stored:
                self._recorder.set_cursor(self._cursor_name(stream), taken)
                stream.stored = taken

    def _cursor_name(self, stream: _Stream) -> str:
        """Under a new site id everything is sent afresh."""
        return f"mqtt/{self.settings.site_id}/{stream.name}"
