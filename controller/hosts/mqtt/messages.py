"""What goes to the broker: each topic, under `simon3m/SITE/`, and its JSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import NamedTuple

from controller.protection.snapshot import Snapshot
from controller.records.archive import Archive
from controller.records.schema import VALUES


class Outgoing(NamedTuple):
    """Only what comes from the database has a `sequence`."""

    topic: str
    payload: bytes
    retain: bool = False
    sequence: int = 0


def live_state(site_id: str, snapshot: Snapshot, only: str | None = None) -> Outgoing:
    """Of the whole site, or of `only` one tank, with its alarms and those of no tank."""
    tanks = [
        {
            "id": name,
            "product": view.tank.settings.product,
            "quality": view.state.quality,
            "flags": view.state.flags,
            **{value: getattr(view.state, value) for value in VALUES},
            "horn": view.horn,
            "pump_permit": view.pump_permit,
        }
        for name, view in snapshot.tanks.items()
        if only in (None, name)
    ]
    alarms = [
        {**alarm.key._asdict(), "active": alarm.active, "acknowledged": alarm.acknowledged}
        for alarm in snapshot.alarms
        if only is None or alarm.key.tank in (None, only)
    ]
    name = snapshot.site.settings.site.name
    body = {"name": name, "time": snapshot.time.isoformat(), "tanks": tanks, "alarms": alarms}
    if only is None:
        return Outgoing("state", _payload(site_id, body), retain=True)
    return Outgoing(f"state/{only}", _payload(site_id, body | {"all_tanks": list(snapshot.tanks)}))


def records_after(site_id: str, archive: Archive, sequence: int, limit: int) -> Iterator[Outgoing]:
    """An alarm is a record of the chain, and goes on a topic of its own as well."""
    for record in archive.records(after=sequence, limit=limit):
        payload = _payload(site_id, asdict(record) | {"time": record.time.isoformat()})
        yield Outgoing("records", payload, sequence=record.sequence)
        if record.kind.startswith("alarm_"):
            yield Outgoing("alarms", payload, sequence=record.sequence)


def samples_after(site_id: str, archive: Archive, sequence: int, limit: int) -> Iterator[Outgoing]:
    for sample in archive.samples_after(sequence, limit):
        body = asdict(sample) | {"time": sample.time.isoformat(), **sample.values}
        del body["values"]
        yield Outgoing("samples", _payload(site_id, body), sequence=sample.sequence)


def _payload(site_id: str, body: Mapping[str, object]) -> bytes:
    """Half of a surrogate pair, which a record may hold, has no UTF-8 and goes as its JSON escape."""
    return json.dumps({"site": site_id, **body}, ensure_ascii=False).encode(errors="backslashreplace")
