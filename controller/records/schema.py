"""The tables, as the newest migration leaves them."""

from sqlalchemy import Column, Connection, Float, Index, Integer, LargeBinary, MetaData, Table, Text, text

VERSION = "0002"

VALUES = (
    "level_mm",
    "water_level_mm",
    "density_kg_m3",
    "temperature_c",
    "volume_m3",
    "mass_t",
    "mass_error_pct",
)
PER_UNIT = 1000
"""Values are stored as whole thousandths, which take 3 bytes where a float takes 8."""

PARTS = ("min", "max", "sum", "count")

metadata = MetaData()

# The hash chain. `time` is ISO 8601 in UTC, and `body` is JSON.
records = Table(
    "records",
    metadata,
    Column("sequence", Integer, primary_key=True),
    Column("time", Text, nullable=False, index=True),
    Column("kind", Text, nullable=False, index=True),
    Column("tank", Text, index=True),
    Column("who", Text),
    Column("body", Text, nullable=False),
    Column("previous", Text, nullable=False),
    Column("hash", Text, nullable=False),
    Index("ix_records_tank_kind", "tank", "kind"),
    Index("ix_records_operation", text("json_extract(body, '$.operation')")),
    Index("ix_records_voided", text("json_extract(body, '$.record')")),
)

# Site files, tables and profiles, and the lists of them that are revisions, each under its SHA-256.
files = Table(
    "files",
    metadata,
    Column("hash", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

# `round` counts the times that the depot was sampled. It is the age that no clock can falsify.
# Time leads the index, so that one round of all the tanks rewrites one page of it.
samples = Table(
    "samples",
    metadata,
    Column("sequence", Integer, primary_key=True),
    Column("round", Integer, nullable=False),
    Column("time_ms", Integer, nullable=False),
    Column("tank", Text, nullable=False),
    Column("quality", Integer, nullable=False),
    Column("flags", Text, nullable=False),
    *(Column(name, Integer) for name in VALUES),
    Index("ix_samples_time_tank", "time_ms", "tank"),
)

summaries = Table(
    "summaries",
    metadata,
    Column("period_s", Integer, primary_key=True),
    Column("tank", Text, primary_key=True),
    Column("time_ms", Integer, primary_key=True),
    Column("round", Integer, nullable=False),
    Column("quality", Integer, nullable=False),
    *(Column(f"{name}_{part}", Integer) for name in VALUES for part in PARTS),
    sqlite_with_rowid=False,
)

# An index of the `metered` records; `flows.Flow` explains the columns. The other index of the chain is the
# full-text table `operation_words`, which SQLAlchemy cannot describe: see `indexes.py`.
flows = Table(
    "flows",
    metadata,
    Column("tank", Text, nullable=False),
    Column("reference", Text, nullable=False),
    Column("record", Integer, nullable=False),
    Column("follows", Integer, nullable=False),
    Column("operation", Integer),
    Column("time_ms", Integer, nullable=False),
    Column("volume_l", Float),
    Column("mass_t", Float, nullable=False),
    Column("source", Text, nullable=False),
    Index("ix_flows_reference", "tank", "reference", unique=True),
    Index("ix_flows_record", "tank", "record"),
    Index("ix_flows_time", "tank", "time_ms"),
)

# How far each reader has come, as JSON.
bookmarks = Table(
    "bookmarks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
    sqlite_with_rowid=False,
)

# The files that a restore needs beside the database. Only a backup has any.
enclosures = Table(
    "enclosures",
    metadata,
    Column("name", Text, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)


def create(connection: Connection) -> None:
    """Give a new database what the migrations would, and mark it with their version as Alembic does."""
    metadata.create_all(connection, checkfirst=False)
    connection.exec_driver_sql("CREATE VIRTUAL TABLE operation_words USING fts5(words, tokenize = 'trigram')")
    connection.exec_driver_sql("CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL PRIMARY KEY)")
    connection.exec_driver_sql("INSERT INTO alembic_version VALUES (?)", (VERSION,))
