"""What the keys of a site file must mean together: mistakes that refuse it, and cautions that do not."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from calc import simon
from calc.message import Message, say
from calc.table import CalibrationTable
from config.device import Device
from config.device_checks import address_clashes, device_cautions, device_mistakes
from config.document import Section, key_path, suggest
from config.profile import Quantity
from config.site_file import SiteFile
from config.tables.physics import misfits
from config.tank import Channel, SiteTank, TankSettings

Finding = tuple[str, Message]

SENSOR_KEYS: dict[str, tuple[Quantity, ...]] = {
    "pressure": ("pressure_mbar",),
    "vapour_pressure": ("pressure_mbar",),
    "density": ("density_kg_m3", "temperature_c"),
    "water": ("water_level_mm",),
}
_QUICK_TIMEOUT_MS = 400
_CHANNEL_KEYS = {"horn": "outputs", "pump_permit": "outputs", "pump_running": "inputs"}


@dataclass(frozen=True)
class Draft:
    """A site as far as it could be read: devices by id, and tables by their tank's place."""

    settings: SiteFile
    devices: Mapping[str, Device]
    tables: Mapping[int, CalibrationTable]


def sound(section: Section, *keys: str) -> bool:
    """Whether these required keys survived in a section that has mistakes."""
    return all(hasattr(section, key) for key in keys)


def mistakes(draft: Draft, units_known: bool) -> Iterator[Finding]:
    settings = draft.settings
    if bool(settings.panel.tls_certificate) != bool(settings.panel.tls_key):
        yield "panel", say("TLS needs both tls_certificate and tls_key; give both or neither")
    yield from _repeats(settings)
    yield from _device_mistakes(draft, units_known)
    till = settings.hosts.veeder_root
    for line in settings.lines:
        if till and till.port and sound(line, "id", "port") and till.port == line.port:
            message = say("is the port of line {name}; a till needs a port of its own", name=line.id)
            yield "hosts.veeder_root.port", message
    horns = {tank.horn for tank in settings.tanks if tank.horn}
    for place, tank in enumerate(settings.tanks):
        findings = [*_wiring_mistakes(draft, tank), *_threshold_mistakes(draft, place, tank)]
        if tank.pump_permit in horns:
            findings.append(("pump_permit", say("this output is also a horn; give each its own channel")))
        yield from _under("tanks", place, findings)


def cautions(draft: Draft) -> Iterator[Finding]:
    """Of a site that has no mistakes."""
    settings = draft.settings
    for place, device in enumerate(settings.devices):
        yield from _under("devices", place, device_cautions(draft.devices[device.id]))
        if not draft.devices[device.id].profile.verified:
            message = say(
                "the register map “{profile}” is not verified; enter the map from the maker's manual",
                profile=device.profile,
            )
            yield key_path(("devices", place, "profile")), message
    for place, line in enumerate(settings.lines):
        if line.timeout_ms > _QUICK_TIMEOUT_MS:
            message = say(
                "a dead device holds the line this long, so a trip may take over a second; "
                "use {limit} or less if the devices allow",
                limit=_QUICK_TIMEOUT_MS,
            )
            yield key_path(("lines", place, "timeout_ms")), message
    shared = say("another tank reads this sensor too; each tank needs its own")
    yield from _repeated("tanks", "pressure", (tank.pressure for tank in settings.tanks), shared)
    for place, tank in enumerate(settings.tanks):
        built = SiteTank(tank, draft.tables[place], settings.site.gravity_m_s2)
        yield from _under("tanks", place, _tank_cautions(draft, built))


def _under(table: str, place: int, findings: Iterable[Finding]) -> Iterator[Finding]:
    return ((key_path((table, place, key)), message) for key, message in findings)


def _repeated(table: str, key: str, values: Iterable[Hashable], message: Message) -> Iterator[Finding]:
    seen = set()
    for place, value in enumerate(values):
        if value is not None and value in seen:
            yield key_path((table, place, key)), message
        seen.add(value)


def _repeats(settings: SiteFile) -> Iterator[Finding]:
    taken = say("an earlier entry has this value too; give each its own")
    for table, key in (("lines", "id"), ("lines", "port"), ("devices", "id"), ("tanks", "id")):
        yield from _repeated(
            table, key, (getattr(entry, key, None) for entry in getattr(settings, table)), taken
        )
    units = (tank.modbus_unit or place for place, tank in enumerate(settings.tanks, 1))
    yield from _repeated("tanks", "modbus_unit", units, taken)


def _unknown(name: str, entries: Iterable[Section]) -> Message | None:
    known = [entry_id for entry in entries if (entry_id := getattr(entry, "id", None))]
    if name in known:
        return None
    return say("nothing has the id “{name}”; {cure}", name=name, cure=suggest(name, known))


def _device_mistakes(draft: Draft, units_known: bool) -> Iterator[Finding]:
    for place, settings in enumerate(draft.settings.devices):
        if sound(settings, "line") and (message := _unknown(settings.line, draft.settings.lines)):
            yield key_path(("devices", place, "line")), message
        if device := draft.devices.get(getattr(settings, "id", "")):
            yield from _under("devices", place, device_mistakes(device, units_known))
    for place, message in address_clashes(draft.settings.devices, draft.devices):
        yield key_path(("devices", place, "address")), message


