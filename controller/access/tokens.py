"""Lasting tokens for programs, such as Prometheus or a till. Only their hashes are stored."""

import hashlib
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from threading import Lock

from pydantic import TypeAdapter

from calc.message import RefusedError, say
from config.problems import BadInputError, Problem
from controller.access.private_file import replace_whole, sole_editor_of, version_of
from controller.access.users import checked_name, name_key
from controller.clock import Clock
from controller.events import EventQueue
from controller.protection.site_protection import SiteProtection

_PREFIX = "simon3m_"
_USE_NOTED_EVERY_S = 24 * 3600


@dataclass(frozen=True)
class Token:
    """Every token reads. One that is `metered` may also post metered flows."""

    name: str
    metered: bool
    made_at: datetime
    sha256: str

    @property
    def who(self) -> str:
        """Its name in the audit log, which no user's name can equal."""
        return f"token:{self.name}"


_TOKENS = TypeAdapter(list[Token])


def tokens_file(data_dir: Path) -> Path:
    return data_dir / "tokens.json"


def read_tokens(data_dir: Path) -> list[Token]:
    path = tokens_file(data_dir)
    try:
        return _TOKENS.validate_json(path.read_bytes())
    except FileNotFoundError:
        return []
    except ValueError:
        reason = say("the tokens' file is damaged; restore it, or remove it and add the tokens again")
        raise BadInputError(Problem(str(path), "", reason)) from None


def add_token(data_dir: Path, name: str, now: datetime, *, metered: bool) -> str:
    """The secret, which is not kept and cannot be shown again."""
    name = checked_name(name)
    secret = _PREFIX + secrets.token_urlsafe(32)
    with _editing(data_dir) as tokens:
        if name_key(name) in tokens:
            raise RefusedError(say("The token “{name}” exists already; remove it first", name=name))
        tokens[name_key(name)] = Token(name, metered, now, _digest(secret))
    return secret


def remove_token(data_dir: Path, name: str) -> None:
    with _editing(data_dir) as tokens:
        if tokens.pop(name_key(name), None) is None:
            raise RefusedError(say("There is no token “{name}”", name=name))


class Tokens:
    """The tokens as the running service sees them: a change of the file holds from the next request."""

    def __init__(self, protection: Callable[[], SiteProtection], events: EventQueue, clock: Clock) -> None:
        self._protection, self._events, self._clock = protection, events, clock
        self._by_digest: dict[str, Token] = {}
        self._use_noted_s: dict[Token, float] = {}
        self._file_version: tuple[int, int] | None = None
        self._readable = True
        self._lock = Lock()
        self._follow_file(announce=False)

    def find(self, secret: str, address: str) -> Token | None:
        """The token with this secret. The audit log gets its first use in each day, with the `address`."""
        with self._lock:
            self._follow_file(announce=True)
            token = self._by_digest.get(_digest(secret)) if self._readable else None
            now_s = self._clock.monotonic()
            if token and now_s - self._use_noted_s.get(token, float("-inf")) >= _USE_NOTED_EVERY_S:
                self._use_noted_s[token] = now_s
                self._events.put("token_used", None, token.who, address=address)
            return token

    def _follow_file(self, announce: bool) -> None:
        """While the file cannot be read no token works, since one of them may have been revoked."""
        protection = self._protection()
        version = version_of(tokens_file(protection.site.data_dir))
        if version == self._file_version and self._readable:
            return
        try:
            tokens = read_tokens(protection.site.data_dir)
        except (BadInputError, OSError) as error:
            reason = error.problems[0].message if isinstance(error, BadInputError) else str(error)
            protection.report_storage("tokens", say("the tokens cannot be read: {reason}", reason=reason))
            self._readable = False
            return
        protection.report_storage("tokens", None)
        if announce:
            old, new = set(self._by_digest.values()), set(tokens)
            for kind, changed in (("token_removed", old - new), ("token_added", new - old)):
                for token in sorted(changed, key=lambda token: token.name):
                    self._events.put(kind, name=token.name, metered=token.metered)
        self._by_digest = {token.sha256: token for token in tokens}
        self._file_version, self._readable = version, True


def _digest(secret: str) -> str:
    """A secret of 256 random bits cannot be guessed, so it needs no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@contextmanager
def _editing(data_dir: Path) -> Iterator[dict[str, Token]]:
    with sole_editor_of(tokens_file(data_dir)):
        tokens = {name_key(token.name): token for token in read_tokens(data_dir)}
        yield tokens
        replace_whole(tokens_file(data_dir), _TOKENS.dump_json(list(tokens.values()), indent=2))
