"""What the keys of a `[[devices]]` table must mean together with its profile."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from calc.message import Message, say
from config.device import ASSUMED_MODULE_ERROR_PCT, Device, DeviceSettings
from config.registers import MBAR_PER_UNIT, PERCENT

Finding = tuple[str, Message]


def device_mistakes(device: Device, units_known: bool = True) -> Iterator[Finding]:
    """By key. Until `units_known`, a device may lack what `probe` helps to find out."""
    last = device.profile.channels - 1
    if device.channel > last and last:
        yield "channel", say("this device has channels 0 to {last}; use one of them", last=last)
    elif device.channel > last:
        yield "channel", say("this profile has no channels; remove the key")
    yield from _loop_mistakes(device)
    if units_known and (device.values or not device.settings.measures):
        yield from _unit_mistakes(device)
        yield from _height_mistakes(device)


def device_cautions(device: Device) -> Iterator[Finding]:
    if device.profile.channels > 1 and device.settings.channel is None:
        yield "channel", say("is not stated, so channel 0 is read; state it")
    if device.settings.span and device.stated_error_pct is None:
        message = say(
            "the module's own error is not stated, so {error:g} % of the span is used; enter its passport's",
            error=ASSUMED_MODULE_ERROR_PCT,
        )
        yield "module_error_pct", message


def address_clashes(
    listed: Sequence[DeviceSettings], devices: Mapping[str, Device]
) -> Iterator[tuple[int, Message]]:
    """By place in the list, whose entries may lack keys. Only the parts of one device share an address."""
    earlier: defaultdict[tuple[str, int], list[Device | None]] = defaultdict(list)
    for place, settings in enumerate(listed):
        if hasattr(settings, "line") and hasattr(settings, "address"):
            found = devices.get(getattr(settings, "id", ""))
            device = found if found and found.settings is settings else None
            others = earlier[settings.line, settings.address]
            if message := next(filter(None, (_clash(device, other) for other in others)), None):
                yield place, message
            else:
                others.append(device)


def _clash(one: Device | None, other: Device | None) -> Message | None:
    if one and other and _whole(one) == _whole(other):
        if (one.settings.profile, one.channel) != (other.settings.profile, other.channel):
            return None
        if one.profile.channels > 1:
            return say("“{name}” reads this channel at this address; give each its own", name=other.id)
    return say("another device on this line has this address; give each its own")


def _whole(device: Device) -> str:
    return device.profile.part_of or device.settings.profile


def _loop_mistakes(device: Device) -> Iterator[Finding]:
    settings, maps = device.settings, device.profile.maps
    measures, has_modes = settings.measures, any(entry.when for entry in device.profile.setup)
    if settings.span and "current_ma" not in maps:
        yield "span", say("this profile has no current_ma, so it is no 4–20 mA input; remove the key")
    elif (settings.span and measures in (None, "current_ma", "total_l")) or (has_modes and not measures):
        yield "measures", say("must be what the loop's sensor measures, such as pressure_mbar or level_mm")
    elif measures and not device.values and "current_ma" in maps:
        yield "span", say("is missing; give the values at 4 and at 20 mA, such as [0, 400]")
    elif measures and not device.values:
        message = say("this profile has no {what}; remove the key, or name another profile", what=measures)
        yield "measures", message
    if settings.module_error_pct is not None and not settings.span:
        yield "module_error_pct", say("is only for a 4–20 mA channel with a span; remove the key")


def _unit_mistakes(device: Device) -> Iterator[Finding]:
    pressure = device.values.get("pressure_mbar")
    if pressure and pressure.needs_unit and not device.settings.unit:
        message = say(
            "must be stated for this sensor, as one of {units}; “simon3m probe” shows what each would mean",
            units=", ".join((PERCENT, *MBAR_PER_UNIT)),
        )
        yield "unit", message
    if device.settings.unit and not (pressure and pressure.needs_unit):
        yield "unit", say("this profile fixes its own unit; remove the key")
    if device.settings.range_mbar and not pressure:
        yield "range_mbar", say("this device measures no pressure; remove the key")
    elif device.settings.range_mbar and device.settings.span:
        yield "range_mbar", say("the span is the range of a 4–20 mA sensor; remove the key")


def _height_mistakes(device: Device) -> Iterator[Finding]:
    gives_distance = any(found.from_top for found in device.values.values())
    if gives_distance and not device.settings.reference_height_mm:
        message = say("this gauge gives a distance; state the height of its zero above the table's zero")
        yield "reference_height_mm", message
    if device.settings.reference_height_mm and not gives_distance:
        yield "reference_height_mm", say("this profile gives no distance from the top; remove the key")
