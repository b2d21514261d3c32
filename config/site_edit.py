"""Changes to a site file that keep its comments and order, and that a power cut cannot leave half made."""

import os
import shutil
import textwrap
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from calc.message import RefusedError, say

Place = Sequence[str | int]
"""The way to a table of a TOML file, such as `("tanks", 0)`."""


def edited(text: str, tank_id: str, tank_keys: Mapping[str, Any], site_keys: Mapping[str, Any]) -> str:
    """The text of a valid site file with these keys of one tank and of `[site]` set; `None` removes a key.

    >>> text = '[[tanks]]\\nid = "1"\\nwarn_level_mm = 2240  # H0.9'
    >>> print(edited(text, "1", {"warn_level_mm": 2200.0}, {}))
    [[tanks]]
    id = "1"
    warn_level_mm = 2200  # H0.9
    """
    ids = [str(tank["id"]) for tank in tomllib.loads(text).get("tanks", ())]
    if tank_id not in ids:
        raise RefusedError(say("The site file no longer has this tank; restart the service"))
    text = with_keys(text, ("tanks", ids.index(tank_id)), tank_keys)
    return with_keys(text, ("site",), site_keys) if site_keys else text


def with_keys(text: str, place: Place, keys: Mapping[str, Any]) -> str:
    """`None` removes a key. A table that is not there is made, and so is the one after the last of a list.

    >>> print(with_keys("", ("lines", 0), {"id": "a"}), end="")
    [[lines]]
    id = "a"
    """
    import tomlkit

    document = tomlkit.parse(text)
    table = _table_at(document, place)
    for key in [key for key, value in keys.items() if value is None]:
        table.pop(key, None)
    added = {}
    for key, value in keys.items():
        if key in table:
            table[key] = _as_written(value, table[key])
        elif value is not None:
            added[key] = _as_written(value, None)
    # At the end of a table, a new key would follow the comments that belong to the next one.
    body = table.value.body if isinstance(table, tomlkit.items.Table) else ()
    plain = [item for key, item in body if key and not (item.is_table() or item.is_aot())]
    if added and plain:
        trivia = plain[0].trivia
        trivia.trail = f"{trivia.trail.rstrip()}\n{textwrap.indent(tomlkit.dumps(added), trivia.indent)}"
    else:
        table.update(added)
    return tomlkit.dumps(document)


def without(text: str, place: Place) -> str:
    """The text with a table taken out, and with it any list or table that this leaves empty."""
    import tomlkit

    document = tomlkit.parse(text)
    for depth in range(len(place), 0, -1):
        parent = _table_at(document, place[: depth - 1])
        del parent[place[depth - 1]]
        if len(parent):
            break
    return tomlkit.dumps(document)


def _table_at(document: Any, place: Place) -> Any:
    import tomlkit

    found = document
    for depth, part in enumerate(place):
        is_inline = isinstance(found, tomlkit.items.InlineTable | tomlkit.items.Array)
        new_table = tomlkit.inline_table if is_inline else tomlkit.table
        if isinstance(part, int):
            if part == len(found):
                found.append(new_table())
        elif part not in found:
            is_list = depth + 1 < len(place) and isinstance(place[depth + 1], int)
            found[part] = (tomlkit.array() if is_inline else tomlkit.aot()) if is_list else new_table()
        found = found[part]
    return found


def write_atomically(path: Path, content: bytes, *, private: bool = False) -> None:
    """A link stays a link, and a file that was there keeps its permissions."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("wb") as file:
            if path.exists():
                shutil.copymode(path, draft)
            elif private:
                draft.chmod(0o600)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError:
        draft.unlink(missing_ok=True)
        raise
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _as_written(value: object, old: object) -> object:
    """A whole number is written as one, unless the file had it with a point."""
    import tomlkit

    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update(value)
        return table
    if isinstance(value, list):
        entries = tomlkit.array()
        entries.extend(_as_written(entry, None) for entry in value)
        return entries
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and not isinstance(old, float)
        else value
    )
