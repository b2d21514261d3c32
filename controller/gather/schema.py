"""The company's tables and views. Other programs read them, so they are public: see `docs/gather.md`."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

VERSION = 1
SILENT_AFTER_S = 60
# Not the site's own list: a value that is added there needs a new column in every database made before.
VALUES = (
    "level_mm",
    "water_level_mm",
    "density_kg_m3",
    "temperature_c",
    "volume_m3",
    "mass_t",
    "mass_error_pct",
)

metadata = MetaData()
_Time = DateTime(timezone=True)


def _key(name: str, kind: Any = Text) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _figures() -> list[Column[Any]]:
    return [Column("quality", Text), Column("flags", Text), *(Column(name, Double) for name in VALUES)]


gather = Table("gather", metadata, _key("version", Integer), Column("client_id", Text, nullable=False))

sites = Table(
    "sites",
    metadata,
    _key("site"),
    Column("name", Text),
    Column("status", Text),
    Column("heard_at", _Time),
    Column("state_time", _Time),
    Column("last_record", BigInteger),
    Column("last_sample", BigInteger),
)

tanks = Table(
    "tanks",
    metadata,
    _key("site"),
    _key("tank"),
    Column("product", Text, nullable=False),
    Column("time", _Time, nullable=False),
    *_figures(),
    Column("horn", Boolean),
    Column("pump_permit", Boolean),
)

alarms = Table(
    "alarms",
    metadata,
    *map(_key, ("site", "kind", "tank", "subject")),
    Column("active", Boolean, nullable=False),
    Column("acknowledged", Boolean, nullable=False),
)

# The key serves a tank's trend, and keeps the samples of a site that has begun to number them afresh.
samples = Table(
    "samples",
    metadata,
    _key("site"),
    _key("tank"),
    _key("time", _Time),
    _key("sequence", BigInteger),
    *_figures(),
)

# A record that differs from its seal is kept, but can never take the place of the true one.
records = Table(
    "records",
    metadata,
    _key("site"),
    _key("sequence", BigInteger),
    _key("hash"),
    _key("intact", Boolean),
    Column("time", _Time, nullable=False),
    Column("kind", Text, nullable=False),
    Column("tank", Text),
    Column("who", Text),
    Column("body", Text, nullable=False),
    Column("previous", Text, nullable=False),
    Index("ix_records_kind_site_time", "kind", "site", "time"),
)

gaps = Table(
    "gaps",
    metadata,
    _key("site"),
    _key("stream"),
    _key("first_missing", BigInteger),
    Column("last_missing", BigInteger, nullable=False),
    Column("declared", Boolean, nullable=False),
)

faults = Table(
    "faults",
    metadata,
    _key("site"),
    _key("sequence", BigInteger),
    _key("fault"),
    Column("found_at", _Time, nullable=False),
)

rejected = Table(
    "rejected",
    metadata,
    _key("sha256"),
    Column("received_at", _Time, nullable=False),
    Column("topic", Text, nullable=False),
    Column("payload", LargeBinary, nullable=False),
    Column("reason", Text, nullable=False),
)

_LONG_AGO = {
    "sqlite": f"datetime('now', '-{SILENT_AFTER_S} seconds')",
    "postgresql": f"now() - interval '{SILENT_AFTER_S} seconds'",
}
DIALECTS = tuple(_LONG_AGO)


def views(dialect: str) -> dict[str, str]:
    """Silence is judged when a view is read, so that a dead `gather` leaves no figure looking live.

    A sum with an unknown part is unknown; `known_mass_t` is the sum of the rest.
    """
    stock = """
        count(*) AS tanks,
        count(*) - count(mass_t) AS unknown_tanks,
        count(CASE WHEN silent THEN 1 END) AS silent_tanks,
        CASE WHEN count(volume_m3) = count(*) THEN sum(volume_m3) END AS volume_m3,
        CASE WHEN count(mass_t) = count(*) THEN sum(mass_t) END AS mass_t,
        sum(mass_t) AS known_mass_t,
        min(time) AS time
        FROM tanks JOIN site_status USING (site)"""
    return {
        "site_status": f"""
            SELECT site, name, status, heard_at,
                coalesce(status = 'offline', false)
                    OR coalesce(heard_at < {_LONG_AGO[dialect]}, true) AS silent,
                (SELECT count(*) FROM alarms WHERE alarms.site = sites.site AND active) AS active_alarms,
                (SELECT coalesce(sum(last_missing - first_missing + 1), 0) FROM gaps
                    WHERE gaps.site = sites.site AND stream = 'records' AND NOT declared) AS missing_records,
                (SELECT count(*) FROM faults WHERE faults.site = sites.site) AS faults
            FROM sites""",
        "stock_by_site": f"SELECT site, name, product, {stock} GROUP BY site, name, product",
        "stock_by_product": f"SELECT product, count(DISTINCT site) AS sites, {stock} GROUP BY product",
    }
