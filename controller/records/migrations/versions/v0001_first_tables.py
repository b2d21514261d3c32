"""The first tables."""

from alembic import op
from sqlalchemy import Column, Integer, LargeBinary, Text, text

revision = "0001"
down_revision = None

_VALUES = (
    "level_mm",
    "water_level_mm",
    "density_kg_m3",
    "temperature_c",
    "volume_m3",
    "mass_t",
    "mass_error_pct",
)


def upgrade() -> None:
    op.create_table(
        "records",
        Column("sequence", Integer, primary_key=True),
        Column("time", Text, nullable=False, index=True),
        Column("kind", Text, nullable=False, index=True),
        Column("tank", Text, index=True),
        Column("who", Text),
        Column("body", Text, nullable=False),
        Column("previous", Text, nullable=False),
        Column("hash", Text, nullable=False),
    )
    op.create_index("ix_records_tank_kind", "records", ["tank", "kind"])
    op.create_index("ix_records_operation", "records", [text("json_extract(body, '$.operation')")])
    op.create_table(
        "files",
        Column("hash", Text, primary_key=True),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "samples",
        Column("sequence", Integer, primary_key=True),
        Column("round", Integer, nullable=False),
        Column("time_ms", Integer, nullable=False),
        Column("tank", Text, nullable=False),
        Column("quality", Integer, nullable=False),
        Column("flags", Text, nullable=False),
        *(Column(name, Integer) for name in _VALUES),
    )
    op.create_index("ix_samples_time_tank", "samples", ["time_ms", "tank"])
    op.create_table(
        "summaries",
        Column("period_s", Integer, primary_key=True),
        Column("tank", Text, primary_key=True),
        Column("time_ms", Integer, primary_key=True),
        Column("round", Integer, nullable=False),
        Column("quality", Integer, nullable=False),
        *(Column(f"{name}_{part}", Integer) for name in _VALUES for part in ("min", "max", "sum", "count")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "bookmarks",
        Column("name", Text, primary_key=True),
        Column("value", Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "enclosures",
        Column("name", Text, primary_key=True),
        Column("content", LargeBinary, nullable=False),
    )
