"""The thread that keeps a broker supplied with the live state, the records and the samples."""

import logging
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from typing import Self

from calc.message import Message
from config.hosts import MqttSettings
from controller.clock import Clock
from controller.hosts.mqtt import messages, uplink
from controller.hosts.mqtt.connection import reason_of
from controller.hosts.mqtt.courier import Courier
from controller.hosts.mqtt.stream import Held, Stream
from controller.protection.site_protection import SiteProtection
from controller.records.archive import Archive
from controller.records.database import StorageError
from controller.records.recorder import Recorder

log = logging.getLogger(__name__)

_SOURCES = {
    "records": (messages.records_after, Archive.count_records_after),
    "samples": (messages.samples_after, Archive.count_samples_after),
}
_IDLE_S = 0.25
_STATE_PERIOD_S = 2.0
_HELD_PERIOD_S = 10.0
_CURSOR_PERIOD_S = 60.0
_RETRY_S = 2.0
_LONGEST_CONNECT_S = 11.0


class Publisher:
    """Other threads read `link`, which is `None` while it is not connected, and then `failure` says why.

    `backlog` counts the records and samples that wait, the held ones too; `None` if the database cannot say.
    """

    def __init__(
        self, settings: MqttSettings, protection: SiteProtection, recorder: Recorder, clock: Clock
    ) -> None:
        self.settings = settings
        self.link: uplink.Uplink | None = None
        self.failure: Message | None = None
        self.backlog: dict[str, int | None] = dict.fromkeys(_SOURCES)
        self.held: list[Held] = []
        self._protection, self._recorder, self._clock = protection, recorder, clock
        self._streams: dict[str, Stream] = {}
        self._stored: dict[str, object] = {}
        self._live_refusals: dict[str, Message | None] = {}
        self._cursors_due_s = clock.monotonic() + _CURSOR_PERIOD_S
        self._held_due_s = clock.monotonic()
        self._stopping = Event()
        self._thread = Thread(target=self._work, name="mqtt", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(_LONGEST_CONNECT_S)

    @property
    def connected(self) -> bool:
        return self.link is not None

    def _work(self) -> None:
        connect = partial(uplink.connect, self.settings, self._protection.site, self._stopping)
        while not self._stopping.is_set():
            self._take_stock()
            try:
                self._publish(Courier(connect, self._clock))
            except Exception as error:
                if reason_of(error) != self.failure:
                    log.warning(
                        "MQTT broker %s: %s",
                        self.settings.broker,
                        error,
                        exc_info=not isinstance(error, OSError),
                    )
                self.failure = reason_of(error)
                self._stopping.wait(_RETRY_S)
        self._store_cursors()

    def _publish(self, courier: Courier) -> None:
        log.info("MQTT broker %s: connected", self.settings.broker)
        self.failure, hang_ups = None, None
        state_due_s = self._clock.monotonic()
        try:
            while not self._stopping.is_set():
                self.link = courier.uplink
                if courier.hang_ups != hang_ups:
                    hang_ups, self._held_due_s = courier.hang_ups, self._clock.monotonic()
                    for stream in self._streams.values():
                        stream.rewind()
                if self._clock.monotonic() >= state_due_s:
                    state_due_s = self._clock.monotonic() + _STATE_PERIOD_S
                    self._send_state(courier)
                    self._take_stock()
                if self._forward(courier):
                    self._take_stock()
                else:
                    courier.uplink.connection.idle(_IDLE_S)
            courier.uplink.close()
        finally:
            self.link = None
            courier.uplink.connection.drop()

    def _send_state(self, courier: Courier) -> None:
        """A state that is refused, most likely for its size, goes tank by tank."""
        snapshot = self._protection.recent_snapshot()
        state = partial(messages.live_state, self.settings.site_id, snapshot)
        [refusal] = courier.deliver([state()])
        self._live_refusals = {"status": courier.uplink.status_refusal, "state": refusal}
        if refusal:
            courier.deliver([state(tank) for tank in snapshot.tanks])

    def _forward(self, courier: Courier) -> bool:
        """Whether anything went. Records go first, and what is held last."""
        now_s, streams = self._clock.monotonic(), self._streams.values()
        if now_s >= self._cursors_due_s:
            self._cursors_due_s = now_s + _CURSOR_PERIOD_S
            self._store_cursors()
        retrying = now_s >= self._held_due_s
        for step in [stream.forward for stream in streams] + [stream.retry for stream in streams if retrying]:
            # What the database cannot give holds up nothing else.
            with suppress(StorageError):
                if step(courier):
                    return True
        if retrying:
            self._held_due_s = now_s + _HELD_PERIOD_S
            self._take_stock()
        return False

    def _take_stock(self) -> None:
        held = [Held(topic, 1, None, None, why) for topic, why in self._live_refusals.items() if why]
        for name, (_, count_after) in _SOURCES.items():
            try:
                stream = self._stream(name)
                held += stream.held
                refused = sum(found.messages for found in stream.held if found.topic == name)
                self.backlog[name] = count_after(self._recorder, stream.offered) + refused
            except StorageError:
                self.backlog[name] = None
        known = {(found.topic, found.reason and found.reason.template) for found in self.held}
        for found in held:
            if found.reason and (found.topic, found.reason.template) not in known:
                log.warning("MQTT broker %s: holding %s: %s", self.settings.broker, found.topic, found.reason)
        self.held = held

    def _stream(self, name: str) -> Stream:
        """Under a new site id everything is sent afresh."""
        if name not in self._streams:
            site_id = self.settings.site_id
            read = partial(_SOURCES[name][0], site_id, self._recorder)
            self._streams[name] = stream = Stream(f"mqtt/{site_id}/{name}", self._recorder, read)
            self._stored |= stream.bookmarks
        return self._streams[name]

    def _store_cursors(self) -> None:
        bookmarks = {name: value for s in self._streams.values() for name, value in s.bookmarks.items()}
        if changed := {name: value for name, value in bookmarks.items() if value != self._stored[name]}:
            with suppress(StorageError):
                self._recorder.set_bookmarks(changed)
                self._stored |= changed
