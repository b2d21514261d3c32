"""The shipped profiles under which a device's registers make sense. A fit is a hint, and no proof."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import cache
from time import monotonic
from typing import NamedTuple

from calc.message import say
from config.device import Device, DeviceSettings
from config.line import LineSettings
from config.profile import Profile, Quantity, parse_profile, shipped_profiles
from drivers.decoding import raw_value
from drivers.fetch import Decoded, Fetch
from drivers.preview import out_of_range
from drivers.requests import Function, Request, read_cell, read_channels
from drivers.scan.caller import NOWHERE, Caller, Reader
from drivers.scan.progress import Watcher

Read = Callable[[Request], tuple[int, ...] | None]

# Other data read as a float are mostly far smaller, or far larger.
_PLAUSIBLE = (1e-4, 1e7)
_USUAL_TRY_S = 0.05


class Fit(NamedTuple):
    """`values` are those of the first `channel` that has any, before any `unit` or `span` of a site."""

    profile: str
    title: str
    channel: int | None
    values: dict[Quantity, float]


def fitting_profiles(line: LineSettings, address: int, watcher: Watcher | None = None) -> list[Fit]:
    """Raises `PortError`."""
    watcher, profiles, began_s = watcher or Watcher(), _real_maps(), monotonic()
    doing = say("trying the shipped profiles on address {address}", address=address)
    fits = []
    with closing(Caller(line)) as caller:
        reader = Reader(caller, address)
        read = cache(reader.read)
        for done, (name, profile) in enumerate(profiles.items() if reader.answers else ()):
            spent_s = monotonic() - began_s
            left_s = (len(profiles) - done) * (spent_s / done if done else _USUAL_TRY_S)
            if not watcher.goes_on(doing, spent_s, left_s):
                break
            if fit := _sensor(name, profile, read) if profile.maps else _relays(name, profile, read):
                fits.append(fit)
    # A relay module is known only by having its registers, which counts for less than a sound reading.
    return [fit for fit in fits if fit.values] or fits


@cache
def _real_maps() -> dict[str, Profile]:
    profiles = {name: parse_profile(data.decode(), name) for name, data in sorted(shipped_profiles().items())}
    return {name: profile for name, profile in profiles.items() if "placeholder" not in profile.title}


def _relays(name: str, profile: Profile, read: Read) -> Fit | None:
    banks = [read_channels(bank) for bank in (profile.outputs, profile.inputs) if bank]
    settings = [Request(Function.READ_HOLDING, e.address, 1) for e in profile.setup if not e.optional]
    requests = (*banks, *settings)
    # A device that has any register that is asked for says nothing of its map by having these.
    if any(read(request) is None for request in requests) or read(NOWHERE[0]) is not None:
        return None
    # Many a sensor has no coils, and a stretch of registers that hold 0.
    is_telling = any(r.function is not Function.READ_HOLDING or read(r) != (0,) for r in requests)
    return Fit(name, profile.title, None, {}) if is_telling else None


def _sensor(name: str, profile: Profile, read: Read) -> Fit | None:
    for device in _readings_of(name, profile, read):
        decoded = _read_values(device, read)
        if decoded is None or any(read(read_cell(shown)) is None for shown in device.shown):
            return None
        modes = (entry for entry in device.setup if entry.when)
        if _make_sense(device, decoded) and all(
            read(Request(Function.READ_HOLDING, mode.address, 1)) == (mode.value,) for mode in modes
        ):
            values = {found.quantity: found.value for found in decoded if found.value is not None}
            return Fit(name, profile.title, device.channel if profile.channels > 1 else None, values)
    return None


def _readings_of(name: str, profile: Profile, read: Read) -> Iterator[Device]:
    """Each way to read the device. One that must be told its channel is read at the channel that it has."""
    channels = range(profile.channels)
    if select := profile.select:
        held = read(read_cell(select.confirm))
        channel = raw_value(held, select.confirm) - select.first if held else -1
        channels = range(int(channel), int(channel) + 1) if channel in channels else range(0)
    # An input of a module measures one thing at a time.
    choices: list[Quantity | None] = [*profile.maps] if "current_ma" in profile.maps else [None]
    for channel in channels:
        for measures in choices:
            settings = DeviceSettings(
                id="scan", line="scan", address=1, profile=name, channel=channel, measures=measures
            )
            yield Device(settings, profile)


def _read_values(device: Device, read: Read) -> list[Decoded] | None:
    decoded: list[Decoded] = []
    for quantity, where in device.values.items():
        fetch, replies = Fetch.of(device, {quantity: where}), []
        for request in fetch.requests:
            if (data := () if request.values else read(request)) is None:
                return None
            replies.append(data)
        decoded += fetch.decode(replies)
    return decoded


def _make_sense(device: Device, decoded: list[Decoded]) -> bool:
    """No value is wild, and most are there: unused registers hold 0, and a dry densitometer nothing."""
    least, most = _PLAUSIBLE
    shown = [found for found in decoded if found.value]
    return 2 * len(shown) > len(decoded) - (len(decoded) > 2) and all(
        least < abs(found.value or 0) < most
        and (device.values[found.quantity].needs_unit or not out_of_range(device, found))
        for found in shown
    )
