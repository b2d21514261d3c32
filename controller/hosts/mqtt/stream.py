"""Store and forward: the database is the queue, and a stored cursor says how far the broker has had it."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from calc.message import Message
from controller.hosts.mqtt.courier import Courier
from controller.hosts.mqtt.messages import Outgoing
from controller.hosts.mqtt.spans import Spans
from controller.records.archive import Archive

OVERLAP = 100
"""So many are sent again on each connect, since a broker that crashes forgets the last that it took."""

_BATCH = 100
_TRIAL_BATCH = 10


class Held(NamedTuple):
    """What the broker refuses on a topic. A live one has no numbers; after a start, `reason` needs a try."""

    topic: str
    messages: int
    first: int | None
    last: int | None
    reason: Message | None


class Stream:
    """The records, or the samples. Up to `offered`, the broker has taken each one or it is held.

    It reads its place from the database when it is made. `read` takes a sequence number and a limit.
    """

    def __init__(self, name: str, archive: Archive, read: Callable[[int, int], Iterator[Outgoing]]) -> None:
        self._names = f"cursor:{name}", f"held:{name}"
        self.offered = int(archive.bookmark(self._names[0], 0))
        self._held = {topic: Spans(s) for topic, s in archive.bookmark(self._names[1], {}).items()}
        self._reasons: dict[str, Message] = {}
        self._read = read
        self._sent = max(self.offered - OVERLAP, 0)
        self._retried: dict[str, int] = {}
        self._last_taken: deque[tuple[str, int]] = deque(maxlen=OVERLAP)

    @property
    def bookmarks(self) -> dict[str, object]:
        """To be stored in one commit."""
        spans = {topic: list(held.spans) for topic, held in self._held.items() if held.spans}
        return dict(zip(self._names, (self.offered, spans), strict=True))

    @property
    def held(self) -> list[Held]:
        return [
            Held(topic, len(held), held.spans[0][0], held.spans[-1][1], self._reasons.get(topic))
            for topic, held in self._held.items()
            if held.spans
        ]

    def rewind(self) -> None:
        """For a new connection. A message that was held until just now lies beyond the overlap's reach."""
        self._sent = max(self.offered - OVERLAP, 0)
        self._retried.clear()
        for topic, sequence in self._last_taken:
            if sequence <= self._sent:
                self._held[topic].add(sequence)

    def forward(self, courier: Courier) -> bool:
        """Send the next batch, and say whether there was one."""
        batch = list(self._read(self._sent, _BATCH))
        if batch:
            self._offer(courier, batch)
            self._sent = batch[-1].sequence
            self.offered = max(self.offered, self._sent)
        return bool(batch)

    def retry(self, courier: Courier) -> bool:
        """Offer the next few of each topic's held messages again, and say whether any was taken."""
        batch = [message for topic, held in self._held.items() for message in self._next_held(topic, held)]
        return self._offer(courier, batch)

    def _next_held(self, topic: str, held: Spans) -> list[Outgoing]:
        """They take turns, so that those that will never pass do not hide those that would."""
        batch: list[Outgoing] = []
        position = self._retried.get(topic, 0)
        if not held.after(position):
            position = 0
        while len(batch) < _TRIAL_BATCH and (span := held.after(position)):
            first, last = span
            read = list(self._read(first - 1, min(last - first + 1, _TRIAL_BATCH)))
            # Samples are pruned after 35 days, held or not.
            held.discard(first, min(read[0].sequence - 1, last) if read else last)
            batch += [message for message in read if message.topic == topic and message.sequence <= last]
            position = min(read[-1].sequence, last) if read else last
        self._retried[topic] = position
        return batch

    def _offer(self, courier: Courier, batch: list[Outgoing]) -> bool:
        """Whether the broker took any."""
        refusals = courier.deliver(batch)
        for message, refusal in zip(batch, refusals, strict=True):
            held = self._held.setdefault(message.topic, Spans())
            if refusal:
                held.add(message.sequence)
                self._reasons[message.topic] = refusal
            else:
                held.discard(message.sequence, message.sequence)
                self._last_taken.append((message.topic, message.sequence))
        return None in refusals
