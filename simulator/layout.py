"""What a sensor's registers hold: its values with their statuses and units, and its unused channels."""

from config.device import Device
from config.profile import Profile, Quantity
from config.registers import Cell, ValueMap
from simulator import encoding

# By table and address.
Words = dict[tuple[str, int], int]


def placed(device: Device) -> dict[Quantity, ValueMap]:
    """The profile's own maps at the device's channel, with none of the site's scaling."""
    maps, stride = device.profile.maps, device.profile.stride
    return {name: maps[device.read_as or name].on_channel(device.channel, stride) for name in device.values}


def output(device: Device, quantity: Quantity, where: ValueMap, value: float) -> float:
    """What the device makes of a true value: a current, a distance, or a pressure in its own unit."""
    settings = device.settings
    if settings.span:
        return encoding.loop_current_ma(value, settings.span)
    if where.from_top and settings.reference_height_mm:
        return settings.reference_height_mm - value
    if where.needs_unit and settings.unit:
        return encoding.pressure_in(settings.unit, value, device.range(quantity))
    return value


def words_of(where: ValueMap, registers: tuple[int, ...], *, good: bool) -> Words:
    """A value's registers, with those of its status and its unit."""
    words = at(where, registers)
    if status := where.status:
        code = None if good else encoding.fault_code(status)
        words |= at(status, encoding.packed(status.good[0] if code is None else code, status))
    if factor := where.factor:
        words |= at(factor, encoding.packed(encoding.setting(factor)[0], factor))
    return words


def idle(profile: Profile) -> Words:
    """A device with nothing wired to any of its channels."""
    words: Words = {}
    for channel in range(profile.channels if not profile.select else 1):
        for shown in profile.show:
            words |= at(shown.on_channel(channel, profile.stride), (0,) * shown.register_count)
        for found in profile.maps.values():
            where = found.on_channel(channel, profile.stride)
            words |= words_of(where, encoding.no_value(where) or (0,) * where.register_count, good=False)
    return words


def at(cell: Cell, registers: tuple[int, ...]) -> Words:
    return {(cell.table, address): word for address, word in enumerate(registers, cell.address)}
