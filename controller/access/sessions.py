"""Logging in, and the tokens that it gives. They live in memory, so a restart ends them all."""

import asyncio
import math
import secrets
from contextlib import suppress
from dataclasses import dataclass

from calc.message import RefusedError, say
from config.problems import BadInputError
from controller.access.throttle import Throttle
from controller.access.users import User, name_key, password_matches, read_users, users_file
from controller.clock import Clock
from controller.events import EventQueue
from controller.protection.site_protection import SiteProtection

LONGEST_SESSION_S = 24 * 3600
SESSIONS_A_USER = 100


class WrongPasswordError(RefusedError):
    """Also for a name that does not exist."""


class TooManyGuessesError(RefusedError):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = math.ceil(wait_s)
        super().__init__(say("Too many wrong passwords; try again in {seconds} s", seconds=self.wait_s))


@dataclass
class _Session:
    user: User
    started_s: float
    used_s: float


class Sessions:
    """For use on the web server's event loop only."""

    def __init__(self, protection: SiteProtection, events: EventQueue, clock: Clock) -> None:
        self._protection, self._events, self._clock = protection, events, clock
        self._data_dir = protection.site.data_dir
        self._idle_s = protection.site.settings.panel.session_minutes * 60
        self._sessions: dict[str, _Session] = {}
        self._throttle = Throttle()
        self._one_at_a_time = asyncio.Lock()
        self._users: dict[str, User] = {}
        self._file_version: tuple[int, int] | None = None
        self._follow_users(announce=False)

    @property
    def has_users(self) -> bool:
        self._follow_users()
        return bool(self._users)

    async def log_in(self, name: str, password: str, address: str) -> tuple[str, User]:
        """A new token. Hashes are checked in turn, off the loop, on a thread that no slow route can take."""
        key = name_key(name)
        async with self._one_at_a_time:
            if wait_s := self._throttle.wait_s(address, key, self._clock.monotonic()):
                raise TooManyGuessesError(wait_s)
            self._follow_users()
            user = self._users.get(key)
            if not (await asyncio.to_thread(password_matches, user, password) and user):
                self._throttle.failed(address, key, self._clock.monotonic())
                # An unknown name is left out: it is often a password typed in the wrong field.
                self._events.put("login_failed", name=user.name if user else None, address=address)
                raise WrongPasswordError(say("Wrong name or password"))
        self._events.put("login", None, user.name, role=user.role, address=address)
        return self._start(user), user

    def user(self, token: str, *, renew: bool) -> User | None:
        """Whose live token this is. `renew` counts the call as use, which puts off the expiry."""
        session = self._sessions.get(token)
        if session is None:
            return None
        self._follow_users()
        if not self._is_live(session):
            del self._sessions[token]
            return None
        if renew:
            session.used_s = self._clock.monotonic()
        return session.user

    def log_out(self, token: str) -> None:
        if session := self._sessions.pop(token, None):
            self._events.put("logout", None, session.user.name)

    def _start(self, user: User) -> str:
        self._sessions = {token: found for token, found in self._sessions.items() if self._is_live(found)}
        own = [token for token, found in self._sessions.items() if found.user == user]
        if len(own) >= SESSIONS_A_USER:
            del self._sessions[min(own, key=lambda token: self._sessions[token].used_s)]
        token, now_s = secrets.token_urlsafe(), self._clock.monotonic()
        self._sessions[token] = _Session(user, now_s, now_s)
        return token

    def _is_live(self, session: _Session) -> bool:
        now_s = self._clock.monotonic()
        return (
            now_s - session.used_s < self._idle_s
            and now_s - session.started_s < LONGEST_SESSION_S
            and self._users.get(name_key(session.user.name)) == session.user
        )

    def _follow_users(self, announce: bool = True) -> None:
        """Take up a changed file. While it cannot be read, the users last read stand, under an alarm."""
        version = None
        with suppress(OSError):
            status = users_file(self._data_dir).stat()
            version = (status.st_ino, status.st_ctime_ns)
        if version == self._file_version:
            return
        try:
            users = read_users(self._data_dir)
        except (BadInputError, OSError) as error:
            reason = error.problems[0].message if isinstance(error, BadInputError) else str(error)
            self._protection.report_storage("users", say("the users cannot be read: {reason}", reason=reason))
            return
        self._protection.report_storage("users", None)
        if announce:
            old, new = set(self._users.values()), set(users.values())
            for kind, changed in (("user_removed", old - new), ("user_added", new - old)):
                for user in sorted(changed, key=lambda user: user.name):
                    self._events.put(kind, name=user.name, role=user.role)
        self._users, self._file_version = users, version
