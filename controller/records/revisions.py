"""Every site file that the service has run with, and the tables and profiles that it named.

Each file is kept once, under its SHA-256. A revision is the hash of a list of those hashes, so a record that
names its revision seals all of them. A table's rows are kept as they were read, so that no later reader
changes a sealed figure.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection, insert, select

from calc.message import say
from calc.table import CalibrationTable
from config.site import Site
from config.site_loader import parse_site
from config.site_secrets import hide_secrets
from config.tables.stored import as_release_1_read, dump_rows, load_rows
from config.tank import TankSettings
from controller.records.database import StorageError
from controller.records.schema import files


@dataclass(frozen=True)
class Revision:
    id: str
    contents: dict[str, bytes]


def file_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def revision_of(site: Site) -> Revision:
    text = hide_secrets(site.text).encode()
    hashes = {name: file_hash(content) for name, content in site.files.items()}
    rows = {name: dump_rows(tank.table) for name, tank in site.tanks.items()}
    tables = {name: file_hash(content) for name, content in rows.items()}
    listing = json.dumps(
        {"site": file_hash(text), "files": hashes, "tables": tables}, sort_keys=True
    ).encode()
    kept = (listing, text, *site.files.values(), *rows.values())
    contents = {file_hash(content): content for content in kept}
    return Revision(file_hash(listing), contents)


def keep(connection: Connection, revision: Revision) -> None:
    rows = [{"hash": name, "content": content} for name, content in revision.contents.items()]
    connection.execute(insert(files).prefix_with("OR IGNORE"), rows)


def table_of_release_1(tank: TankSettings, data: bytes) -> CalibrationTable:
    return as_release_1_read(data, tank.table_level_unit, tank.table_volume_unit)


def site_at(connection: Connection, revision: str, path: Path) -> Site:
    def fetch(name: str, wanted: str) -> bytes:
        content = connection.scalar(select(files.c.content).where(files.c.hash == wanted))
        if not isinstance(content, bytes) or file_hash(content) != wanted:
            raise StorageError(
                say(
                    "the stored copy of {name} in revision {revision} is missing or changed",
                    name=name,
                    revision=revision[:12],
                )
            )
        return content

    listing = json.loads(fetch(path.name, revision))
    named = {name: fetch(name, wanted) for name, wanted in listing["files"].items()}

    def stored_table(tank: TankSettings, data: bytes) -> CalibrationTable:
        if "tables" in listing:
            return load_rows(fetch(tank.table, listing["tables"][tank.id]))
        return table_of_release_1(tank, data)

    return parse_site(path, fetch(path.name, listing["site"]).decode(), named, stored_table=stored_table)
