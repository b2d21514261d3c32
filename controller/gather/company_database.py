"""The one database of all the sites. A batch is one transaction, and storing it twice changes nothing."""

import hashlib
import secrets
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, column, create_engine, inspect, make_url, select, table
from sqlalchemy.exc import ArgumentError, DataError

from calc.message import Message, RefusedError, say
from config.problems import BadInputError, Problem
from controller.gather import schema
from controller.gather.arrivals import Arrival, PublishedState, SiteNews, sort_out
from controller.gather.continuity import check_chain, follow_numbers
from controller.gather.sql import insert_new, insert_or_update
from controller.gather.states import store_states

_KEPT_OF_A_REJECTED_BYTES = 1_000_000
# Without these, a server that has vanished from the network is waited for for a quarter of an hour.
_POSTGRESQL_PATIENCE = {"connect_timeout": "10", "tcp_user_timeout": "30000", "keepalives_idle": "20"}


class CompanyDatabase:
    """Each method raises SQLAlchemy's `DBAPIError` while the database cannot answer."""

    def __init__(self, url: str) -> None:
        self._engine = _engine(url)

    def prepare(self) -> str:
        """Make what is missing. It gives the client id under which a broker queues for this database."""
        with self._engine.begin() as connection:
            _refuse_strangers(connection)
            if connection.dialect.name == "sqlite":
                # So that Grafana's reading never holds up a write.
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            schema.metadata.create_all(connection)
            existing = inspect(connection).get_view_names()
            for name, query in schema.views(connection.dialect.name).items():
                if name not in existing:
                    connection.exec_driver_sql(f"CREATE VIEW {name} AS {query}")
            own = {"version": schema.VERSION, "client_id": f"gather{secrets.token_hex(8)}"}
            insert_new(connection, schema.gather, [own])
            return str(connection.scalar(select(schema.gather.c.client_id)))

    def store(self, arrivals: list[Arrival], now: datetime) -> list[Message]:
        """Commit them, and give what a person should hear of. No message can hold up the others."""
        try:
            return self._commit(*sort_out(arrivals, now), now)
        except (DataError, UnicodeError) as error:
            if len(arrivals) > 1:
                return [finding for arrival in arrivals for finding in self.store([arrival], now)]
            return self._commit({}, [(arrivals[0], cause_of(error))], now)

    def silent_sites(self) -> set[str]:
        with self._engine.connect() as connection:
            return set(
                connection.scalars(
                    select(column("site")).select_from(table("site_status")).where(column("silent"))
                )
            )

    def close(self) -> None:
        self._engine.dispose()

    def _commit(
        self, news: Mapping[str, SiteNews], unreadable: list[tuple[Arrival, str]], now: datetime
    ) -> list[Message]:
        with self._engine.begin() as connection:
            return [*_store_news(connection, news, now), *_reject(connection, unreadable, now)]


def cause_of(error: Exception) -> str:
    """The driver's own first line, without the statement and its thousands of values."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _store_news(connection: Connection, news: Mapping[str, SiteNews], now: datetime) -> Iterator[Message]:
    sites: dict[str, dict[str, Any]] = {
        site: dict.fromkeys(schema.sites.c.keys()) | {"site": site} for site in news
    }
    known = select(schema.sites).where(schema.sites.c.site.in_(news)).order_by(schema.sites.c.site)
    sites |= {row["site"]: dict(row) for row in connection.execute(known.with_for_update()).mappings()}

    samples = [
        {
            "site": site,
            "tank": sample.tank,
            "time": sample.time,
            "sequence": sample.sequence,
            **sample.columns,
        }
        for site, own in news.items()
        for sample in own.samples
    ]
    insert_new(connection, schema.samples, samples)
    insert_new(
        connection, schema.records, [r | {"site": site} for site, own in news.items() for r in own.records]
    )
    store_states(
        connection, {site: new for site, own in news.items() if (new := _take_up(sites[site], own, now))}
    )
    for site, own in news.items():
        if own.records:
            yield from check_chain(connection, site, own.records, now)
        for stream, last, numbers in (
            ("records", "last_record", [row["sequence"] for row in own.records if row["intact"]]),
            ("samples", "last_sample", [sample.sequence for sample in own.samples]),
        ):
            if numbers:
                yield from follow_numbers(connection, site, stream, sites[site][last], numbers)
                sites[site][last] = max(sites[site][last] or 0, *numbers)
    insert_or_update(connection, schema.sites, list(sites.values()))


def _take_up(row: dict[str, Any], news: SiteNews, now: datetime) -> list[PublishedState]:
    """Bring a row of `sites` up to date, and give the states that are news.

    A live state always is, whatever the site's clock has done; a retained one only if it is the newest.
    """
    newest = _in_utc(row["state_time"])
    states = [s for s, retained in news.states.values() if not (retained and newest and s.time <= newest)]
    row["status"] = news.status or row["status"]
    row["heard_at"] = news.heard_at or row["heard_at"]
    for state in states:
        row |= {
            "name": state.name,
            "state_time": state.time,
            "heard_at": row["heard_at"] or min(state.time, now),
        }
    return states


def _in_utc(time: datetime | None) -> datetime | None:
    """SQLite keeps no zone."""
    return time.replace(tzinfo=UTC) if time and not time.tzinfo else time


def _reject(
    connection: Connection, unreadable: list[tuple[Arrival, str]], now: datetime
) -> Iterator[Message]:
    for (topic, payload, _), reason in unreadable:
        topic, reason = (ascii(text[:200])[1:-1] for text in (topic, reason))
        row = {
            "received_at": now,
            "topic": topic,
            "payload": payload[:_KEPT_OF_A_REJECTED_BYTES],
            "reason": reason,
        }
        insert_new(
            connection,
            schema.rejected,
            [row | {"sha256": hashlib.sha256(topic.encode() + payload).hexdigest()}],
        )
        yield say(
            "{topic}: a message is set aside in the table rejected: {reason}", topic=topic, reason=reason
        )


def _engine(text: str) -> Engine:
    """No refusal quotes the URL, which may hold a password."""
    try:
        url = make_url(text.replace("postgres://", "postgresql://", 1))
    except (ArgumentError, ValueError):
        url = None
    if not url or url.get_backend_name() not in schema.DIALECTS or (url.database or ":memory:") == ":memory:":
        raise RefusedError(say("Give the database as sqlite:///FILE or postgresql://USER@HOST/DATABASE"))
    if url.get_backend_name() == "sqlite":
        if not (folder := Path(url.database or "").parent).is_dir():
            raise BadInputError(
                Problem(str(folder), "", say("there is no such folder; create it, or choose another"))
            )
        return create_engine(url.set(drivername="sqlite"))
    return create_engine(
        url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_PATIENCE, **url.query})
    )


def _refuse_strangers(connection: Connection) -> None:
    inspector = inspect(connection)
    names = set(inspector.get_table_names())
    if (
        schema.gather.name in names
        and (connection.scalar(select(schema.gather.c.version)) or 0) > schema.VERSION
    ):
        raise RefusedError(say("This database was made by a later release; upgrade simon3m"))
    for name in sorted(names & schema.metadata.tables.keys()):
        if not {c["name"] for c in inspector.get_columns(name)} >= set(schema.metadata.tables[name].c.keys()):
            raise RefusedError(
                say(
                    "The database has a table {name} of another program's; give gather a database of its own",
                    name=name,
                )
            )
