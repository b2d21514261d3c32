"""What the keys of a `[[tanks]]` table must mean together, and with the tank's devices and table."""

from collections.abc import Iterator
from itertools import pairwise

from calc import simon
from calc.message import Message, say
from config.device import Device
from config.draft import Draft, Finding, sound, unknown_id
from config.sensors import SENSORS
from config.tables.physics import misfits
from config.tank import CHANNEL_KEYS, ERROR_KEYS, METHOD_KEYS, Channel, SiteTank, TankSettings

_NEEDED_KEYS = {"simon": ("pressure", "density"), "static": ("level",)}


def tank_mistakes(draft: Draft, place: int) -> Iterator[Finding]:
    tank = draft.settings.tanks[place]
    yield from _method_mistakes(tank)
    yield from _wiring_mistakes(draft, tank)
    yield from _threshold_mistakes(draft, place, tank)


def _method_mistakes(tank: TankSettings) -> Iterator[Finding]:
    for key in _NEEDED_KEYS[tank.method]:
        if getattr(tank, key) is None:
            yield key, say("is missing; the method “{method}” needs this sensor", method=tank.method)
    for key in (key for method, keys in METHOD_KEYS.items() if method != tank.method for key in keys):
        if key in tank.model_fields_set and getattr(tank, key):
            yield (
                key,
                say("is not for the method “{method}”; remove it, or change method", method=tank.method),
            )
    if tank.method == "static" and not tank.devices_for("temperature"):
        yield "temperature", say("is missing; name a thermometer, or a densitometer that has one")


def _wiring_mistakes(draft: Draft, tank: TankSettings) -> Iterator[Finding]:
    wiring: list[tuple[str, str | Channel]] = [
        (key, name) for key in SENSORS for name in tank.devices_for(key)
    ]
    wiring += ((key, channel) for key in CHANNEL_KEYS if (channel := getattr(tank, key)))
    for key, wired in wiring:
        name = wired if isinstance(wired, str) else wired.device
        if (message := unknown_id(name, draft.settings.devices)) or (
            (device := draft.devices.get(name)) and (message := _unfit(device, key, wired))
        ):
            yield key if getattr(tank, key) else "density", message
    if tank.method == "simon" and tank.vents_freely is False and not tank.vapour_pressure:
        yield "vapour_pressure", say("a tank that does not vent freely needs a vapour sensor; name one")
    if tank.vapour_pressure and tank.vapour_pressure == tank.pressure:
        yield "vapour_pressure", say("must be a second sensor, above the liquid; name another device")


def _unfit(device: Device, key: str, wired: str | Channel) -> Message | None:
    lacking: list[str]
    if isinstance(wired, str):
        lacking = [] if SENSORS[key].quantity in device.values else [SENSORS[key].quantity]
    else:
        channels = getattr(device.profile, CHANNEL_KEYS[key])
        if channels and wired.channel >= channels.count:
            return say(
                "“{name}” has channels 0 to {last}; use one of them", name=device.id, last=channels.count - 1
            )
        lacking = [] if channels else [CHANNEL_KEYS[key]]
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
    gauge = draft.devices.get(tank.level or "")
    if gauge and "level_mm" in gauge.values and sound(tank, "trip_level_mm"):
        reach_mm = gauge.range("level_mm")[1]
        if tank.trip_level_mm > reach_mm:
            message = say(
                "is beyond the gauge's range, which ends at {reach:.0f} mm; lower it, or widen the range",
                reach=reach_mm,
            )
            yield "trip_level_mm", message
    site = draft.settings.site
    if not (
        sound(site, "gravity_m_s2") and sound(tank, "trip_level_mm", "mount_offset_mm", "max_density_kg_m3")
    ):
        return
    sensor = draft.devices.get(tank.pressure or "")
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


def tank_cautions(draft: Draft, tank: SiteTank) -> Iterator[Finding]:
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
    if tank.table.error_pct(tank.table.top_mm, settings.table_error_pct) is None:
        yield "table_error_pct", say("the table states no error, so 0.25 % is used; enter the certificate's")
    if len(settings.temperature) > 1 and not any(each.height_mm for each in settings.temperature):
        message = say(
            "has no heights, so a thermometer above the surface counts too; "
            "give each as a table with device and height_mm"
        )
        yield "temperature", message
    yield from _simon_cautions(tank) if settings.method == "simon" else _static_cautions(settings)


def _static_cautions(settings: TankSettings) -> Iterator[Finding]:
    for key in ERROR_KEYS:
        if key not in settings.model_fields_set:
            yield (
                key,
                say(
                    "is not stated, so {error:g} is used; enter the passport's", error=getattr(settings, key)
                ),
            )


def _simon_cautions(tank: SiteTank) -> Iterator[Finding]:
    settings = tank.settings
    yield from (("method", message) for message in simon.scope_departures(tank.vessel))
    if not (settings.vents_freely or settings.vapour_pressure):
        message = say(
            "confirm that the tank vents freely, or name its vapour_pressure sensor: "
            "10 mbar behind a breather valve reads as 120 mm of product"
        )
        yield "vents_freely", message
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
