"""What a key may name on this site and this computer, and what a new table starts with."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from string import ascii_lowercase
from typing import Any
from zoneinfo import available_timezones

from serial.tools.list_ports import comports

from calc.message import Message, say
from config.problems import BadInputError
from config.profile import shipped_profiles
from config.registers import MBAR_PER_UNIT, PERCENT
from config.sensors import SENSORS
from config.site_edit import Place
from config.tables.units import CHOICES
from config.tank import CHANNEL_KEYS
from controller.commissioning.draft import MAP, SiteDraft
from controller.i18n import Translator
from controller.web.setup.labels import choice_label

NEW_MAP = "+"

_BAUD_RATES = (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


def choices_for(
    draft: SiteDraft, place: Place, key: str, _: Translator
) -> Mapping[str, Message | str] | None:
    if MAP in place:
        return None
    if place[0] == "tanks" and (key in SENSORS or key in CHANNEL_KEYS):
        return dict(_devices_for(draft, key, _))
    if "temperature" in place and key == "device":
        return dict(_devices_for(draft, "temperature", _))
    if key in ("line", "device", "tank"):
        return {name: name for name in _ids(draft, f"{key}s")}
    if key == "profile":
        return {**dict(_profiles(draft)), NEW_MAP: say("Another: enter its register map")}
    if key == "time_zone":
        return {name: name for name in sorted(available_timezones()) if "/" in name or name == "UTC"}
    listed = {
        "unit": (PERCENT, *MBAR_PER_UNIT),
        "baud": map(str, _BAUD_RATES),
        "table_level_unit": CHOICES["level"],
        "table_volume_unit": CHOICES["volume"],
    }
    return {value: choice_label(key, value) for value in listed[key]} if key in listed else None


def serial_ports() -> list[str]:
    """An adapter goes by the name that it keeps when it is plugged in again."""
    lasting = {str(link.resolve()): str(link) for link in Path("/dev/serial/by-id").glob("*")}
    return sorted(lasting.get(port.device, port.device) for port in comports())


def preset(draft: SiteDraft, place: Place) -> dict[str, Any]:
    """What the form of a new line, device or tank starts with."""
    if len(place) != 2 or not isinstance(place[1], int) or draft.at(place) is not None:
        return {}
    table = str(place[0])
    taken, before = _ids(draft, table), (draft.at([table]) or [{}])[-1]
    names = {
        "lines": iter(ascii_lowercase),
        "devices": (f"d{n}" for n in count(1)),
        "tanks": map(str, count(1)),
    }
    keys = {"id": next((name for name in names.get(table, ()) if name not in taken), None)}
    if table == "devices":
        keys["line"] = before.get("line") or next(iter(_ids(draft, "lines")), None)
    if table == "tanks":
        keys |= {key: before.get(key) for key in ("product", "min_density_kg_m3", "max_density_kg_m3")}
    return keys


def _ids(draft: SiteDraft, table: str) -> list[str]:
    return [str(entry["id"]) for entry in draft.at([table]) or () if "id" in entry]


def profile_title(draft: SiteDraft, _: Translator, name: str) -> str:
    with suppress(BadInputError):
        return _.text(str(draft.profile(name).get("title", name)))
    return name


def _devices_for(draft: SiteDraft, key: str, _: Translator) -> Iterator[tuple[str, str]]:
    """Those whose profile has what the key needs."""
    for device in draft.at(["devices"]) or ():
        with suppress(BadInputError, KeyError):
            profile, name = draft.profile(device["profile"]), str(device["id"])
            gives = [device["measures"]] if "measures" in device else profile.get("values", {})
            if SENSORS[key].quantity in gives if key in SENSORS else CHANNEL_KEYS[key] in profile:
                title = _.text(str(profile.get("title", name)))
                yield name, name if title == name else f"{name}: {title}"


def _profiles(draft: SiteDraft) -> Iterator[tuple[str, str]]:
    own = [device["profile"] for device in draft.at(["devices"]) or () if "profile" in device]
    for name in [*sorted(shipped_profiles()), *own, *draft.held_profiles]:
        with suppress(BadInputError):
            title = draft.profile(name).get("title", name)
            yield name, title if name in shipped_profiles() else f"{title} ({name})"
