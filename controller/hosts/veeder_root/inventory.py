"""The reports of the live state: inventories and alarms."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from controller.gauging.flags import Flag
from controller.hosts.veeder_root import codec
from controller.hosts.veeder_root.figures import Figures, figures_of
from controller.protection.alarm_kinds import AlarmKind
from controller.protection.alarms import Alarm
from controller.protection.snapshot import TankView

_DELIVERY_IN_PROGRESS, _INVALID_HEIGHT = 1, 4
_INVALID_LEVEL, _PROBE_OUT = 8, 9
_ALARM_TYPES: dict[str, int] = {
    AlarmKind.LOSS: 2,
    AlarmKind.HIGH_WATER: 3,
    AlarmKind.HIGH: 4,
    AlarmKind.LOW_LEVEL: 5,
    AlarmKind.HIGH_HIGH: 7,
    AlarmKind.HIGH_LEVEL_SWITCH: 7,
}
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Column(NamedTuple):
    figure: str
    heading: str
    width: int
    decimals: int


class InventoryReport(NamedTuple):
    """The computer format has the `columns`' figures and then the `others`."""

    title: str
    columns: tuple[Column, ...]
    others: tuple[str, ...] = ()

    def values(self, view: TankView | None) -> list[float | None]:
        figures = figures_of(view.tank, view.state) if view else Figures()
        return figures.pick((*(column.figure for column in self.columns), *self.others))

    def fields(self, view: TankView | None) -> str:
        values, status = self.values(view), 0
        if view and view.filling:
            status |= _DELIVERY_IN_PROGRESS
        if None in values or (view and _is_height_invalid(view)):
            status |= _INVALID_HEIGHT
        return f"{status:04X}{codec.numbers(values)}"

    def lines(self, site_name: str, now: datetime, tanks: Iterable[tuple[int, TankView | None]]) -> list[str]:
        """With the function's own line, eleven come before the rows: a known client counts them."""
        hour, half = now.hour % 12 or 12, "AM" if now.hour < 12 else "PM"
        date = f"{_MONTHS[now.month - 1]} {now.day:2}, {now.year} {hour:2}:{now:%M} {half}"
        heading = f"{'TANK PRODUCT':25}" + "".join(f" {c.heading:>{c.width - 1}}" for c in self.columns)
        rows = [self._row(number, view) for number, view in tanks]
        return [date, "", codec.label(site_name), "", "", "", "", self.title, "", heading, *rows]

    def _row(self, number: int, view: TankView | None) -> str:
        cells = (
            ("?" if value is None else f"{value:z.{column.decimals}f}").rjust(column.width - 1)
            for column, value in zip(self.columns, self.values(view), strict=False)
        )
        return f"{number:3}  {codec.label(view.tank.settings.product) if view else '?':20} {' '.join(cells)}"


INVENTORIES = {
    "201": InventoryReport(
        "IN-TANK INVENTORY",
        (
            Column("volume", "VOLUME", 8, 0),
            Column("tc_volume", "TC VOLUME", 10, 0),
            Column("ullage", "ULLAGE", 9, 0),
            Column("height", "HEIGHT", 9, 2),
            Column("water", "WATER", 9, 2),
            Column("temperature", "TEMP", 9, 2),
        ),
        ("water_volume",),
    ),
    "214": InventoryReport(
        "IN-TANK MASS/DENSITY INVENTORY",
        (
            Column("volume", "VOLUME", 8, 0),
            Column("mass", "MASS", 11, 2),
            Column("density", "DENSITY", 12, 1),
            Column("height", "HEIGHT", 8, 1),
            Column("water", "WATER", 6, 1),
            Column("temperature", "TEMP", 8, 1),
        ),
    ),
}


def alarm_types(view: TankView, alarms: Iterable[Alarm]) -> list[int]:
    types = {_ALARM_TYPES.get(alarm.key.kind) for alarm in alarms if alarm.key.tank == view.tank.id}
    if _is_height_invalid(view):
        types.add(_INVALID_LEVEL)
    if None in figures_of(view.tank, view.state):
        types.add(_PROBE_OUT)
    return sorted(filter(None, types))


def _is_height_invalid(view: TankView) -> bool:
    return not {Flag.LEVEL_DOUBTFUL, Flag.BELOW_RANGE, Flag.ABOVE_RANGE}.isdisjoint(view.state.flags)
