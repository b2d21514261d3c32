"""What differs between two sites, key by key, and whether protection depends on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, SecretStr
from pydantic_core import to_jsonable_python

from config.site import Site
from config.site_secrets import HIDDEN
from controller.commissioning.draft import MAP, checksum

Value = bool | float | str | None
Place = tuple[str | int, ...]

# Whatever is not listed here is taken to bear on protection.
_HARMLESS_TABLES = ("panel", "hosts", "books", "losses", "natural_loss")
_HARMLESS_KEYS = {
    "site": ("name", "time_zone", "language", "shift_ends", "tape_tolerance_mm", "settling_time_s"),
    "tanks": ("name", "product", "table_expires", "table_number", "table_date", "base_height_mm"),
}


@dataclass(frozen=True)
class Difference:
    """`place` ends in the key. `entry` is the id of its line, device or tank."""

    place: Place
    entry: str | None
    old: Value
    new: Value

    @property
    def touches_protection(self) -> bool:
        table = str(self.place[0])
        return table not in _HARMLESS_TABLES and self.place[-1] not in _HARMLESS_KEYS.get(table, ())


def differences(running: Site, offered: Site) -> tuple[Difference, ...]:
    """Lines, devices and tanks are matched by id, so that taking one out does not change all after it."""
    found = list(_between(running.settings, offered.settings, (), None))
    for place, (name, tank) in enumerate(offered.tanks.items()):
        if name in running.tanks:
            old = checksum(running.files[running.tanks[name].settings.table])
            if old != (new := checksum(offered.files[tank.settings.table])):
                found.append(Difference(("tanks", place, "table_checksum"), name, old, new))
    for place, (name, device) in enumerate(offered.devices.items()):
        if name in running.devices:
            found += _between(running.devices[name].profile, device.profile, ("devices", place, MAP), name)
    return tuple(found)


def _between(old: Any, new: Any, place: Place, entry: str | None) -> Iterator[Difference]:
    if old == new:
        return
    if isinstance(table := new or old, BaseModel):
        for name, field in type(table).model_fields.items():
            # Of a table that comes or goes whole, only what is written in it.
            if (old and new) or name in table.model_fields_set:
                was, now = (getattr(side, name) if side else None for side in (old, new))
                yield from _between(was, now, (*place, field.alias or name), entry)
    elif isinstance(table, tuple) and table and isinstance(table[0], BaseModel):
        before, after = _by_id(old), _by_id(new)
        for known_as, (number, each) in (before | after).items():
            was, now = (side[known_as][1] if known_as in side else None for side in (before, after))
            yield from _between(was, now, (*place, number), getattr(each, "id", entry))
    else:
        yield Difference(place, entry, _shown(old), _shown(new))


def _by_id(tables: tuple[BaseModel, ...] | None) -> dict[object, tuple[int, BaseModel]]:
    return {getattr(table, "id", number): (number, table) for number, table in enumerate(tables or ())}


def _shown(value: object) -> Value:
    plain = HIDDEN if isinstance(value, SecretStr) else to_jsonable_python(value)
    if isinstance(plain, dict):
        plain = [f"{key} = {each}" for key, each in plain.items()]
    return ", ".join(map(str, plain)) if isinstance(plain, list) else plain
