"""Whether the stored chain is the one that was sealed."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, select

from calc.message import Message, say
from controller.records import chain
from controller.records.chain import ORIGIN, Head
from controller.records.database import Database, StorageError
from controller.records.schema import enclosures, records

RECOVERED = "database_recovered"
"""The kind of record that owns up to lost ones: `missing` in its body lists their first and last numbers."""

_PAGE = 2000


@dataclass(frozen=True)
class Fault:
    sequence: int
    message: Message


@dataclass(frozen=True)
class Gap:
    """Records that the service knows to be lost. `cause` is `damaged`, `restored` or `missing`."""

    first: int
    last: int
    cause: str

    @property
    def message(self) -> Message:
        causes = {
            "damaged": say("the database was damaged"),
            "restored": say("the database was restored from a backup"),
        }
        return say(
            "no records are kept from {first} to {last}: {cause}",
            first=self.first,
            last=self.last,
            cause=causes.get(self.cause, say("the service found them gone")),
        )


@dataclass(frozen=True)
class ChainCheck:
    """`count` records, up to `head`, are as sealed. `fault` is the first one that differs or is missing."""

    count: int
    head: Head
    gaps: tuple[Gap, ...]
    fault: Fault | None


def is_backup(connection: Connection) -> bool:
    """True of a restored database too, until the service first runs on it."""
    return connection.scalar(select(enclosures.c.name).limit(1)) is not None


def check_chain(database: Database, noted: Head | None) -> ChainCheck:
    """`noted` is the head as it was written down outside the database before this call."""
    with database.reading() as connection:
        gaps = _declared_gaps(connection)
        if is_backup(connection):
            noted = None
    count, head, fault = 0, ORIGIN, None
    for row in _rows(database):
        if fault := _fault(row, head, gaps, noted):
            break
        count, head = count + 1, Head(row["sequence"], row["hash"])
    if not fault and noted and noted.sequence > head.sequence:
        fault = _missing(head.sequence + 1)
    return ChainCheck(count, head, gaps, fault)


def _rows(database: Database) -> Iterator[Mapping[Any, Any]]:
    page = first = select(records).order_by(records.c.sequence).limit(_PAGE)
    while True:
        with database.reading() as connection:
            rows = connection.execute(page).mappings().all()
        if not rows:
            return
        yield from rows
        page = first.where(records.c.sequence > rows[-1]["sequence"])


def _declared_gaps(connection: Connection) -> tuple[Gap, ...]:
    gaps: list[Gap] = []
    for row in connection.execute(select(records).where(records.c.kind == RECOVERED)).mappings():
        # One that was tampered with excuses nothing, and is named when its turn comes.
        with suppress(StorageError, KeyError, TypeError, ValueError):
            if chain.seal_of(row) == row["hash"]:
                body = chain.record_of(row).body
                gaps += [Gap(int(first), int(last), body["cause"]) for first, last in body["missing"]]
    return tuple(sorted(gaps, key=lambda gap: gap.first))


def _fault(row: Mapping[Any, Any], head: Head, gaps: tuple[Gap, ...], noted: Head | None) -> Fault | None:
    sequence, expected = row["sequence"], head.sequence + 1
    for gap in gaps:
        if gap.first <= expected <= gap.last:
            expected = gap.last + 1
    if sequence > expected:
        return _missing(expected)
    if chain.seal_of(row) != row["hash"] or (
        noted and noted.sequence == sequence and noted.hash != row["hash"]
    ):
        return _differs(sequence)
    if sequence == head.sequence + 1 and row["previous"] != head.hash:
        # This one is whole, so the one before it was changed and given a new hash.
        return _differs(head.sequence or sequence)
    return None


def _missing(sequence: int) -> Fault:
    return Fault(sequence, say("record {sequence} is missing", sequence=sequence))


def _differs(sequence: int) -> Fault:
    return Fault(sequence, say("record {sequence} differs from its seal", sequence=sequence))
