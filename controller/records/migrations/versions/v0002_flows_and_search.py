"""The metered flows, the words that an operation is searched by, and an index of voidings."""

from alembic import op
from sqlalchemy import Column, Float, Integer, Text, text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_index("ix_records_voided", "records", [text("json_extract(body, '$.record')")])
    op.create_table(
        "flows",
        Column("tank", Text, nullable=False),
        Column("reference", Text, nullable=False),
        Column("record", Integer, nullable=False),
        Column("follows", Integer, nullable=False),
        Column("operation", Integer),
        Column("time_ms", Integer, nullable=False),
        Column("volume_l", Float),
        Column("mass_t", Float, nullable=False),
        Column("source", Text, nullable=False),
    )
    op.create_index("ix_flows_reference", "flows", ["tank", "reference"], unique=True)
    op.create_index("ix_flows_record", "flows", ["tank", "record"])
    op.create_index("ix_flows_time", "flows", ["tank", "time_ms"])
    op.execute("CREATE VIRTUAL TABLE operation_words USING fts5(words, tokenize = 'trigram')")
