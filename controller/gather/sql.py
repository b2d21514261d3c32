"""The two statements that SQLite and PostgreSQL share but standard SQL lacks."""

from collections.abc import Mapping, Sequence

from sqlalchemy import Connection, Table
from sqlalchemy.dialects import postgresql, sqlite

Rows = Sequence[Mapping[str, object]]


def insert_new(connection: Connection, table: Table, rows: Rows) -> None:
    """A row whose key is there already is passed over."""
    if rows:
        connection.execute(_insert(connection, table).on_conflict_do_nothing(), rows)


def insert_or_update(connection: Connection, table: Table, rows: Rows) -> None:
    if rows:
        statement = _insert(connection, table)
        others = {c.name: statement.excluded[c.name] for c in table.columns if not c.primary_key}
        connection.execute(
            statement.on_conflict_do_update(index_elements=table.primary_key, set_=others), rows
        )


def _insert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)
