"""A tank's stored samples as CSV, written a little at a time."""

import time
from collections.abc import Iterator
from itertools import islice
from threading import Lock

from calc.message import say
from config.language import Language
from config.site import Site
from controller.documents.delimited import START, csv_rows
from controller.documents.model import Cell, Number
from controller.records.history import Point

_ROWS_AT_ONCE = 200
_ONE_AT_A_TIME = Lock()
_QUALITIES = {"good": say("measured"), "estimated": say("estimated"), "bad": say("no valid reading")}
_COLUMNS = {
    "level_mm": (say("Liquid level H, mm"), 1),
    "water_level_mm": (say("Bottom water level Hв, mm"), 1),
    "density_kg_m3": (say("Product density ρ, kg/m³"), 2),
    "temperature_c": (say("Product temperature T, °C"), 2),
    "volume_m3": (say("Product volume V, m³"), 3),
    "mass_t": (say("Product mass m, t"), 3),
    "mass_error_pct": (say("Error limit of the mass δm, %"), 3),
}


def samples_csv(site: Site, points: Iterator[Point], language: Language) -> Iterator[bytes]:
    """It rests for as long as it has worked, so all exports together take half a processor at most."""
    headings = [
        say("Time of measurement"),
        say("Quality of the data"),
        *(title for title, _ in _COLUMNS.values()),
    ]
    yield START + csv_rows([headings], language)
    while True:
        with _ONE_AT_A_TIME:
            started_s = time.thread_time()
            chunk = csv_rows([_row(site, point) for point in islice(points, _ROWS_AT_ONCE)], language)
            time.sleep(time.thread_time() - started_s)
        if not chunk:
            return
        yield chunk


def _row(site: Site, point: Point) -> list[Cell]:
    values = (Number(point.mean[name], decimals) for name, (_, decimals) in _COLUMNS.items())
    return [point.time.astimezone(site.time_zone), _QUALITIES[point.quality], *values]
