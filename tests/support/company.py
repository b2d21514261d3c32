"""What sites publish, written out by hand from the manual, and the company's database as a reader sees it."""

import hashlib
import json
from datetime import UTC, datetime, timedelta

from sqlalchemy import NullPool, create_engine

START = datetime(2026, 3, 1, tzinfo=UTC)
FIGURES = {
    "quality": "good",
    "flags": [],
    "level_mm": 1234.5,
    "water_level_mm": 0.0,
    "density_kg_m3": 840.2,
    "temperature_c": 12.3,
    "volume_m3": 10.0,
    "mass_t": 8.4,
    "mass_error_pct": 0.31,
}


def sealed(sequence, previous, kind="note", **body):
    time = (START + timedelta(seconds=sequence)).isoformat(timespec="microseconds")
    record = {
        "sequence": sequence,
        "time": time,
        "kind": kind,
        "tank": "1",
        "who": "Анна",
        "body": body,
        "previous": previous,
    }
    stored = record | {"body": json.dumps(body, ensure_ascii=False, separators=(",", ":"))}
    text = json.dumps(list(stored.values()), separators=(",", ":"))
    return record | {"hash": hashlib.sha256(text.encode()).hexdigest()}


def chain(count, **body):
    records = [{"hash": "0" * 64}]
    for sequence in range(1, count + 1):
        records.append(sealed(sequence, records[-1]["hash"], **body))
    return records[1:]


def sample(sequence, tank="1"):
    return {
        "sequence": sequence,
        "time": (START + timedelta(seconds=sequence)).isoformat(),
        "tank": tank,
        **FIGURES,
    }


def state(tanks, alarms=(), time=START, **more):
    """`tanks` gives each tank's product and mass by its id."""
    return {
        "name": "Нефтебаза",
        "time": time.isoformat(),
        "tanks": [
            {"id": tank, "product": product, **FIGURES, "mass_t": mass_t, "horn": False, "pump_permit": True}
            for tank, (product, mass_t) in tanks.items()
        ],
        "alarms": [
            {"kind": kind, "tank": tank, "subject": None, "active": True, "acknowledged": False}
            for kind, tank in alarms
        ],
        **more,
    }


def rows(url, query):
    with create_engine(url, poolclass=NullPool).connect() as connection:
        return [tuple(row) for row in connection.exec_driver_sql(query)]
