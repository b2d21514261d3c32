"""What goes to the broker: each topic, under `simon3m/SITE/`, and its JSON."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

from controller.protection.snapshot import Snapshot
from controller.records.archive import Archive
from controller.records.schema import VALUES


class Outgoing(NamedTuple):
    topic: str
    sequence: int
    body: dict[str, object]


def live_state(snapshot: Snapshot) -> dict[str, object]:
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
    ]
    alarms = [
        {**alarm.key._asdict(), "active": alarm.active, "acknowledged": alarm.acknowledged}
        for alarm in snapshot.alarms
    ]
    name = snapshot.site.settings.site.name
    return {"name": name, "time": snapshot.time.isoformat(), "tanks": tanks, "alarms": alarms}


def records_after(archive: Archive, sequence: int, limit: int) -> Iterator[Outgoing]:
    """An alarm is a record of the chain, and goes on a topic of its own as well."""
    for record in archive.records(after=sequence, limit=limit):
        body = asdict(record) | {"time": record.time.isoformat()}
        yield Outgoing("records", record.sequence, body)
        if record.kind.startswith("alarm_"):
            yield Outgoing("alarms", record.sequence, body)


def samples_after(archive: Archive, sequence: int, limit: int) -> Iterator[Outgoing]:
    for sample in archive.samples_after(sequence, limit):
        body = asdict(sample) | {"time": sample.time.isoformat(), **sample.values}
        del body["values"]
        yield Outgoing("samples", sample.sequence, body)
