"""What the keys of a site file must mean together: mistakes that refuse it, and cautions that do not."""

from collections.abc import Hashable, Iterable, Iterator

from calc.message import Message, say
from config.books import totalizer_mistakes
from config.device_checks import address_clashes, device_cautions, device_mistakes
from config.document import key_path
from config.draft import Draft, Finding, sound, unknown_id
from config.site_file import SiteFile
from config.tank import LAST_MODBUS_UNIT
from config.tank_checks import tank_cautions, tank_mistakes

_QUICK_TIMEOUT_MS = 400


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
    contacts = {tank.pump_running for tank in settings.tanks if tank.pump_running}
    tank_ids = [tank.id for tank in settings.tanks if sound(tank, "id")]
    for path, message in totalizer_mistakes(settings.totalizers, draft.devices, tank_ids):
        yield key_path(path), message
    horns = {tank.horn for tank in settings.tanks if tank.horn}
    for place, tank in enumerate(settings.tanks):
        findings = list(tank_mistakes(draft, place))
        if tank.high_level_switch in contacts:
            findings.append(
                ("high_level_switch", say("this input is also a pump's contact; give each its own"))
            )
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
    if settings.hosts.modbus and len(settings.tanks) > LAST_MODBUS_UNIT:
        message = say(
            "Modbus has unit ids for only {limit} tanks; read the others through the HTTP API or MQTT",
            limit=LAST_MODBUS_UNIT,
        )
        yield "hosts.modbus", message
    shared = say("another tank reads this sensor too; each tank needs its own")
    for key in ("pressure", "level"):
        yield from _repeated("tanks", key, (getattr(tank, key) for tank in settings.tanks), shared)
    for place in range(len(settings.tanks)):
        yield from _under("tanks", place, tank_cautions(draft, draft.tank(place)))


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


def _device_mistakes(draft: Draft, units_known: bool) -> Iterator[Finding]:
    for place, settings in enumerate(draft.settings.devices):
        if sound(settings, "line") and (message := unknown_id(settings.line, draft.settings.lines)):
            yield key_path(("devices", place, "line")), message
        if device := draft.devices.get(getattr(settings, "id", "")):
            yield from _under("devices", place, device_mistakes(device, units_known))
    for place, message in address_clashes(draft.settings.devices, draft.devices):
        yield key_path(("devices", place, "address")), message
