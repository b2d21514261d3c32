"""Whether a site's records form one unbroken chain, and which of its numbers have not arrived."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, select

from calc.message import Message, say
from controller.gather.schema import faults, gaps, records
from controller.gather.sql import insert_new
from controller.hosts.mqtt.spans import Spans
from controller.records.chain import ORIGIN
from controller.records.chain_check import RECOVERED

_RENUMBERED_BEYOND = 10**8
"""A site that has lost its database numbers its samples from the time in milliseconds, which is no gap."""


def check_chain(
    connection: Connection, site: str, arrived: Sequence[Mapping[str, Any]], now: datetime
) -> Iterator[Message]:
    """Check records that are now stored against their neighbours, whichever came first. Gives new faults."""
    near = {row["sequence"] + step for row in arrived for step in (-1, 0, 1)}
    links: dict[int, dict[str, str]] = defaultdict(dict, {ORIGIN.sequence: {ORIGIN.hash: ""}})
    query = select(records.c.sequence, records.c.hash, records.c.previous)
    for sequence, seal, previous in connection.execute(
        query.where(records.c.site == site, records.c.sequence.in_(near), records.c.intact)
    ):
        links[sequence][seal] = previous

    found = {(row["sequence"], "seal") for row in arrived if not row["intact"]}
    for sequence in near - {ORIGIN.sequence}:
        if len(links[sequence]) > 1:
            found.add((sequence, "fork"))
        elif links[sequence - 1] and not set(links[sequence].values()) <= links[sequence - 1].keys():
            found.add((sequence, "link"))
    if found:
        known = select(faults.c.sequence, faults.c.fault).where(
            faults.c.site == site, faults.c.sequence.in_(near)
        )
        new = sorted(found - {(sequence, fault) for sequence, fault in connection.execute(known)})
        insert_new(
            connection, faults, [{"site": site, "sequence": n, "fault": f, "found_at": now} for n, f in new]
        )
        yield from (_fault_text(site, *fault) for fault in new)


def follow_numbers(
    connection: Connection, site: str, stream: str, last: int | None, arrived: Sequence[int]
) -> Iterator[Message]:
    """Bring the gaps up to date, given the `last` number before these. Gives what has changed.

    Records are owed from the first. Samples are pruned at the site, so they are owed from the first to come.
    """
    numbers = sorted(set(arrived))
    if last is None:
        last = 0 if stream == "records" else numbers[0] - 1
    if (numbers[0], numbers[-1]) == (last + 1, last + len(numbers)):
        return
    own = (gaps.c.site == site, gaps.c.stream == stream)
    stored = select(gaps.c.first_missing, gaps.c.last_missing).where(*own).order_by(gaps.c.first_missing)
    missing = Spans(connection.execute(stored))
    before, opened = list(missing.spans), []
    for number in numbers:
        if number > last + 1 and (stream == "records" or number - last < _RENUMBERED_BEYOND):
            opened.append((last + 1, number - 1))
        missing.discard(number, number)
        last = max(last, number)
    if missing.spans + opened == before:
        return

    declared = _declared_losses(connection, site) if stream == "records" else []
    is_declared = {
        (first, end): any(start <= first and end <= stop for start, stop in declared)
        for first, end in missing.spans + opened
    }
    connection.execute(delete(gaps).where(*own))
    columns = ("first_missing", "last_missing", "declared")
    rows = [
        dict(zip(columns, (*gap, flag), strict=True), site=site, stream=stream)
        for gap, flag in is_declared.items()
    ]
    insert_new(connection, gaps, rows)
    yield from (_gap_text(site, stream, *gap, is_declared[gap]) for gap in opened)
    if not is_declared:
        yield say("{site}: the gaps in {stream} are filled", site=site, stream=stream)


def _declared_losses(connection: Connection, site: str) -> list[tuple[int, int]]:
    query = select(records.c.body).where(
        records.c.kind == RECOVERED, records.c.site == site, records.c.intact
    )
    losses = []
    for body in connection.scalars(query):
        with suppress(KeyError, TypeError, ValueError):
            losses += [(int(first), int(last)) for first, last in json.loads(body)["missing"]]
    return losses


def _gap_text(site: str, stream: str, first: int, last: int, declared: bool) -> Message:
    gap = say(
        "{site}: a gap in {stream}, from {first} to {last}", site=site, stream=stream, first=first, last=last
    )
    return say("{gap}; the site has declared them lost", gap=gap) if declared else gap


def _fault_text(site: str, sequence: int, fault: str) -> Message:
    texts = {
        "seal": say("record {sequence} differs from its seal", sequence=sequence),
        "link": say("record {sequence} does not follow from the one before it", sequence=sequence),
        "fork": say(
            "two different records are numbered {sequence}; check that no two sites share an id",
            sequence=sequence,
        ),
    }
    return say("{site}: the chain is broken: {fault}", site=site, fault=texts[fault])
