"""A backup is one SQLite file: a copy of the database that also encloses the site's files and its users."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy import delete, insert, select

from calc.message import Message, say
from config.problems import BadInputError, Problem
from config.profile import shipped_profiles
from config.site import Site
from config.site_loader import load_site, parse_site
from controller.access.tokens import tokens_file
from controller.access.users import users_file
from controller.data_lock import sole_use_of
from controller.records import revisions
from controller.records.archive import open_read_only
from controller.records.chain_check import ChainCheck, check_chain, is_backup
from controller.records.database import FILE_NAME, Database, StorageError
from controller.records.files import discard, put_in_place, set_aside
from controller.records.schema import enclosures

_SITE, _NAMED = "site", "file:"
_SQLITE_HEADER = b"SQLite format 3\0"
_ACCESS_FILES = {"users": users_file, "tokens": tokens_file}


@dataclass(frozen=True)
class Restored:
    """`written` has the files that were missing beside the database. `former` is the one that it replaced."""

    chain: ChainCheck
    written: list[Path]
    former: Path | None


def back_up(site: Site, target: Path) -> ChainCheck:
    """The service need not stop. An earlier backup at `target` is replaced only by a whole and sound one."""
    source = site.data_dir / FILE_NAME
    _check_target(target, source)
    enclosed = {_SITE: site.text.encode()} | {_NAMED + name: content for name, content in site.files.items()}
    for name, place in _ACCESS_FILES.items():
        with suppress(FileNotFoundError):
            enclosed[name] = place(site.data_dir).read_bytes()
    with open_read_only(source) as database, _draft_of(target) as draft:
        database.version()
        # Copying may hide a damaged index, which the service would go on using.
        database.check_pages()
        database.run("VACUUM INTO ?", str(draft.absolute()))
        with closing(Database(draft, writable=True)) as copy:
            with copy.writing() as connection:
                connection.execute(delete(enclosures))
                connection.execute(insert(enclosures).values(list(enclosed.items())))
            copy.check_pages()
            checked = check_chain(copy, None)
        put_in_place(draft, target)
    return checked


def restore(site_path: Path, backup: Path, now: datetime) -> Restored:
    """Nothing is deleted or overwritten: the database in use is set aside, and other files are kept."""
    enclosed, checked = _read(backup)
    files = {name.removeprefix(_NAMED): data for name, data in enclosed.items() if name.startswith(_NAMED)}
    if site_path.exists():
        site, wanted = load_site(site_path), {}
    else:
        site = _enclosed_site(site_path, enclosed[_SITE].decode(), files)
        wanted = {_place(site, name): data for name, data in files.items() if name not in shipped_profiles()}
        wanted[site.path] = enclosed[_SITE]
    wanted |= {
        place(site.data_dir): enclosed[name] for name, place in _ACCESS_FILES.items() if name in enclosed
    }

    path = site.data_dir / FILE_NAME
    with sole_use_of(site.data_dir), _draft_of(path) as draft:
        shutil.copyfile(backup, draft)
        written = [place for place in wanted if not place.exists()]
        for place in written:
            place.parent.mkdir(parents=True, exist_ok=True)
            with _draft_of(place) as file:
                file.write_bytes(wanted[place])
                put_in_place(file, place)
        former = set_aside(path, "replaced", now)
        put_in_place(draft, path)
    return Restored(checked, written, former if former.exists() else None)


def _enclosed_site(path: Path, text: str, files: dict[str, bytes]) -> Site:
    """A backup of release 1.0.0 may hold a table that today's reader refuses. It is restored all the same."""
    try:
        return parse_site(path, text, files)
    except BadInputError:
        return parse_site(path, text, files, stored_table=revisions.table_of_release_1)


def _read(backup: Path) -> tuple[dict[str, bytes], ChainCheck]:
    if not backup.is_file():
        raise _refusal(backup, say("there is no such file; check the path"))
    try:
        with open_read_only(backup) as database:
            if not (_is_sqlite(backup) and _holds_backup(database)):
                raise _refusal(backup, say("this is not a backup; give a file that simon3m backup wrote"))
            database.check_pages()
            with database.reading() as connection:
                enclosed = {row.name: row.content for row in connection.execute(select(enclosures))}
            return enclosed, check_chain(database, None)
    except StorageError as error:
        raise _refusal(backup, say("{reason}; nothing was changed", reason=error.message)) from None


def _is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER


def _holds_backup(database: Database) -> bool:
    if database.version() is None:
        return False
    with database.reading() as connection:
        return is_backup(connection)


def _check_target(target: Path, source: Path) -> None:
    if not target.parent.is_dir():
        raise _refusal(target.parent, say("there is no such folder; create it, or choose another"))
    replaceable = not target.exists() or (target.is_file() and not target.stat().st_size)
    if not replaceable and target.is_file():
        with suppress(StorageError), open_read_only(target) as database:
            replaceable = _holds_backup(database)
    own_names = {f"{source.resolve()}{suffix}" for suffix in ("", "-wal", "-shm")}
    if not replaceable or str(target.resolve()) in own_names:
        raise _refusal(target, say("exists and is not a backup, so it is kept; give the name of a new file"))


def _place(site: Site, name: str) -> Path:
    """A backup may write only inside the site's folder. A file from elsewhere is left there to be moved."""
    folder, place = site.path.parent.resolve(), site.resolve(name).resolve()
    return place if place.is_relative_to(folder) else folder.joinpath("elsewhere", *place.parts[1:])


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """An empty file beside `path`, private to the folder's owner even under sudo: it may hold the users."""
    draft = path.with_name(f"{path.name}.{os.getpid()}.partial")
    discard(draft)
    draft.touch(0o600, exist_ok=False)
    try:
        folder = path.parent.stat()
        with suppress(OSError):
            os.chown(draft, folder.st_uid, folder.st_gid, follow_symlinks=False)
        yield draft
    finally:
        discard(draft)


def _refusal(path: Path, reason: Message) -> BadInputError:
    return BadInputError(Problem(str(path), "", reason))
