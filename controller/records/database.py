"""One SQLite file: its transactions, its version, and its failures in words."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, QueuePool, create_engine, exc, inspect

from calc.message import say
from controller.failure import FailureError
from controller.records import schema

FILE_NAME = "simon3m.db"
MAX_WAL_BYTES = 8 * 2**20

_LOCK_WAIT_S = 1.0
_POOL_WAIT_S = 5.0


class StorageError(FailureError):
    """The database could not be read or written. The message says why."""


class DamagedError(StorageError):
    def __init__(self, reason: str) -> None:
        super().__init__(say("the database is damaged: {reason}", reason=reason))


class Database:
    """Any thread may use it. Every failure is a `StorageError`, and no wait for a lock is endless."""

    def __init__(self, path: Path, *, writable: bool) -> None:
        self.path = path
        self.damage: DamagedError | None = None
        self._address = path.absolute().as_uri()
        self._writable = writable
        self._engine = create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=QueuePool,
            pool_size=3,
            max_overflow=12,
            pool_timeout=_POOL_WAIT_S,
            pool_use_lifo=True,
        )

    def close(self) -> None:
        self._engine.dispose()

    def reading(self) -> AbstractContextManager[Connection]:
        """One unchanging view. Keep it short: the write-ahead log cannot be emptied while it lasts."""
        return self._transaction("BEGIN")

    def writing(self) -> AbstractContextManager[Connection]:
        """All or nothing, and on the disk when the context ends."""
        return self._transaction("BEGIN IMMEDIATE")

    def run(self, statement: str, *parameters: str) -> None:
        """For what SQLite cannot do inside a transaction."""
        with self._explaining(), self._engine.connect() as connection:
            connection.exec_driver_sql(statement, parameters)

    def check_pages(self, *, quick: bool = False) -> None:
        """Read the whole file, and raise `DamagedError` unless SQLite finds it sound.

        A `quick` check does not hold the indexes against their tables.
        """
        statement = f"PRAGMA {'quick_check' if quick else 'integrity_check'}(1)"
        with self.reading() as connection:
            if (verdict := connection.exec_driver_sql(statement).scalar_one()) != "ok":
                raise DamagedError(verdict.splitlines()[-1])

    def check_header(self) -> None:
        """Set `damage` if the file was overwritten, which the cache and the log can hide for hours."""
        try:
            with closing(sqlite3.connect(f"{self._address}?immutable=1&mode=ro", uri=True)) as connection:
                connection.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB:
                self.damage = DamagedError(str(error))

    def version(self) -> str | None:
        """`None` for a file without our tables. One that a later release wrote is refused."""
        with self.reading() as connection:
            if not inspect(connection).has_table("alembic_version"):
                return None
            version = connection.exec_driver_sql("SELECT max(version_num) FROM alembic_version").scalar()
        if version is not None and str(version) > schema.VERSION:
            raise StorageError(
                say("the database is from a newer release; install that release, or restore an older backup")
            )
        return version

    def upgrade(self, then: Callable[[Connection], None] = lambda _: None) -> None:
        """Create the tables, or migrate those of an earlier release, in one transaction with `then`."""
        version = self.version()
        if version != schema.VERSION:
            with self.writing() as connection:
                (_migrate if version else schema.create)(connection)
                then(connection)

    def _connect(self) -> sqlite3.Connection:
        address = f"{self._address}?mode={'rwc' if self._writable else 'ro'}"
        connection = sqlite3.connect(
            address, _LOCK_WAIT_S, uri=True, isolation_level=None, check_same_thread=False
        )
        connection.text_factory = lambda data: data.decode(errors="replace")
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute(f"PRAGMA journal_size_limit = {MAX_WAL_BYTES}")
            connection.execute("PRAGMA cache_size = -1000")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._explaining(), self._engine.begin() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except exc.DBAPIError as error:
            failure = _explained(error.orig or error)
            if isinstance(failure, DamagedError):
                self.damage = failure
            raise failure from error
        except exc.TimeoutError as error:
            raise busy() from error


def busy() -> StorageError:
    return StorageError(say("the database is busy or the disk is slow; try again"))


def _explained(error: BaseException) -> StorageError:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB:
            return DamagedError(str(error))
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return StorageError(say("the database is locked by another program; close that program"))
        case sqlite3.SQLITE_FULL:
            return StorageError(say("the disk is full; free some space on it"))
        case sqlite3.SQLITE_IOERR:
            return StorageError(say("the disk is full or failing: {reason}", reason=str(error)))
        case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
            return StorageError(
                say("{reason}; check the disk and the permissions of the data folder", reason=str(error))
            )
    return StorageError(say("the database cannot be used: {reason}", reason=str(error)))


def _migrate(connection: Connection) -> None:
    """Alembic takes 10 MiB for as long as the process lives, so only an upgrade imports it."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "controller.records:migrations")
    command.upgrade(config, "head")
