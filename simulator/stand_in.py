"""A copy of a site that points at the simulator, for a site whose own ports cannot be played."""

import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from config.address import split_address
from config.line import LineSettings
from config.profile import shipped_profiles
from config.site import Site
from simulator.ports import can_link, is_free_loopback

_LONGEST_NAME = 200
_HEADING = (
    "# Written anew by each `simon3m simulate`. Make lasting changes in the site file that it copies.\n"
)


def obstacle(line: LineSettings) -> Literal["address", "path", "parity"] | None:
    """What keeps the line from being played at its own port, if anything."""
    _, is_gateway, address = line.port.partition("://")
    if is_gateway:
        return None if is_free_loopback(*split_address(address)) else "address"
    if not can_link(Path(line.port)):
        return "path"
    return None if line.parity == "N" else "parity"


class StandIn:
    """A folder with its own site file, tables, ports and records: nothing simulated mixes with the real."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self.path = _folder_for(site.path) / "site.toml"
        self.data_dir = self.path.with_name("data")

    @property
    def ports(self) -> dict[str, str]:
        """Where to play each line."""
        return {
            line.id: f"{line.port.partition('://')[0]}://127.0.0.1:0"
            if "://" in line.port
            else str(self.path.with_name(f"port-{place}"))
            for place, line in enumerate(self._site.lines.values(), 1)
        }

    def write(self, ports: Mapping[str, str]) -> None:
        import tomlkit

        document: Any = tomlkit.parse(self._site.text)
        document["site"]["data_dir"] = self.data_dir.name
        # The name is on every screen and every printed form.
        document["site"]["name"] = f"SIMULATION · {self._site.settings.site.name}"[:_LONGEST_NAME]
        for entry, line in zip(document["lines"], self._site.settings.lines, strict=True):
            entry["port"] = ports[line.id]
            if line.parity != "N":
                # A second stop bit keeps the character as long as it was.
                entry.update(parity="N", stop_bits=2)
        copies = self._copy_files()
        for table, key in (("devices", "profile"), ("tanks", "table")):
            for entry in document[table]:
                entry[key] = copies.get(str(entry[key]), entry[key])
        for key in ("tls_certificate", "tls_key"):
            if name := getattr(self._site.settings.panel, key):
                document["panel"][key] = str(self._site.resolve(name))
        # Simulated figures must not reach the real broker, or anybody's phone.
        for link in ("mqtt", "notify"):
            document.get("hosts", {}).pop(link, None)
        written = (_HEADING + tomlkit.dumps(document)).encode()
        if self.path.exists() and self.path.read_bytes() != written:
            # It may hold an afternoon's commissioning.
            self.path.replace(self.path.with_name("site.previous.toml"))
        self.path.write_bytes(written)

    def _copy_files(self) -> dict[str, str]:
        shipped = shipped_profiles()
        own = [name for name in self._site.files if name not in shipped]
        copies = {name: f"{place}-{Path(name).name}" for place, name in enumerate(own, 1)}
        for name, copy in copies.items():
            self.path.with_name(copy).write_bytes(self._site.files[name])
        return copies


def _folder_for(site_path: Path) -> Path:
    """Beside the site file if that place is free or already ours, else a temporary one."""
    folder = site_path.with_name(f"{site_path.stem}.simulated")
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        empty = not any(folder.iterdir())
        ours = empty or (folder / "site.toml").read_bytes().startswith(_HEADING.encode())
        if ours and os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.mkdtemp(prefix="simon3m-simulated-"))
