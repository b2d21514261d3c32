import json

import pytest
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import Engine, NullPool, create_engine, event

from controller.records.database import MAX_WAL_BYTES
from controller.records.revisions import file_hash


def test_the_migrations_make_what_a_new_database_has(store, tmp_path):
    def layout(connection):
        rows = connection.exec_driver_sql("SELECT name, sql FROM sqlite_master WHERE name NOT LIKE 'alem%'")
        return dict(rows.all()), MigrationContext.configure(connection).get_current_heads()

    migrated = create_engine(f"sqlite:///{tmp_path / 'migrated.db'}", poolclass=NullPool)
    new = create_engine(f"sqlite:///{store.path}", poolclass=NullPool)
    with migrated.begin() as one, new.connect() as other:
        config = Config(attributes={"connection": one})
        config.set_main_option("script_location", "controller.records:migrations")
        command.upgrade(config, "head")
        assert layout(one) == layout(other)


@pytest.mark.parametrize(
    "conditions",
    [
        {"kinds": ["a", "b"]},
        {"tank": "1"},
        {"kinds": ["a"], "tank": "1"},
        {"where": {"operation": 3}},
        {"after": 3},
    ],
)
def test_a_query_uses_an_index(store, conditions):
    statements = []

    def note(_connection, _cursor, statement, parameters, *_):
        statements.append((statement, parameters))

    event.listen(Engine, "before_cursor_execute", note)
    try:
        store.recorder.records(**conditions, newest_first=True, limit=10)
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    statement, parameters = statements[-1]
    assert store.sql(f"EXPLAIN QUERY PLAN {statement}", *parameters)[0][-1].startswith("SEARCH")


def test_the_log_shrinks_after_a_burst(store):
    log = store.path.with_name(f"{store.path.name}-wal")
    store.seal(text="x" * 2 * MAX_WAL_BYTES)
    assert log.stat().st_size > MAX_WAL_BYTES
    store.seal(2)
    assert log.stat().st_size <= MAX_WAL_BYTES


def test_a_table_that_release_1_stored_is_read_as_it_was_then(store):
    table = (
        "Резервуар №;217\nВысота, мм;200\nУровень, см;Вместимость, м3\n0;0\n20;3,724\n300;50,000\n".encode()
    )
    files = {**store.site.files, "table.csv": table}
    listing = {
        "site": file_hash(store.site.text.encode()),
        "files": {n: file_hash(c) for n, c in files.items()},
    }
    for content in (json.dumps(listing).encode(), table):
        store.sql("INSERT INTO files VALUES (?, ?)", file_hash(content), content)
    site = store.recorder.site_at(file_hash(json.dumps(listing).encode()))
    assert site.tanks["1"].table.volume_m3(200) == 3724
