"""Everything that can be read from the database, with or without a running service."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, func, literal_column, select

from calc.message import say
from config.problems import BadInputError, Problem
from config.site import Site
from controller.records import bookmarks, chain, flows, head_file, history, indexes, means, revisions, samples
from controller.records.chain import Head, Record
from controller.records.chain_check import ChainCheck, check_chain
from controller.records.database import FILE_NAME, Database, StorageError
from controller.records.flows import Flow, FlowSum
from controller.records.history import Point
from controller.records.means import Mean
from controller.records.samples import Sample
from controller.records.schema import records
from controller.records.timeline import Timeline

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
        meeting: Iterable[ColumnElement[bool]] = (),
        after: int = 0,
        before: int = _LARGEST_SEQUENCE,
        newest_first: bool = False,
        limit: int | None = None,
    ) -> list[Record]:
        """Those that meet every condition, in the order of their sequence numbers.

        `since` ≤ time < `until`, and `after` < sequence < `before`. `where` gives values that fields of the
        body must have. The fields `operation` and `record` have indexes; with another, give `kinds` too.
        `meeting` has further conditions, from `search.py`.
        """
        conditions: list[ColumnElement[bool]] = [
            body_field(name) == value for name, value in (where or {}).items()
        ]
        conditions += meeting
        if kinds is not None:
            # As an expression it has no index, which leaves SQLite the better one.
            kind = records.c.kind + "" if where and "operation" in where else records.c.kind
            conditions.append(kind.in_(kinds))
        if except_kinds:
            conditions.append(records.c.kind.not_in(except_kinds))
        if tank is not None:
            conditions.append(records.c.tank == tank)
        if since or until:
            conditions += _within(records.c.time + "", since, until)
        if since:
            first, last = self.numbers_within(since, until)
            after, before = max(after, first - 1), min(before, last + 1)
        if after > 0:
            conditions.append(records.c.sequence > min(after, _LARGEST_SEQUENCE))
        if before < _LARGEST_SEQUENCE:
            conditions.append(records.c.sequence < max(before, 0))
        order = records.c.sequence.desc() if newest_first else records.c.sequence
        with self._database.reading() as connection:
            rows = connection.execute(select(records).where(*conditions).order_by(order).limit(limit))
            return [chain.record_of(row) for row in rows.mappings().all()]

    def latest(self, **conditions: Any) -> Record | None:
        """It never fails: a record that was tampered with is for `verify` to name."""
        with suppress(StorageError):
            return next(iter(self.records(**conditions, newest_first=True, limit=1)), None)
        return None

    def numbers_within(self, since: datetime, until: datetime | None) -> tuple[int, int]:
        """The first and the last, so that a query of one kind need not walk through years of that kind."""
        number = records.c.sequence + 0
        query = select(func.min(number), func.max(number)).where(*_within(records.c.time, since, until))
        with self._database.reading() as connection:
            first, last = connection.execute(query).one()
        return first or 0, last or 0

    def each_record(self, **conditions: Any) -> Iterator[Record]:
        """The same, oldest first and a page at a time, for when there may be years of them."""
        while page := self.records(**conditions, limit=_PAGE):
            yield from page
            conditions["after"] = page[-1].sequence

    def count_records_after(self, sequence: int) -> int:
        with self._database.reading() as connection:
            return connection.scalar(select(func.count()).where(records.c.sequence > sequence)) or 0

    def check_pages(self) -> None:
        self._database.check_pages()

    def check_chain(self) -> ChainCheck:
        database = self._database
        return check_chain(database, head_file.read(database.path.parent))

    def site_at(self, revision: str) -> Site:
        """The settings, tables and profiles of a revision, each checked against its hash."""
        with self._database.reading() as connection:
            return revisions.site_at(connection, revision, self._site_path)

    def timeline(self) -> Timeline:
        with self._database.reading() as connection:
            return Timeline(connection)

    def first_after(self, timeline: Timeline, moment: datetime, kinds: Collection[str]) -> int | None:
        with self._database.reading() as connection:
            return timeline.first_after(connection, moment, kinds)

    def far_ahead(self, now: datetime, *, trust_now: bool = False) -> int | None:
        with self._database.reading() as connection:
            return Timeline(connection).far_ahead(connection, now, trust_now=trust_now)

    def find_operations(self, words: str, before: int, limit: int) -> list[int]:
        with self._database.reading() as connection:
            return indexes.find_operations(connection, words, min(max(before, 0), _LARGEST_SEQUENCE), limit)

    # The metered flows.

    def flows(self, tank: str, since: datetime, until: datetime, limit: int | None = None) -> list[Flow]:
        """In the order of their times, with `since` < time ≤ `until`."""
        with self._database.reading() as connection:
            return flows.between(connection, tank, since, until, limit)

    def latest_flows(self, tank: str, limit: int) -> list[Flow]:
        with self._database.reading() as connection:
            return flows.latest(connection, tank, limit)

    def flows_by_reference(self, tank: str, references: Collection[str]) -> dict[str, Flow]:
        with self._database.reading() as connection:
            return flows.by_reference(connection, tank, references)

    def flows_of_record(self, record: Record) -> dict[str, Flow]:
        """What the index has of a batch, by reference."""
        with self._database.reading() as connection:
            return flows.of_record(connection, record)

    def flow_sums(self, tank: str, after: int, before: int) -> list[FlowSum]:
        with self._database.reading() as connection:
            return flows.sums(connection, tank, after, before) if self._has_flows else []

    def metered_t(self, tank: str, since: datetime, until: datetime, before: int) -> float:
        with self._database.reading() as connection:
            return flows.mass_between(connection, tank, since, until, before)

    def count_flows(self, before: int) -> int:
        with self._database.reading() as connection:
            return flows.count(connection, before) if self._has_flows else 0

    @cached_property
    def _has_flows(self) -> bool:
        """A database of release 1.0.0 is verified as it is."""
        return self._database.version() != "0001"

    # The samples.

    def history(self, tank: str, start: datetime, end: datetime, points: int) -> list[Point]:
        """At most `points`, and `history.MAX_POINTS`, at even steps from `start` to `end` inclusive."""
        with self._database.reading() as connection:
            return history.trend(connection, tank, start, end, points)

    def export(self, tank: str, start: datetime, end: datetime) -> Iterator[Point]:
        """Every sample, if the span is within the last 35 days, and else a point every 15 minutes."""
        return history.export(self._database, tank, start, end)

    def means(self, tank: str, start: datetime, end: datetime, step_s: int = 600) -> list[Mean]:
        with self._database.reading() as connection:
            return means.means(connection, tank, start, end, step_s)

    def samples_between(self, tank: str, start: datetime, end: datetime) -> list[Sample]:
        with self._database.reading() as connection:
            return samples.between(connection, tank, start, end)

    def samples_after(self, sequence: int, limit: int) -> list[Sample]:
        with self._database.reading() as connection:
            return samples.after(connection, sequence, limit)

    def count_samples_after(self, sequence: int) -> int:
        with self._database.reading() as connection:
            return samples.count_after(connection, sequence)

    def cursor(self, name: str) -> int:
        """What `Recorder.set_cursor` last stored under this name, or 0."""
        return int(self.bookmark(f"cursor:{name}", 0))

    def bookmark(self, name: str, default: Any) -> Any:
        """What `Recorder.set_bookmarks` last stored under this name."""
        with self._database.reading() as connection:
            return bookmarks.read(connection, name, default)


@contextmanager
def open_archive(site: Site) -> Iterator[Archive]:
    """The site's database, read-only. The service may be running or not."""
    with open_read_only(site.data_dir / FILE_NAME) as database:
        if database.version() is None:
            raise StorageError(say("the database is empty; run the service once"))
        yield Archive(site.path, database)


def open_read_only(path: Path) -> closing[Database]:
    if not path.is_file():
        raise BadInputError(Problem(str(path), "", say("there is no database here; run the service first")))
    return closing(Database(path, writable=False))


def _within(time: ColumnElement[Any], since: datetime | None, until: datetime | None) -> list[Any]:
    bounds = (since and time >= chain.time_text(since), until and time < chain.time_text(until))
    return [bound for bound in bounds if bound is not None]


def body_field(name: str) -> ColumnElement[Any]:
    """Spelt out, since SQLite does not match a bound parameter to an index."""
    if not re.fullmatch(r"[\w.]+", name):
        raise ValueError(f"{name!r} is not the name of a field")
    return func.json_extract(records.c.body, literal_column(f"'$.{name}'"))
