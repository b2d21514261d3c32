"""Changes to a site file that keep its comments and order, and that a power cut cannot leave half made."""

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calc.message import RefusedError, say


def edited(text: str, tank_id: str, tank_keys: Mapping[str, Any], site_keys: Mapping[str, Any]) -> str:
    """The text of a valid site file with these keys of one tank and of `[site]` set; `None` removes a key.

    >>> text = '[[tanks]]\\nid = "1"\\nwarn_level_mm = 2240  # H0.9'
    >>> print(edited(text, "1", {"warn_level_mm": 2200.0}, {}))
    [[tanks]]
    id = "1"
    warn_level_mm = 2200  # H0.9
    """
    import tomlkit

    document: Any = tomlkit.parse(text)
    tank = next((entry for entry in document["tanks"] if str(entry.unwrap()["id"]) == tank_id), None)
    if tank is None:
        raise RefusedError(say("The site file no longer has this tank; restart the service"))
    for key, value in tank_keys.items():
        if value is None:
            tank.pop(key, None)
        elif key in tank or isinstance(tank, tomlkit.items.InlineTable):
            tank[key] = _as_written(value, tank.get(key))
        else:
            # At the end of the table, a new key would follow the comments that belong to the next one.
            trivia = tank.item("id").trivia
            line = tomlkit.dumps({key: _as_written(value, None)})
            trivia.trail = f"{trivia.trail.rstrip()}\n{trivia.indent}{line}"
    for key, value in site_keys.items():
        document["site"][key] = value
    return tomlkit.dumps(document)


def write_atomically(path: Path, content: bytes) -> None:
    """A link stays a link, and a file that was there keeps its permissions."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("wb") as file:
            if path.exists():
                shutil.copymode(path, draft)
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
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and not isinstance(old, float)
        else value
    )
