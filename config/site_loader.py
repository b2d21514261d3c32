"""From a site file and the files that it names to a `Site`, or to every mistake in them."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from calc.message import say
from calc.table import CalibrationTable
from config.device import Device, DeviceSettings
from config.document import MAX_DOCUMENT_BYTES, Section, key_path, parse_toml, suggest, validate
from config.draft import Draft, sound
from config.line import LineSettings
from config.problems import BadInputError, Problem
from config.profile import Profile, parse_profile, shipped_profiles
from config.site import Site
from config.site_checks import cautions, mistakes
from config.site_file import PanelSettings, SiteFile, SiteSettings
from config.tables import MAX_TABLE_BYTES, TableFile, parse_table
from config.tank import TankSettings
from config.text import decode, read_bytes

Model = TypeVar("Model", bound=Section)
StoredTable = Callable[[TankSettings, bytes], CalibrationTable]


def load_site(path: Path, *, units_known: bool = True) -> Site:
    """Only `probe`, which is how a pressure's unit is found out, may do without `units_known`."""
    return parse_site(path, decode(read_bytes(path, MAX_DOCUMENT_BYTES), str(path)), units_known=units_known)


def parse_site(
    path: Path,
    text: str,
    files: Mapping[str, bytes] | None = None,
    *,
    units_known: bool = True,
    stored_table: StoredTable | None = None,
) -> Site:
    """The site that `text` would be if it stood at `path`. `files` take the place of those on the disk.

    A stored revision gives `stored_table`, so that its tables are as they were read then.
    """
    raw = parse_toml(text, str(path))
    reader = _Reader(path, files or {}, stored_table)
    settings = None
    with reader.collecting():
        settings = validate(SiteFile, raw, str(path))
    draft = reader.draft(settings or _salvage_site(raw))
    reader.problems += (Problem(str(path), key, message) for key, message in mistakes(draft, units_known))
    if settings is None or reader.problems:
        raise BadInputError(*_distinct(reader.problems))
    reader.warnings += (Problem(str(path), key, message) for key, message in cautions(draft))
    reader.warnings += _absent_secrets(path, settings)
    return Site(
        path=path.absolute(),
        text=text,
        files=reader.files,
        settings=settings,
        devices={device.id: draft.devices[device.id] for device in settings.devices},
        tanks={tank.id: draft.tank(place) for place, tank in enumerate(settings.tanks)},
        warnings=_distinct(reader.warnings),
    )


def _absent_secrets(path: Path, settings: SiteFile) -> Iterator[Problem]:
    """These files are read only when they are needed, and are no part of a site's source."""
    named = {
        "panel.tls_certificate": settings.panel.tls_certificate,
        "panel.tls_key": settings.panel.tls_key,
        **settings.hosts.named_files,
    }
    for key, name in named.items():
        if name and not os.access(path.parent / name, os.R_OK):
            yield Problem(str(path), key, say("there is no such file; check the path"))


def _distinct(problems: list[Problem]) -> tuple[Problem, ...]:
    return tuple({str(problem): problem for problem in problems}.values())


class _Reader:
    """Reads each profile and table once, and keeps going past mistakes."""

    def __init__(self, site_path: Path, given: Mapping[str, bytes], stored_table: StoredTable | None) -> None:
        self.files: dict[str, bytes] = {}
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self._site_path = site_path
        self._given = given
        self._stored_table = stored_table
        self._shipped = shipped_profiles()
        self._profiles: dict[str, Profile | None] = {}
        self._tables: dict[tuple[str, str | None, str | None], TableFile | None] = {}

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except BadInputError as error:
            self.problems += error.problems

    def draft(self, settings: SiteFile) -> Draft:
        devices: dict[str, Device] = {}
        tables: dict[int, CalibrationTable] = {}
        for place, device in enumerate(settings.devices):
            if sound(device, "id", "profile") and (profile := self._profile(place, device.profile)):
                devices.setdefault(device.id, Device(device, profile))
        for place, tank in enumerate(settings.tanks):
            if sound(tank, "table") and (found := self._table(place, tank)):
                tables[place] = found.table
                self.warnings += found.warnings
        return Draft(settings, devices, tables)

    def _profile(self, place: int, name: str) -> Profile | None:
        if name not in self._profiles:
            self._profiles[name] = None
            with self.collecting():
                data = self._fetch(name, ("devices", place, "profile"), lambda: self._read_profile(name))
                label = str(self._site_path.parent / name)
                self._profiles[name] = parse_profile(decode(data, label), label)
        return self._profiles[name]

    def _read_profile(self, name: str) -> bytes:
        try:
            return self._shipped.get(name) or read_bytes(self._site_path.parent / name, MAX_DOCUMENT_BYTES)
        except BadInputError:
            if "." in name:
                raise
            reason = say(
                "there is no such file or shipped profile; {cure}", cure=suggest(name, self._shipped)
            )
            raise BadInputError(Problem(name, "", reason)) from None

    def _table(self, place: int, tank: TankSettings) -> TableFile | None:
        name, level_unit, volume_unit = key = (tank.table, tank.table_level_unit, tank.table_volume_unit)
        if key not in self._tables or self._stored_table:
            self._tables[key] = None
            path = self._site_path.parent / name
            with self.collecting():
                data = self._fetch(name, ("tanks", place, "table"), lambda: read_bytes(path, MAX_TABLE_BYTES))
                if self._stored_table:
                    return TableFile(self._stored_table(tank, data), ())
                self._tables[key] = parse_table(
                    data, str(path), level_unit=level_unit, volume_unit=volume_unit
                )
        return self._tables[key]

    def _fetch(self, name: str, location: tuple[str | int, ...], read: Callable[[], bytes]) -> bytes:
        """A file that cannot be read is a mistake of the key that names it."""
        try:
            self.files[name] = self._given[name] if name in self._given else read()
        except BadInputError as error:
            reason = say("{reason}", reason=error.problems[0])
            raise BadInputError(Problem(str(self._site_path), key_path(location), reason)) from None
        return self.files[name]


def _salvage_site(raw: Mapping[str, Any]) -> SiteFile:
    """What is right in a site file that has mistakes, so that the checks between keys still run."""

    def entries(model: type[Model], key: str) -> tuple[Model, ...]:
        listed = raw.get(key)
        return tuple(_salvage(model, entry) for entry in listed[:2000]) if isinstance(listed, list) else ()

    return SiteFile.model_construct(
        site=_salvage(SiteSettings, raw.get("site")),
        panel=_salvage(PanelSettings, raw.get("panel")),
        lines=entries(LineSettings, "lines"),
        devices=entries(DeviceSettings, "devices"),
        tanks=entries(TankSettings, "tanks"),
    )


def _salvage(model: type[Model], raw: object) -> Model:
    """The model without its wrong keys: `sound` tells which of the required ones it has."""
    values: dict[str, Any] = {}
    for key, value in raw.items() if isinstance(raw, dict) else ():
        with suppress(KeyError, ValidationError):
            values[key] = _field_reader(model, key).validate_python(value)
    return model.model_construct(**values)


@cache
def _field_reader(model: type[Section], key: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[key].rebuild_annotation() | None, config=model.model_config)
