"""The site file while it is being changed, with the files that the change brings. Nothing here is written.

A new file's name holds its checksum. It therefore replaces no other, and one write of the site file makes
the whole change.
"""

import hashlib
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

from calc.message import RefusedError, say
from config.device import Device, DeviceSettings
from config.device_checks import device_mistakes
from config.document import MAX_DOCUMENT_BYTES, parse_toml, validate
from config.line import LineSettings
from config.problems import BadInputError, Problem
from config.profile import parse_profile, shipped_profiles
from config.site import Site
from config.site_edit import Place, with_keys, without
from config.site_loader import parse_site
from config.site_secrets import HIDDEN
from config.text import decode, read_bytes
from controller.conflict import ConflictError

TABLES, PROFILES, SECRETS = "tables", "profiles", "secrets"
MAP = "map"
"""In a place, after a device: what follows lies in that device's profile."""

_CHECKSUM_DIGITS = 12
_NAMED_FILES = (("tanks", "table", TABLES), ("devices", "profile", PROFILES))


def checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_CHECKSUM_DIGITS]


def stored_name(folder: str, file_name: str, data: bytes) -> str:
    """Only what any file system takes, and at most 200 bytes of it.

    >>> stored_name("tables", "C:\\\\РГС 7-0123456789ab.xls", b"")
    'tables/РГС_7-e3b0c44298fc.xls'
    """
    path = PurePosixPath(re.sub(r"[^\w.-]+", "_", re.split(r"[/\\]", file_name)[-1]).lstrip("."))
    stem = re.sub(f"-[0-9a-f]{{{_CHECKSUM_DIGITS}}}$", "", path.stem)[:40]
    return f"{folder}/{stem or 'file'}-{checksum(data)}{path.suffix[:6]}"


