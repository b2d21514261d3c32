"""Small named values that outlive a restart."""

import json
from typing import Any

from sqlalchemy import Connection, insert, select

from controller.records.schema import bookmarks


def read(connection: Connection, name: str, default: Any) -> Any:
    text = connection.scalar(select(bookmarks.c.value).where(bookmarks.c.name == name))
    try:
        return default if text is None else json.loads(text)
    except ValueError:
        return default


def write(connection: Connection, name: str, value: object) -> None:
    connection.execute(
        insert(bookmarks).prefix_with("OR REPLACE"), {"name": name, "value": json.dumps(value)}
    )
