"""A change of settings: worked out and checked in memory, shown, and only then written and applied."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from threading import Lock

from calc.message import say
from config.document import MAX_DOCUMENT_BYTES, key_path, parse_toml, validate
from config.problems import BadInputError, Problem
from config.site import Site
from config.site_edit import edited, write_atomically
from config.site_file import SiteFile
from config.site_loader import parse_site
from config.tables import TableFile, parse_table
from config.text import decode, read_bytes
from controller.conflict import ConflictError
from controller.records.database import StorageError
from controller.supervisor import Supervisor

Value = bool | float | str | None

_SITE_KEYS = ("gravity_m_s2",)


@dataclass(frozen=True)
class Upload:
    """A table that has been read but not applied. Its `name` holds its checksum, so it replaces no file."""

    name: str
    data: bytes
    level_unit: str | None
    volume_unit: str | None
    read: TableFile


@dataclass(frozen=True)
class Difference:
    """`key` is bare for the tank that is being changed, and a path for anything else."""

    key: str
    old: Value
    new: Value


@dataclass(frozen=True)
class Proposal:
    """A site that passed every check, and all that differs between it and the running one."""

    site: Site
    differences: tuple[Difference, ...]
    upload: Upload | None

    @property
    def confirmation(self) -> str:
        """Changes with anything that the person would have been shown, or that would be written."""
        return _checksum(repr((self.site.text, self.differences)).encode())


class Changes:
    """One change at a time. Only the latest upload is held, since a table may be 20 MB."""

    def __init__(self, supervisor: Supervisor) -> None:
        self._supervisor = supervisor
        self._lock = Lock()
        self._upload: Upload | None = None

    def upload(self, data: bytes, file_name: str, level_unit: str | None, volume_unit: str | None) -> Upload:
        read = parse_table(data, file_name, level_unit=level_unit, volume_unit=volume_unit)
        # Only what any file system takes, and at most 200 bytes of it.
        path = PurePosixPath(re.sub(r"[^\w.-]+", "_", re.split(r"[/\\]", file_name)[-1]).lstrip("."))
        name = f"tables/{path.stem[:40] or 'table'}-{_checksum(data)}{path.suffix[:6]}"
        upload = self._upload = Upload(name, data, level_unit, volume_unit, read)
        return upload

    def propose(self, tank: str, keys: Mapping[str, object]) -> Proposal:
        """Starts from the file as it is now, so an edit made by hand is neither lost nor applied unseen."""
        running, upload = self._supervisor.service.site, self._upload_named(keys.get("table"))
        path, name = running.path, running.path.name
        text = decode(read_bytes(path, MAX_DOCUMENT_BYTES), name)
        validate(SiteFile, parse_toml(text, name), name)
        tank_keys = {key: value for key, value in keys.items() if key not in _SITE_KEYS}
        if upload:
            tank_keys |= {"table_level_unit": upload.level_unit, "table_volume_unit": upload.volume_unit}
        text = edited(text, tank, tank_keys, {key: keys[key] for key in _SITE_KEYS if key in keys})
        try:
            site = parse_site(path, text, {upload.name: upload.data} if upload else None)
        except BadInputError as error:
            raise BadInputError(*(as_seen_from(running, tank, found) for found in error.problems)) from None
        self._supervisor.service.check_applicable(site)
        settings = site.tanks[tank].settings
        if not (settings.vents_freely or settings.vapour_pressure):
            reason = say("confirm that the tank vents freely, or name its vapour pressure sensor")
            raise BadInputError(Problem("", "vapour_pressure", reason))
        return Proposal(site, _differences(running, site, tank), upload)

    def apply(self, tank: str, keys: Mapping[str, object], confirmation: str, who: str) -> None:
        with self._lock:
            proposal = self.propose(tank, keys)
            if confirmation != proposal.confirmation:
                raise ConflictError(
                    say("The settings have changed since they were checked; check them again")
                )
            if not proposal.differences:
                return
            self._supervisor.reconfigure(proposal.site, partial(_write, proposal))
            if proposal.upload:
                self._upload = None
            self._supervisor.service.events.put(
                "settings_changed",
                tank,
                who,
                old={difference.key: difference.old for difference in proposal.differences},
                new={difference.key: difference.new for difference in proposal.differences},
            )

    def _upload_named(self, name: object) -> Upload | None:
        upload = self._upload
        if name is not None and (upload is None or upload.name != name):
            raise ConflictError(say("The uploaded table is no longer held; upload it again"))
        return None if name is None else upload


def as_seen_from(site: Site, tank: str, problem: Problem) -> Problem:
    """A problem of this tank goes by its bare key, as in a request; any other keeps its file's name."""
    if PurePosixPath(problem.file).name != site.path.name:
        return Problem(PurePosixPath(problem.file).name, problem.where, problem.message)
    return Problem("", _bare(str(problem.where), site, tank), problem.message)


def warnings_of(site: Site, tank: str) -> list[Problem]:
    """Those about the tank's own keys and its table."""
    table = PurePosixPath(site.tanks[tank].settings.table).name
    seen = (as_seen_from(site, tank, warning) for warning in site.warnings)
    return [found for found in seen if found.file == table or not (found.file or "." in str(found.where))]


def _bare(key: str, site: Site, tank: str) -> str:
    own = key_path(("tanks", list(site.tanks).index(tank)))
    return (
        key.removeprefix("site.") if key.removeprefix("site.") in _SITE_KEYS else key.removeprefix(f"{own}.")
    )


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _values(site: Site) -> Iterable[tuple[str, Value]]:
    """Every setting that can change without a restart, and what is in each table's file."""
    for key, value in site.settings.site.model_dump(mode="json").items():
        yield f"site.{key}", ", ".join(value) if isinstance(value, list) else value
    for place, tank in enumerate(site.settings.tanks):
        values = tank.model_dump(mode="json", exclude={"horn", "pump_permit", "pump_running"})
        for key, value in (values | {"table_checksum": _checksum(site.files[tank.table])}).items():
            yield key_path(("tanks", place, key)), value


def _differences(running: Site, offered: Site, tank: str) -> tuple[Difference, ...]:
    old = dict(_values(running))
    changed = ((key, new) for key, new in _values(offered) if new != old[key])
    return tuple(Difference(_bare(key, running, tank), old[key], new) for key, new in changed)


def _write(proposal: Proposal) -> None:
    """The table first: until the site file names it, it changes nothing."""
    site, upload = proposal.site, proposal.upload
    try:
        if upload:
            path = site.resolve(upload.name)
            if path.exists() and path.read_bytes() != upload.data:
                reason = say(
                    "{name} exists and has been edited; rename your file and upload it again",
                    name=upload.name,
                )
                raise ConflictError(reason)
            path.parent.mkdir(exist_ok=True)
            write_atomically(path, upload.data)
        write_atomically(site.path, site.text.encode())
    except OSError as error:
        reason = say(
            "The settings could not be saved, and the service keeps the old ones: {reason}. "
            "It needs to write to the site file's folder",
            reason=error.strerror,
        )
        raise StorageError(reason) from None
