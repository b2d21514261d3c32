"""The tables `tanks` and `alarms`, which hold each site's latest state."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, delete, select

from controller.gather.arrivals import PublishedState
from controller.gather.schema import alarms, tanks
from controller.gather.sql import insert_new, insert_or_update


def store_states(connection: Connection, states: Mapping[str, Sequence[PublishedState]]) -> None:
    """By site: its whole state, or the parts of it that came tank by tank."""
    rows = [
        {"site": site, "tank": tank.id, "product": tank.product, "time": state.time, **tank.columns}
        | {"horn": tank.horn, "pump_permit": tank.pump_permit}
        for site, parts in states.items()
        for state in parts
        for tank in state.tanks
    ]
    insert_or_update(connection, tanks, rows)
    present = {site: _tanks_of(parts[-1]) for site, parts in states.items()}
    for site, tank in connection.execute(
        select(tanks.c.site, tanks.c.tank).where(tanks.c.site.in_(states))
    ).all():
        if tank not in present[site]:
            connection.execute(delete(tanks).where(tanks.c.site == site, tanks.c.tank == tank))

    stored: dict[str, set[tuple[Any, ...]]] = defaultdict(set)
    for row in connection.execute(select(alarms).where(alarms.c.site.in_(states))):
        stored[row.site].add(tuple(row))
    for site, parts in states.items():
        listed = _alarms_after(site, stored[site], parts, present[site])
        if listed != stored[site]:
            connection.execute(delete(alarms).where(alarms.c.site == site))
            insert_new(connection, alarms, [dict(zip(alarms.c.keys(), row, strict=True)) for row in listed])


def _tanks_of(state: PublishedState) -> Collection[str]:
    return state.all_tanks or {tank.id for tank in state.tanks}


def _alarms_after(
    site: str, listed: set[tuple[Any, ...]], parts: Sequence[PublishedState], present: Collection[str]
) -> set[tuple[Any, ...]]:
    """Rows of `alarms`. A part leaves those of the other tanks as they were."""
    for state in parts:
        others = set(present) - {tank.id for tank in state.tanks}
        listed = {(site, kind, tank, *rest) for _, kind, tank, *rest in listed if tank in others}
        listed |= {
            (site, a.kind, a.tank or "", a.subject or "", a.active, a.acknowledged) for a in state.alarms
        }
    return listed
