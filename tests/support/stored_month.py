"""A simulated month written into a running site's database, as if the service had recorded it."""

import sqlite3
from contextlib import closing

from config.site_loader import load_site
from controller.records.database import FILE_NAME
from tests.support.months import simulate

_VALUES = ("level_mm", "temperature_c", "density_kg_m3")
_PERIOD_S, _SAMPLES = 120, 12


def store_month(web, month, seed=0):
    """For tank 1 of a `Web`, which gets the month's table too. The month has just ended."""
    log, table = simulate(month, seed)
    site = web.bench.site
    rows = "".join(f"{row.level_mm},{row.volume_m3}\n" for row in table.rows)
    site.resolve("table.csv").write_text(f"level_mm,volume_m3\n{rows}")
    web.bench.protection.configure(load_site(site.path))

    end_s = web.bench.clock.now().timestamp() // 600 * 600 - 600
    starts_ms = ((log.time_s - log.time_s[-1] + end_s) * 1000).astype(int).tolist()
    sums = [(getattr(log, name) * 1000 * _SAMPLES).astype(int).tolist() for name in _VALUES]
    columns = ", ".join([*(f"{name}_sum" for name in _VALUES), *(f"{name}_count" for name in _VALUES)])
    flows = zip(starts_ms, (log.metered_in_l - log.metered_out_l).tolist(), strict=True)
    with closing(sqlite3.connect(site.data_dir / FILE_NAME)) as database, database:
        database.executemany(
            f"INSERT INTO summaries (period_s, tank, round, quality, time_ms, {columns}) "
            f"VALUES ({_PERIOD_S}, '1', 0, 0, ?, ?, ?, ?, {_SAMPLES}, {_SAMPLES}, {_SAMPLES})",
            zip(starts_ms, *sums, strict=True),
        )
        database.executemany(
            "INSERT INTO flows (tank, record, follows, source, reference, time_ms, volume_l, mass_t) "
            "VALUES ('1', 0, 0, 'api', ?1, ?1, ?2, ?2 * 0.0008)",
            [(time_ms, litres) for time_ms, litres in flows if litres],
        )
