"""Metered flows: what tills and meters say went into or out of a tank.

Each batch is sealed in a `metered` record. The table is only an index of those, made again after damage.
"""

from collections.abc import Collection, Iterable
from datetime import datetime
from itertools import islice
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, func, insert, select

from controller.records.chain import Record
from controller.records.samples import from_ms, to_ms
from controller.records.schema import flows

METERED = "metered"
Source = Literal["api", "totalizer"]

_REFERENCES_AT_ONCE = 500


class Flow(NamedTuple):
    """An issue is negative.

    `follows` is the record of the tank's last sealed state before the flow, or 0, so that no clock can move
    it later. `operation` is the one that it fell in, as known when it was booked.
    """

    reference: str
    time: datetime
    volume_l: float | None
    mass_t: float
    source: Source
    follows: int
    operation: int | None


class FlowSum(NamedTuple):
    follows: int
    operation: int | None
    mass_t: float


def flows_of(record: Record) -> list[Flow]:
    return [
        Flow(
            entry["reference"],
            from_ms(to_ms(datetime.fromisoformat(entry["time"]))),
            entry["volume_l"],
            entry["mass_t"],
            record.body["source"],
            entry["follows"],
            entry["operation"],
        )
        for entry in record.body["entries"]
    ]


def index(connection: Connection, record: Record) -> None:
    rows = [
        {**flow._asdict(), "time_ms": to_ms(flow.time), "tank": record.tank, "record": record.sequence}
        for flow in flows_of(record)
    ]
    connection.execute(insert(flows).prefix_with("OR IGNORE"), rows)


def between(
    connection: Connection, tank: str, since: datetime, until: datetime, limit: int | None
) -> list[Flow]:
    span = (flows.c.time_ms > to_ms(since), flows.c.time_ms <= to_ms(until))
    return _read(connection, tank, *span, order=flows.c.time_ms, limit=limit)


def by_reference(connection: Connection, tank: str, references: Collection[str]) -> dict[str, Flow]:
    found: dict[str, Flow] = {}
    waiting = iter(references)
    while batch := list(islice(waiting, _REFERENCES_AT_ONCE)):
        found |= {flow.reference: flow for flow in _read(connection, tank, flows.c.reference.in_(batch))}
    return found


def of_record(connection: Connection, record: Record) -> dict[str, Flow]:
    found = _read(connection, record.tank or "", flows.c.record == record.sequence)
    return {flow.reference: flow for flow in found}


def latest(connection: Connection, tank: str, limit: int) -> list[Flow]:
    return _read(connection, tank, order=flows.c.time_ms.desc(), limit=limit)


def sums(connection: Connection, tank: str, after: int, before: int) -> list[FlowSum]:
    """Of those booked between two records, with receipts and issues apart."""
    keys = (flows.c.follows, flows.c.operation)
    query = select(*keys, func.sum(flows.c.mass_t)).where(
        flows.c.tank == tank, flows.c.record > after, flows.c.record < before
    )
    return [FlowSum(*row) for row in connection.execute(query.group_by(*keys, flows.c.mass_t > 0))]


def mass_between(connection: Connection, tank: str, since: datetime, until: datetime, before: int) -> float:
    """Of those booked before a record."""
    query = select(func.total(flows.c.mass_t)).where(
        flows.c.tank == tank,
        flows.c.time_ms > to_ms(since),
        flows.c.time_ms <= to_ms(until),
        flows.c.record + 0 < before,  # As an expression, it leaves SQLite the index of times.
    )
    return float(connection.execute(query).scalar_one())


def count(connection: Connection, before: int) -> int:
    return connection.scalar(select(func.count()).where(flows.c.record < before)) or 0


def _read(
    connection: Connection, tank: str, *conditions: Any, order: Any = None, limit: int | None = None
) -> list[Flow]:
    names: Iterable[str] = ("time_ms" if name == "time" else name for name in Flow._fields)
    query = select(*(flows.c[name] for name in names)).where(flows.c.tank == tank, *conditions)
    rows = connection.execute(query.order_by(order).limit(limit))
    return [Flow(reference, from_ms(time_ms), *rest) for reference, time_ms, *rest in rows]
