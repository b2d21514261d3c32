"""The tables that only repeat the chain, so that it can be searched: flows, and the words of waybills."""

from collections.abc import Iterable
from contextlib import suppress

from sqlalchemy import Connection, select, text

from controller.records import chain, flows
from controller.records.chain import Record
from controller.records.database import StorageError
from controller.records.schema import records

_WITH_WAYBILL = ("operation_opened", "operation_closed", "operation_corrected")
_LEAST_INDEXED_LETTERS = 3


def add(connection: Connection, sealed: Iterable[Record]) -> None:
    for record in sealed:
        if record.kind == flows.METERED:
            flows.index(connection, record)
        elif record.kind in _WITH_WAYBILL:
            _add_words(connection, record)


def build(connection: Connection) -> None:
    """From the whole chain, into empty tables. A record that was tampered with is left for `verify`."""
    query = select(records).where(records.c.kind.in_([flows.METERED, *_WITH_WAYBILL]))
    for row in connection.execute(query.order_by(records.c.sequence)).mappings():
        with suppress(StorageError, AttributeError, KeyError, TypeError, ValueError):
            add(connection, [chain.record_of(row)])


def find_operations(connection: Connection, words: str, before: int, limit: int) -> list[int]:
    """Newest first, those whose act, waybill or counterparty has or had each of these words in it."""
    parts = _folded(words).split()
    indexed = [part.replace('"', '""') for part in parts if len(part) >= _LEAST_INDEXED_LETTERS]
    values = {f"part{place}": part for place, part in enumerate(parts)}
    conditions = ["rowid < :before", *(f"instr(words, :{name})" for name in values)]
    if indexed:
        conditions.append("operation_words MATCH :match")
        values["match"] = " ".join(f'"{part}"' for part in indexed)
    query = f"SELECT rowid FROM operation_words WHERE {' AND '.join(conditions)} ORDER BY 1 DESC LIMIT :limit"
    return list(connection.scalars(text(query), {**values, "before": before, "limit": limit}))


def _add_words(connection: Connection, record: Record) -> None:
    number, waybill = record.body.get("operation", record.sequence), record.body.get("waybill", {})
    known = connection.scalar(text("SELECT words FROM operation_words WHERE rowid = :n"), {"n": number})
    lines = known.split("\n") if known else [str(record.body.get("act_number") or number)]
    given = (_folded(waybill.get(key) or "") for key in ("number", "counterparty"))
    if (words := "\n".join(dict.fromkeys([*lines, *filter(None, given)]))) != known:
        connection.execute(
            text("INSERT OR REPLACE INTO operation_words(rowid, words) VALUES (:n, :words)"),
            {"n": number, "words": words},
        )


def _folded(words: str) -> str:
    return words.casefold().replace("ё", "е").replace("\0", " ")