def _wiring_mistakes(draft: Draft, tank: TankSettings) -> Iterator[Finding]:
    for key in (*SENSOR_KEYS, *_CHANNEL_KEYS):
        wired: str | Channel | None = getattr(tank, key, None)
        if wired is None:
            continue
        name = wired if isinstance(wired, str) else wired.device
        if (message := _unknown(name, draft.settings.devices)) or (
            (device := draft.devices.get(name)) and (message := _unfit(device, key, wired))
        ):
            yield key, message
    if tank.vents_freely is False and not tank.vapour_pressure:
        yield "vapour_pressure", say("a tank that does not vent freely needs a vapour sensor; name one")
    if tank.vapour_pressure and tank.vapour_pressure == getattr(tank, "pressure", None):
        yield "vapour_pressure", say("must be a second sensor, above the liquid; name another device")


def _unfit(device: Device, key: str, wired: str | Channel) -> Message | None:
    lacking: list[str]
    if isinstance(wired, str):
        lacking = [quantity for quantity in SENSOR_KEYS[key] if quantity not in device.values]
    else:
        channels = getattr(device.profile, _CHANNEL_KEYS[key])
        if channels and wired.channel >= channels.count:
            return say(
                "“{name}” has channels 0 to {last}; use one of them", name=device.id, last=channels.count - 1
            )
        lacking = [] if channels else [_CHANNEL_KEYS[key]]
    if not lacking:
        return None
    return say(
        "the profile of “{name}” has no {what}; name another device or profile",
        name=device.id,
        what=", ".join(lacking),
    )


def _threshold_mistakes(draft: Draft, place: int, tank: TankSettings) -> Iterator[Finding]:
    for rising in (
        ("min_density_kg_m3", "max_density_kg_m3"),
        ("mount_offset_mm", "warn_level_mm", "trip_level_mm"),
        ("low_level_mm", "warn_level_mm"),
    ):
        given = [(key, value) for key in rising if (value := getattr(tank, key, None)) is not None]
        for (lower_key, lower), (key, value) in pairwise(given):
            if value <= lower:
                yield (
                    key,
                    say(
                        "{value:g} must be above {key}, which is {lower:g}",
                        value=value,
                        key=lower_key,
                        lower=lower,
                    ),
                )
    table = draft.tables.get(place)
    for key in ("warn_level_mm", "trip_level_mm"):
        if table and sound(tank, key) and not table.covers(getattr(tank, key)):
            message = say(
                "{level:g} mm is outside the table, which runs from {low:g} to {high:g} mm; correct it",
                level=getattr(tank, key),
                low=table.bottom_mm,
                high=table.top_mm,
            )
            yield key, message
    yield from _sensor_range_mistakes(draft, tank)


def _sensor_range_mistakes(draft: Draft, tank: TankSettings) -> Iterator[Finding]:
    site = draft.settings.site
    if not (
        sound(site, "gravity_m_s2")
        and sound(tank, "pressure", "trip_level_mm", "mount_offset_mm", "max_density_kg_m3")
    ):
        return
    sensor = draft.devices.get(tank.pressure)
    if sensor and "pressure_mbar" in sensor.values:
        mount = simon.SensorMount(tank.pressure_slope, tank.mount_offset_mm, site.gravity_m_s2)
        reach_mm = simon.level_mm(sensor.range("pressure_mbar")[1], tank.max_density_kg_m3, mount)
        if tank.trip_level_mm > reach_mm:
            message = say(
                "is beyond the pressure sensor's range, which ends at {reach:.0f} mm of the densest product; "
                "lower it, or fit a sensor with a wider range",
                reach=reach_mm,
            )
            yield "trip_level_mm", message


def _tank_cautions(draft: Draft, tank: SiteTank) -> Iterator[Finding]:
    settings = tank.settings
    yield from misfits(
        tank.table,
        trip_level_mm=settings.trip_level_mm,
        base_height_mm=settings.base_height_mm,
        dead_cavity_mm=settings.dead_cavity_mm,
    )
    if not settings.horn:
        yield "horn", say("no output is wired, so nothing sounds at H0.9 but the panel")
    if not settings.pump_permit:
        yield "pump_permit", say("no output is wired, so nothing stops the pump at H0.95")
    elif not draft.devices[settings.pump_permit.device].profile.has_watchdog:
        message = say(
            "this module's profile arms no watchdog, so a dead computer or a cut line leaves the pump "
            "permitted; use a module that has one"
        )
        yield "pump_permit", message
    if not (settings.vents_freely or settings.vapour_pressure):
        message = say(
            "confirm that the tank vents freely, or name its vapour_pressure sensor: "
            "10 mbar behind a breather valve reads as 120 mm of product"
        )
        yield "vents_freely", message
    if tank.table.error_pct(tank.table.top_mm, settings.table_error_pct) is None:
        yield "table_error_pct", say("the table states no error, so 0.25 % is used; enter the certificate's")
    # The densitometer stands in the heel while nearly all of the column is the light product.
    column_mm = settings.trip_level_mm - settings.mount_offset_mm
    worst_mm = settings.mount_offset_mm + column_mm * settings.max_density_kg_m3 / settings.min_density_kg_m3
    if worst_mm > tank.table.top_mm and not settings.protect_by_min_density:
        message = say(
            "light product over a heavy heel could reach {level:.0f} mm and overflow before the trip; "
            "narrow the density band, lower trip_level_mm, or set protect_by_min_density",
            level=worst_mm,
        )
        yield "min_density_kg_m3", message
