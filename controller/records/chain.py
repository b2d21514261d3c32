"""Records and audit events, each sealed with a hash that covers it and the one before."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from calc.message import say
from controller.events import Event
from controller.records.database import StorageError
from controller.records.schema import records

_SEALED_COLUMNS = ("sequence", "time", "kind", "tank", "who", "body", "previous")


class Head(NamedTuple):
    """The newest link of the chain."""

    sequence: int
    hash: str


ORIGIN = Head(0, "0" * 64)


@dataclass(frozen=True)
class Record:
    """`sequence` is the order of events, whatever the clock did. `who` is `None` for the service itself."""

    sequence: int
    time: datetime
    kind: str
    tank: str | None
    who: str | None
    body: Mapping[str, Any]
    previous: str
    hash: str


def record_of(row: Mapping[Any, Any]) -> Record:
    try:
        return Record(**{**row, "time": datetime.fromisoformat(row["time"]), "body": json.loads(row["body"])})
    except (TypeError, ValueError):
        raise StorageError(
            say("record {sequence} cannot be read; run simon3m verify", sequence=row["sequence"])
        ) from None


def seal_of(row: Mapping[Any, Any]) -> str:
    """SHA-256 of the stored columns, as a compact JSON array in ASCII."""
    text = json.dumps([row[name] for name in _SEALED_COLUMNS], separators=(",", ":"), default=repr)
    return hashlib.sha256(text.encode()).hexdigest()


def time_text(time: datetime) -> str:
    """Of one width and one zone, so that the order of the texts is that of the times."""
    try:
        time = time.astimezone(UTC)
    except OverflowError:
        time = time.replace(tzinfo=UTC)
    return time.isoformat(timespec="microseconds")


def head(connection: Connection) -> Head:
    newest = select(records.c.sequence, records.c.hash).order_by(records.c.sequence.desc()).limit(1)
    return Head(*connection.execute(newest).first() or ORIGIN)


def next_number(connection: Connection, used: int) -> int:
    """Numbers up to `used` have been given out, even if their records are no longer here."""
    return max(head(connection).sequence, used) + 1


def append(connection: Connection, events: Iterable[Event], used: int) -> list[Record]:
    """From the `next_number` on."""
    sequence, previous = head(connection)
    rows = []
    for number, event in enumerate(events, max(sequence, used) + 1):
        row = {
            "sequence": number,
            "time": time_text(event.time),
            "kind": event.kind,
            "tank": event.tank and _storable(event.tank),
            "who": event.who and _storable(event.who),
            "body": _storable(_json(event.details)),
            "previous": previous,
        }
        previous = row["hash"] = seal_of(row)
        rows.append(row)
    if rows:
        connection.execute(insert(records), rows)
    return [record_of(row) for row in rows]


def _json(body: Mapping[str, object]) -> str:
    """Strict JSON: NaN and the infinities become null, and what JSON has no type for becomes its text."""
    plain = json.loads(json.dumps(dict(body), default=str), parse_constant=lambda _: None)
    return json.dumps(plain, ensure_ascii=False, separators=(",", ":"))


def _storable(text: str) -> str:
    """Half of a surrogate pair, which a JSON request can carry, has no UTF-8 and is kept as its escape."""
    return text.encode(errors="backslashreplace").decode()