class SiteDraft:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = self._base = self._on_disk()
        self.files: dict[str, bytes] = {}

    @property
    def is_edited(self) -> bool:
        return self.text != self._base

    @property
    def new_files(self) -> dict[str, bytes]:
        return {name: data for name, data in self.files.items() if name in self.text}

    def site(self) -> Site:
        """Checked as `simon3m check` would, and made from the file as it still is."""
        if self._on_disk() != self._base:
            raise ConflictError(
                say("The site file has been changed meanwhile; discard this draft and begin again")
            )
        return self.check()

    def check(self) -> Site:
        return parse_site(self.path, self.text, self.files)

    def at(self, place: Place) -> Any:
        """The table or the list that stands there, as it is written; `None` if there is none."""
        device, within = _split(place)
        found: Any = parse_toml(self.profile_text(device) if device else self.text, self.path.name)
        for part in within:
            try:
                found = found[part]
            except (KeyError, IndexError, TypeError):
                return None
            if part == "temperature" and not device:
                found = _thermometers(found)
        return found

    def put(self, place: Place, keys: Mapping[str, Any]) -> None:
        """`None` removes a key."""
        device, within = _split(place)
        if device:
            self._replace_profile(device, with_keys(self.profile_text(device), within, keys))
        else:
            self.text = with_keys(self._with_thermometers_as_tables(place), within, keys)

    def remove(self, place: Place) -> None:
        device, within = _split(place)
        if device:
            self._replace_profile(device, without(self.profile_text(device), within))
        else:
            self.text = without(self._with_thermometers_as_tables(place), within)

    def hold(self, folder: str, file_name: str, data: bytes) -> str:
        """The name for a key to give. Of the files that no key gives, only the latest few stay."""
        unused = [name for name in self.files if name.startswith(folder) and name not in self.text]
        for name in unused[:-1]:
            del self.files[name]
        name = stored_name(folder, file_name, data)
        self.files[name] = data
        return name

    def hold_secret(self, file_name: str, data: bytes) -> str:
        """Its name says nothing of its content, since the site file is stored and shown."""
        name = stored_name(SECRETS, file_name, secrets.token_bytes())
        self.files[name] = data
        return name

    def new_profile(self, title: str) -> str:
        return self.hold(PROFILES, f"{title}.toml", with_keys("", (), {"title": title}).encode())

    @property
    def held_profiles(self) -> list[str]:
        return [name for name in self.files if name.startswith(PROFILES)]

    def profile(self, name: str) -> dict[str, Any]:
        return parse_toml(self._text_of(name), name)

    def profile_text(self, device: Place) -> str:
        return self._text_of(str(self.at(device)["profile"]))

    def line(self, place: Place) -> LineSettings:
        line = validate(LineSettings, self.at(place), "")
        return (
            line
            if "://" in line.port
            else line.model_copy(update={"port": str(self.path.parent / line.port)})
        )

    def line_of(self, device: Place) -> LineSettings:
        ids = [str(line.get("id")) for line in self.at(["lines"]) or ()]
        if (name := str(self.at(device).get("line"))) not in ids:
            raise RefusedError(say("There is no line “{name}”; choose the device's line first", name=name))
        return self.line(("lines", ids.index(name)))

    def device(self, place: Place) -> Device:
        """By itself, whatever else the draft still lacks."""
        settings = validate(DeviceSettings, self.at(place) or {}, "")
        device = Device(settings, parse_profile(self.profile_text(place), ""))
        if problems := [Problem("", key, message) for key, message in device_mistakes(device)]:
            raise BadInputError(*problems)
        return device

    def naming(self, file: str) -> Place | None:
        """The first tank or device that names a file."""
        for table, key, _ in _NAMED_FILES:
            for number, entry in enumerate(self.at([table]) or ()):
                if str(self.path.parent / str(entry.get(key))) == file:
                    return table, number
        return None

    def _text_of(self, name: str) -> str:
        data = self.files.get(name) or shipped_profiles().get(name)
        return decode(data or read_bytes(self.path.parent / name, MAX_DOCUMENT_BYTES), name)

    def go_back_to(self, earlier: Site) -> None:
        """A stored revision has no secrets, so the host links that had any stay as they are now."""
        hosts = self.at(["hosts"]) or {}
        self.text = earlier.text
        for table, key, folder in _NAMED_FILES:
            for number, entry in enumerate(self.at([table]) or ()):
                name, data = entry[key], earlier.files[entry[key]]
                if not self._is_in_place(name, data):
                    self.put((table, number), {key: self.hold(folder, name, data)})
        for link in ("notify", "veeder_root"):
            if HIDDEN in str(self.at(["hosts", link])):
                self.remove(("hosts", link))
                if isinstance(present := hosts.get(link, []), dict):
                    self.put(("hosts", link), present)
                for number, keys in enumerate(present if isinstance(present, list) else ()):
                    self.put(("hosts", link, number), keys)

    def _with_thermometers_as_tables(self, place: Place) -> str:
        written = self.at(place[:3]) if "temperature" in place else None
        return with_keys(self.text, place[:2], {"temperature": written}) if written else self.text

    def _is_in_place(self, name: str, data: bytes) -> bool:
        with suppress(BadInputError):
            return name in shipped_profiles() or read_bytes(self.path.parent / name, len(data)) == data
        return False

    def _replace_profile(self, device: Place, text: str) -> None:
        """For every device that has it. A shipped one is copied for this device, and is then unverified."""
        old = self.at(device)["profile"]
        if text == self.profile_text(device):
            return
        devices: list[Place] = [
            ("devices", n) for n, each in enumerate(self.at(["devices"])) if each.get("profile") == old
        ]
        if old in shipped_profiles():
            devices, old, text = [device], f"{old}.toml", with_keys(text, (), {"verified": False})
        new = self.hold(PROFILES, old, text.encode())
        for each in devices:
            self.put(each, {"profile": new})
        if old not in self.text:
            self.files.pop(old, None)

    def _on_disk(self) -> str:
        return decode(read_bytes(self.path, MAX_DOCUMENT_BYTES), self.path.name)


def _thermometers(written: object) -> list[object]:
    """A tank may name its thermometers by their ids alone."""
    entries = written if isinstance(written, list) else [written]
    return [entry if isinstance(entry, dict) else {"device": entry} for entry in entries]


def _split(place: Place) -> tuple[Place | None, Place]:
    """The device whose profile holds a place, if one does, and the place within its own file."""
    return (place[:2], place[3:]) if tuple(place[2:3]) == (MAP,) else (None, place)
