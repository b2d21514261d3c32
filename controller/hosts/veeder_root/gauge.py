"""The answer to each function. Nothing can be set."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path

from config.hosts import VeederRootSettings
from config.site import Site
from config.tank import SiteTank
from controller.hosts.veeder_root import codec
from controller.hosts.veeder_root.deliveries import MAX_DELIVERIES, Deliveries
from controller.hosts.veeder_root.figures import TC_REFERENCE_C, full_volume_l
from controller.hosts.veeder_root.inventory import INVENTORIES, alarm_types
from controller.protection.site_protection import SiteProtection
from controller.protection.snapshot import Snapshot, TankView
from controller.records.archive import Archive
from controller.records.database import StorageError

_FUNCTION = re.compile(r"([iI])([0-9A-F]{3})([0-9]{2})")
_LAST_NUMBER = 99
_MAX_ALARMS = 150
_PRODUCT_CODES = "123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_METRIC_IN_ENGLISH = "201"

_VOLUMES = ("volume", "tc_volume", "water", "temperature")
_MASSES = ("volume", "mass", "density", "water", "temperature")
# The figures of each end, the most deliveries, and what follows each: 0 says that its density is no default.
_DELIVERY_REPORTS = {
    "202": (_VOLUMES, MAX_DELIVERIES, ""),
    "20C": (_VOLUMES, 1, ""),
    "215": (_MASSES, MAX_DELIVERIES, "0"),
}

_SETTINGS: Mapping[str, Callable[[SiteTank | None], str]] = {
    "601": lambda tank: "1" if tank else "0",
    "602": lambda tank: (codec.label(tank.settings.product) if tank else "").ljust(20),
    "604": lambda tank: codec.number(full_volume_l(tank) if tank else None),
    "607": lambda tank: codec.number(tank.table.top_mm if tank else None),
}


def tank_numbers(site: Site) -> dict[int, str]:
    """A tank has the same number as its Modbus unit id, if that fits in two digits."""
    return {number: tank for number, tank in sorted(site.modbus_units.items()) if number <= _LAST_NUMBER}


class Gauge:
    """Any thread may ask. `requests_answered` is for the hosts page."""

    def __init__(self, settings: VeederRootSettings, protection: SiteProtection, archive: Archive) -> None:
        self.requests_answered = 0
        self._code = settings.security_code.get_secret_value().encode() if settings.security_code else b""
        self._protection, self._deliveries = protection, Deliveries(archive)

    def requests(self) -> codec.Requests:
        return codec.Requests(self._code)

    def needs_database(self, function: str) -> bool:
        return function[1:4] in _DELIVERY_REPORTS

    def answer(self, function: str) -> bytes:
        self.requests_answered += 1
        if not (parts := _FUNCTION.fullmatch(function)):
            return codec.UNKNOWN_FUNCTION
        form, code, asked = parts[1], parts[2], int(parts[3])
        snapshot = self._protection.recent_snapshot()
        now = snapshot.time.astimezone(snapshot.site.time_zone)
        views = {number: snapshot.tanks[tank] for number, tank in tank_numbers(snapshot.site).items()}
        tanks = [(asked, views.get(asked))] if asked else list(views.items())
        if (report := INVENTORIES.get(code)) and not asked:
            # As a console does. One tank's `?` would make a client throw away the whole reply.
            tanks = [(number, view) for number, view in tanks if None not in report.values(view)]
        if form == "I":
            lines = report and report.lines(snapshot.site.settings.site.name, now, tanks)
            return codec.display_reply(function, lines) if lines else codec.UNKNOWN_FUNCTION
        data = _of_console(code, snapshot, views, now)
        if data is None and (of_tank := self._of_tank(code, snapshot)):
            data = "".join(f"{number:02}{of_tank(view)}" for number, view in tanks)
        return codec.UNKNOWN_FUNCTION if data is None else codec.computer_reply(function, now, data)

    def _of_tank(self, code: str, snapshot: Snapshot) -> Callable[[TankView | None], str] | None:
        """What follows each tank's number. A number that no tank has gets `None` for its view."""
        site = snapshot.site
        if code in INVENTORIES:
            return lambda view: _product_code(site, view) + INVENTORIES[code].fields(view)
        if code in _DELIVERY_REPORTS:
            return lambda view: _product_code(site, view) + self._delivery_fields(code, site, view)
        if code in _SETTINGS:
            return lambda view: _SETTINGS[code](view.tank if view else None)
        if code == "603":
            return lambda view: _product_code(site, view)
        if code == "205":
            return lambda view: _active_alarms(snapshot, view)
        return None

    def _delivery_fields(self, code: str, site: Site, view: TankView | None) -> str:
        names, most, ending = _DELIVERY_REPORTS[code]
        try:
            deliveries = self._deliveries.to(view.tank)[:most] if view else []
        except StorageError:
            return "??"
        return f"{len(deliveries):02}" + "".join(
            "".join(codec.stamp(time.astimezone(site.time_zone)) for time in (start_time, end_time))
            + codec.numbers([*start.pick(names), *end.pick(names), start.height, end.height])
            + ending
            for start_time, end_time, start, end in deliveries
        )


def _of_console(code: str, snapshot: Snapshot, views: Mapping[int, TankView], now: datetime) -> str | None:
    match code:
        case "101":
            alarms = [
                f"02{kind:02}{n:02}"
                for n, view in views.items()
                for kind in alarm_types(view, snapshot.alarms)
            ]
            return "".join(alarms[:_MAX_ALARMS]) or "000000"
        case "501":
            return codec.stamp(now)
        case "50E":
            return codec.number(TC_REFERENCE_C)
        case "517":
            return _METRIC_IN_ENGLISH
        case "902":
            return _software()
    return None


def _active_alarms(snapshot: Snapshot, view: TankView | None) -> str:
    types = alarm_types(view, (alarm for alarm in snapshot.alarms if alarm.active)) if view else []
    return f"{len(types):02X}" + "".join(f"{kind:02}" for kind in types)


def _product_code(site: Site, view: TankView | None) -> str:
    """Tanks of one product share a code."""
    products = list(dict.fromkeys(tank.product for tank in site.settings.tanks))
    place = products.index(view.tank.settings.product) if view else len(_PRODUCT_CODES)
    return _PRODUCT_CODES[place : place + 1] or "?"


@cache
def _software() -> str:
    """Our release's three numbers, and when it was installed. It claims to be no console's software."""
    major, minor, patch = map(int, re.findall(r"\d+", version("simon3m"))[:3])
    installed = datetime.fromtimestamp(Path(__file__).stat().st_mtime, UTC)
    return f"SOFTWARE# {major:06}-{minor:03}-{patch:03}CREATED - {installed:%y.%m.%d.%H.%M}"
