"""The users, in a small file of their own in the site's data folder."""

import re
import secrets
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from pydantic import TypeAdapter

from calc.message import RefusedError, say
from config.problems import BadInputError, Problem
from controller.access.private_file import replace_whole, sole_editor_of

Role = Literal["operator", "engineer"]
ROLE_WORDS = {"operator": say("operator"), "engineer": say("engineer")}

MAX_NAME_LENGTH = 64
PASSWORD_LENGTHS = (8, 256)
PIN_LENGTHS = (4, 8)

# Argon2id with 19 MiB: the library's 64 MiB would be half of the service's memory.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


@dataclass(frozen=True)
class User:
    """`full_name` and `position` stand under the user's signature on an act."""

    name: str
    role: Role
    password_hash: str
    pin_hash: str | None = None
    full_name: str = ""
    position: str = ""

    def may_act_as(self, role: Role) -> bool:
        """An engineer may do all that an operator may."""
        return self.role in (role, "engineer")


_USERS = TypeAdapter(list[User])


def name_key(name: str) -> str:
    """A name is found whatever its case, and whatever spaces a keyboard put round it.

    >>> name_key(" Иванов ") == name_key("иванов")
    True
    """
    return unicodedata.normalize("NFC", name).strip().casefold()


def checked_name(name: str) -> str:
    """A user's or a token's name, as it is stored."""
    name = unicodedata.normalize("NFC", name).strip()
    if len(name) > MAX_NAME_LENGTH or not re.fullmatch(r"\w[\w .@'-]*", name):
        raise RefusedError(
            say("A name is 1 to {most} letters, digits, spaces, dots or dashes", most=MAX_NAME_LENGTH)
        )
    return name


def users_file(data_dir: Path) -> Path:
    return data_dir / "users.json"


def read_users(data_dir: Path) -> dict[str, User]:
    """By `name_key`; none for a new site."""
    path = users_file(data_dir)
    try:
        return {name_key(user.name): user for user in _USERS.validate_json(path.read_bytes())}
    except FileNotFoundError:
        return {}
    except ValueError:
        reason = say("the users' file is damaged; restore it, or remove it and add the users again")
        raise BadInputError(Problem(str(path), "", reason)) from None


def add_user(
    data_dir: Path,
    name: str,
    role: Role,
    password: str,
    *,
    pin: str = "",
    full_name: str = "",
    position: str = "",
) -> None:
    """Works before the first run, and while the service runs."""
    user = User(checked_name(name), role, password_hash(password), pin_hash(pin), full_name, position)
    with _editing(data_dir) as users:
        if name_key(name) in users:
            raise RefusedError(
                say(
                    "“{name}” exists already; change it on the panel, or remove the user first",
                    name=user.name,
                )
            )
        users[name_key(name)] = user


def change_user(data_dir: Path, name: str, **fields: Any) -> None:
    with _editing(data_dir) as users:
        users[name_key(name)] = replace(_known(users, name), **fields)


def remove_user(data_dir: Path, name: str) -> None:
    with _editing(data_dir) as users:
        del users[name_key(_known(users, name).name)]


def put_users(data_dir: Path, given: Iterable[User]) -> None:
    """Each in the place of any user of the same name."""
    with _editing(data_dir) as users:
        users.update((name_key(user.name), user) for user in given)


def password_hash(password: str) -> str:
    least, most = PASSWORD_LENGTHS
    if not (least <= len(password) <= most and password.isprintable()):
        raise RefusedError(
            say("A password is {least} to {most} printable characters", least=least, most=most)
        )
    return _HASHER.hash(unicodedata.normalize("NFC", password))


def pin_hash(pin: str) -> str | None:
    """An empty PIN is none."""
    least, most = PIN_LENGTHS
    if pin and not re.fullmatch(f"[0-9]{{{least},{most}}}", pin):
        raise RefusedError(say("A PIN is {least} to {most} digits", least=least, most=most))
    return _HASHER.hash(pin) if pin else None


def password_matches(user: User | None, secret: str, *, by_pin: bool = False) -> bool:
    """Takes as long for an unknown user, so that the time does not tell which names exist."""
    stored_hash = (user.pin_hash if by_pin else user.password_hash) if user else None
    try:
        _HASHER.verify(stored_hash or _decoy_hash(), unicodedata.normalize("NFC", secret))
    except (VerificationError, InvalidHashError, UnicodeError):
        return False
    return stored_hash is not None


def _known(users: dict[str, User], name: str) -> User:
    if user := users.get(name_key(name)):
        return user
    raise RefusedError(say("There is no user “{name}”", name=name))


@cache
def _decoy_hash() -> str:
    return _HASHER.hash(secrets.token_hex())


@contextmanager
def _editing(data_dir: Path) -> Iterator[dict[str, User]]:
    """One editor at a time, and the file is replaced whole."""
    with sole_editor_of(users_file(data_dir)):
        users = read_users(data_dir)
        yield users
        content = _USERS.dump_json(list(users.values()), indent=2, exclude_defaults=True)
        replace_whole(users_file(data_dir), content)
