"""Opening the database, whatever became of it: new, sound, damaged, gone, or put back from a backup."""

import shutil
from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Table, delete, func, insert, select

from calc.message import Message, say
from controller.events import Event
from controller.records import chain, head_file, indexes, samples, schema
from controller.records.archive import Archive
from controller.records.chain import ORIGIN
from controller.records.chain_check import RECOVERED, is_backup
from controller.records.database import FILE_NAME, DamagedError, Database, StorageError
from controller.records.files import aside_name, discard, put_in_place, set_aside

_CHECKED_UP_TO_BYTES = 64 * 2**20
"""A larger file would hold up the start. Its damage is found by the first read that meets it."""

_UNKNOWN_LOSS = 1_000_000
"""With no note of the last record, this many numbers are passed over."""

_BATCH = 2000


def open_database(data_dir: Path, now: datetime, *, damaged: bool) -> Database:
    """`damaged` says that a read or a write has found it so."""
    data_dir.mkdir(parents=True, exist_ok=True)
    path = data_dir / FILE_NAME
    if not damaged:
        with suppress(DamagedError):
            return _open(path, now)
    _rebuild(path, now)
    return _open(path, now)


def unacknowledged_loss(archive: Archive) -> Message | None:
    """Its alarm comes back at every start until someone has seen it."""
    loss = archive.latest(kinds=[RECOVERED])
    if not loss or loss.body.get("cause") == "restored":
        return None
    seen = {"alarm": "storage", "subject": "records"}
    if archive.latest(kinds=["alarm_acknowledged"], where=seen, after=loss.sequence):
        return None
    if name := loss.body.get("set_aside"):
        return say("the database was damaged and is set aside as {name}; run simon3m verify", name=name)
    return say("records are missing from the database; run simon3m verify")


def _open(path: Path, now: datetime) -> Database:
    database = Database(path, writable=True)
    try:
        database.version()
        if path.stat().st_size <= _CHECKED_UP_TO_BYTES:
            database.check_pages(quick=True)
        database.upgrade(indexes.build)
        database.run("PRAGMA journal_mode = WAL")
        with database.reading() as connection:
            restored, head = is_backup(connection), chain.head(connection)
        if restored or (head_file.read(path.parent) or ORIGIN).sequence > head.sequence:
            with database.writing() as connection:
                _own_up(connection, path.parent, now, {"cause": "restored" if restored else "missing"}, [])
    except BaseException:
        database.close()
        raise
    return database


def _rebuild(path: Path, now: datetime) -> None:
    """Copy what can still be read into a new database, which then takes the damaged one's place."""
    draft = path.with_name(f"{path.name}.new")
    discard(draft)
    tables = [schema.records, schema.files, schema.bookmarks]
    if shutil.disk_usage(path.parent).free > 2 * path.stat().st_size:
        tables += [schema.summaries, schema.samples]
    try:
        with closing(Database(draft, writable=True)) as new, closing(Database(path, writable=False)) as old:
            new.upgrade()
            with new.writing() as connection:
                for table in tables:
                    _salvage(old, connection, table)
                indexes.build(connection)
                facts = {"cause": "damaged", "set_aside": aside_name(path, "damaged", now).name}
                _own_up(connection, path.parent, now, facts, _holes(connection))
        set_aside(path, "damaged", now)
        put_in_place(draft, path)
    finally:
        discard(draft)


def _salvage(old: Database, new: Connection, table: Table) -> None:
    rows = _readable_rows(old, table)
    while batch := list(islice(rows, _BATCH)):
        new.execute(insert(table).prefix_with("OR IGNORE"), batch)


def _readable_rows(database: Database, table: Table) -> Iterator[dict[str, Any]]:
    """From the start as far as the damage, and then from the end back to it."""
    for order in (list(table.primary_key), [column.desc() for column in table.primary_key]):
        with suppress(StorageError, TypeError), database.reading() as connection:
            yield from map(dict, connection.execute(select(table).order_by(*order)).mappings())
            return


def _holes(connection: Connection) -> list[tuple[int, int]]:
    number = schema.records.c.sequence
    pairs = select(func.lag(number, 1, 0).over(order_by=number).label("before"), number).subquery()
    holes = select(pairs.c.before + 1, pairs.c.sequence - 1).where(pairs.c.sequence > pairs.c.before + 1)
    return [(first, last) for first, last in connection.execute(holes)]


def _own_up(
    connection: Connection, data_dir: Path, now: datetime, facts: dict[str, str], holes: list[tuple[int, int]]
) -> None:
    """Seal which records are gone, and go on with numbers that none of them had."""
    last, noted = chain.head(connection).sequence, head_file.read(data_dir)
    used = noted.sequence if noted else last + _UNKNOWN_LOSS
    body = {**facts, "missing": holes + ([(last + 1, used)] if used > last else []), "last_seal": noted}
    chain.append(connection, [Event(now, RECOVERED, None, None, body)], used)
    samples.skip_numbers(connection, now)
    connection.execute(delete(schema.enclosures))
