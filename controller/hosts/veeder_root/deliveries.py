"""Deliveries: closed receipts, and since a console finds them by itself, rises with no operation open."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from threading import Lock
from typing import NamedTuple

from config.tank import SiteTank
from controller.custody.ledger import KINDS, VOIDED, Ledger
from controller.custody.movements import MovementEnd, read_movements
from controller.custody.operations import Closing
from controller.gauging.flags import Flag
from controller.hosts.veeder_root.figures import Figures, figures_of
from controller.records.archive import Archive
from controller.records.chain import Record

MAX_DELIVERIES = 10

_KINDS_THAT_COUNT = (KINDS[Closing], VOIDED, "movement")
_LOOKED_THROUGH = 200
_NEAR = timedelta(seconds=30)


class Delivery(NamedTuple):
    start_time: datetime
    end_time: datetime
    start: Figures
    end: Figures


class _Sampled(NamedTuple):
    level_mm: float
    volume_m3: float | None
    mass_t: float | None
    water_level_mm: float | None
    density_kg_m3: float | None
    temperature_c: float | None
    flags: tuple[Flag, ...] = ()


class Deliveries:
    """Read again only after a record that may change them, however often the tills ask."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._by_tank: dict[str, tuple[list[Record], list[Delivery]]] = {}
        self._lock = Lock()

    def to(self, tank: SiteTank) -> list[Delivery]:
        """Newest first, from among the tank's latest operations and movements."""
        with self._lock:
            news = self._archive.records(kinds=_KINDS_THAT_COUNT, newest_first=True, limit=1)
            if tank.id not in self._by_tank or self._by_tank[tank.id][0] != news:
                self._by_tank[tank.id] = news, _latest(self._archive, tank)
            return self._by_tank[tank.id][1]


def _latest(archive: Archive, tank: SiteTank) -> list[Delivery]:
    closings = (
        entry.body for entry in islice(Ledger(archive).standing(Closing, tank=tank.id), _LOOKED_THROUGH)
    )
    receipts = [
        Delivery(c.before.time, c.after.time, figures_of(tank, c.before), figures_of(tank, c.after))
        for c in islice((c for c in closings if c.kind == "receipt" and c.change_t > 0), MAX_DELIVERIES)
    ]
    found = [*receipts, *islice(_unrecorded(archive, tank, receipts), MAX_DELIVERIES)]
    return sorted(found, key=lambda delivery: delivery.end_time, reverse=True)[:MAX_DELIVERIES]


def _unrecorded(archive: Archive, tank: SiteTank, receipts: list[Delivery]) -> Iterator[Delivery]:
    """Not one that was entered as a receipt afterwards, nor one whose samples are gone."""
    for movement in read_movements(archive, tank=tank.id, newest_first=True, limit=_LOOKED_THROUGH):
        before, after = movement.before, movement.after
        if movement.change_t <= 0 or any(
            r.start_time < after.time and before.time < r.end_time for r in receipts
        ):
            continue
        start, end = _figures_at(archive, tank, before), _figures_at(archive, tank, after)
        if start and end:
            yield Delivery(before.time, after.time, start, end)


def _figures_at(archive: Archive, tank: SiteTank, end: MovementEnd) -> Figures | None:
    for point in archive.history(tank.id, end.time - _NEAR, end.time + _NEAR, 1):
        rest = (point.mean[name] for name in ("water_level_mm", "density_kg_m3", "temperature_c"))
        water_mm, density_kg_m3, temperature_c = rest
        return figures_of(
            tank, _Sampled(end.level_mm, end.volume_m3, end.mass_t, water_mm, density_kg_m3, temperature_c)
        )
    return None
