"""Everything that can be read from the database, with or without a running service."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, func, literal_column, select

from calc.message import say
from config.problems import BadInputError, Problem
from config.site import Site
from controller.records import bookmarks, chain, head_file, history, revisions, samples, schema
from controller.records.chain import Head, Record
from controller.records.chain_check import ChainCheck, check_chain
from controller.records.database import FILE_NAME, Database, StorageError
from controller.records.history import Point
from controller.records.samples import Sample
from controller.records.schema import records

_LARGEST_SEQUENCE = 2**63 - 1
_PAGE = 500


class Archive:
    """Any thread may call any method, and each raises `StorageError` if the database cannot answer."""

    def __init__(self, site_path: Path, database: Database | StorageError) -> None:
        self._site_path = site_path
        self._opened = database

    @property
    def _database(self) -> Database:
        opened = self._opened
        if isinstance(opened, StorageError):
            raise StorageError(opened.message)
        return opened

    # The chain.

    def head(self) -> Head:
        with self._database.reading() as connection:
            return chain.head(connection)

    def record(self, sequence: int) -> Record | None:
        found = self.records(after=sequence - 1, before=sequence + 1)
        return found[0] if found else None

    def records(
        self,
        *,
        kinds: Collection[str] | None = None,
        except_kinds: Collection[str] = (),
        tank: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
        where: Mapping[str, str | int] | None = None,
        after: int = 0,
        before: int = _LARGEST_SEQUENCE,
        newest_first: bool = False,
        limit: int | None = None,
    ) -> list[Record]:
        """Those that meet every condition, in the order of their sequence numbers.

        `since` ≤ time < `until`, and `after` < sequence < `before`. `where` gives values that fields of the
        body must have. The field `operation` has an index; with another, give `kinds` too.
        """
        conditions: list[ColumnElement[bool]] = [
            _field(name) == value for name, value in (where or {}).items()
        ]
        if kinds is not None:
            conditions.append(records.c.kind.in_(kinds))
        if except_kinds:
            conditions.append(records.c.kind.not_in(except_kinds))
        if tank is not None:
            conditions.append(records.c.tank == tank)
        if since:
            conditions.append(records.c.time >= chain.time_text(since))
        if until:
            conditions.append(records.c.time < chain.time_text(until))
        if after > 0:
            conditions.append(records.c.sequence > min(after, _LARGEST_SEQUENCE))
        if before < _LARGEST_SEQUENCE:
            conditions.append(records.c.sequence < max(before, 0))
        order = records.c.sequence.desc() if newest_first else records.c.sequence
        with self._database.reading() as connection:
            rows = connection.execute(select(records).where(*conditions).order_by(order).limit(limit))
            return [chain.record_of(row) for row in rows.mappings().all()]

    def each_record(self, **conditions: Any) -> Iterator[Record]:
        """The same, oldest first and a page at a time, for when there may be years of them."""
        while page := self.records(**conditions, limit=_PAGE):
            yield from page
            conditions["after"] = page[-1].sequence

    def count_records_after(self, sequence: int) -> int:
        with self._database.reading() as connection:
            return connection.scalar(select(func.count()).where(records.c.sequence > sequence)) or 0

    def check_chain(self) -> ChainCheck:
        database = self._database
        return check_chain(database, head_file.read(database.path.parent))

    def site_at(self, revision: str) -> Site:
        """The settings, tables and profiles of a revision, each checked against its hash."""
        with self._database.reading() as connection:
            return revisions.site_at(connection, revision, self._site_path)

    # The samples.

    def history(self, tank: str, start: datetime, end: datetime, points: int) -> list[Point]:
        """At most `points`, and `history.MAX_POINTS`, at even steps from `start` to `end` inclusive."""
        with self._database.reading() as connection:
            return history.trend(connection, tank, start, end, points)

    def export(self, tank: str, start: datetime, end: datetime) -> Iterator[Point]:
        """Every sample, if the span is within the last 35 days, and else a point every 15 minutes."""
        return history.export(self._database, tank, start, end)

    def samples_after(self, sequence: int, limit: int) -> list[Sample]:
        with self._database.reading() as connection:
            return samples.after(connection, sequence, limit)

    def count_samples_after(self, sequence: int) -> int:
        with self._database.reading() as connection:
            return samples.count_after(connection, sequence)

    def cursor(self, name: str) -> int:
        """What `Recorder.set_cursor` last stored under this name, or 0."""
        with self._database.reading() as connection:
            return int(bookmarks.read(connection, f"cursor:{name}", 0))


@contextmanager
def open_archive(site: Site) -> Iterator[Archive]:
    """The site's database, read-only. The service may be running or not."""
    with open_read_only(site.data_dir / FILE_NAME) as database:
        if database.version() != schema.VERSION:
            raise StorageError(say("the database is empty or from an older release; run the service once"))
        yield Archive(site.path, database)


def open_read_only(path: Path) -> closing[Database]:
    if not path.is_file():
        raise BadInputError(Problem(str(path), "", say("there is no database here; run the service first")))
    return closing(Database(path, writable=False))


def _field(name: str) -> ColumnElement[Any]:
    """Spelt out, since SQLite does not match a bound parameter to an index."""
    if not re.fullmatch(r"[\w.]+", name):
        raise ValueError(f"{name!r} is not the name of a field")
    return func.json_extract(records.c.body, literal_column(f"'$.{name}'"))
