"""Logging in, and the tokens that it gives. They live in memory, so a restart ends them all."""

import asyncio
import math
import secrets
from collections.abc import Callable, Collection
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from calc.message import RefusedError, say
from config.problems import BadInputError
from controller.access.private_file import version_of
from controller.access.throttle import Throttle
from controller.access.users import User, name_key, password_matches, read_users, users_file
from controller.clock import Clock
from controller.conflict import ConflictError
from controller.events import EventQueue
from controller.protection.site_protection import SiteProtection

LONGEST_SESSION_S = 24 * 3600
SESSIONS_A_USER = 100
_CODE_DIGITS = 8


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

    def __init__(self, protection: Callable[[], SiteProtection], events: EventQueue, clock: Clock) -> None:
        self._protection, self._events, self._clock = protection, events, clock
        self._sessions: dict[str, _Session] = {}
        self._throttle, self._code_throttle = Throttle(), Throttle()
        self._hashing = ThreadPoolExecutor(1, "passwords")
        self._users: dict[str, User] = {}
        self._file_version: tuple[int, int] | None = None
        self._readable = True
        self._code: str | None = None
        self._follow_users(announce=False)

    @property
    def users(self) -> Collection[User]:
        self._follow_users()
        return self._users.values()

    @property
    def first_code(self) -> str | None:
        """What makes the first engineer's account, for as long as there is surely none."""
        if any(user.role == "engineer" for user in self.users) or not self._readable:
            self._code = None
        elif self._code is None:
            self._code = f"{secrets.randbelow(10**_CODE_DIGITS):0{_CODE_DIGITS}}"
        return self._code

    def check_first_code(self, code: str, address: str) -> None:
        """Every caller's misses count together, as nobody is logged in who could be locked out."""
        if (wanted := self.first_code) is None:
            raise ConflictError(say("There is an engineer already; log in"))
        if wait_s := self._code_throttle.wait_s("", "", self._clock.monotonic()):
            raise TooManyGuessesError(wait_s)
        if not secrets.compare_digest(code.replace(" ", "").encode(errors="replace"), wanted.encode()):
            self._code_throttle.failed("", "", self._clock.monotonic())
            self._events.put("login_failed", address=address)
            raise WrongPasswordError(say("Wrong code"))

    async def log_in(self, name: str, secret: str, address: str, *, by_pin: bool = False) -> tuple[str, User]:
        """A new token. Hashes are checked in turn, off the loop, on a thread that no slow route can take."""
        key = name_key(name)
        self._follow_users()
        user = self._users.get(key)
        matches = await asyncio.wrap_future(
            self._hashing.submit(self._try, address, key, user, secret, by_pin)
        )
        if not (matches and user):
            # An unknown name is left out: it is often a password typed in the wrong field.
            self._events.put("login_failed", name=user.name if user else None, address=address)
            raise WrongPasswordError(say("Wrong PIN") if by_pin else say("Wrong name or password"))
        self._events.put("login", None, user.name, role=user.role, address=address)
        return self._start(user), user

    def take_up_change(self, who: str) -> None:
        """Note in the audit log, under this name, what has just been changed in the users' file."""
        self._follow_users(who=who)

    def _try(self, address: str, key: str, user: User | None, secret: str, by_pin: bool) -> bool:
        if wait_s := self._throttle.wait_s(address, key, self._clock.monotonic()):
            raise TooManyGuessesError(wait_s)
        if not (matches := password_matches(user, secret, by_pin=by_pin)):
            self._throttle.failed(address, key, self._clock.monotonic())
        return matches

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
        return self._users[name_key(session.user.name)]

    def log_out(self, token: str) -> None:
        if session := self._sessions.pop(token, None):
            self._events.put("logout", None, session.user.name)

    def _start(self, user: User) -> str:
        self._sessions = {token: found for token, found in self._sessions.items() if self._is_live(found)}
        own = [token for token, found in self._sessions.items() if found.user.name == user.name]
        if len(own) >= SESSIONS_A_USER:
            del self._sessions[min(own, key=lambda token: self._sessions[token].used_s)]
        token, now_s = secrets.token_urlsafe(), self._clock.monotonic()
        self._sessions[token] = _Session(user, now_s, now_s)
        return token

    def _is_live(self, session: _Session) -> bool:
        """A new password or role ends a user's sessions."""
        now_s, user = self._clock.monotonic(), self._users.get(name_key(session.user.name))
        return (
            now_s - session.used_s < self._protection().site.settings.panel.session_minutes * 60
            and now_s - session.started_s < LONGEST_SESSION_S
            and user is not None
            and (user.role, user.password_hash) == (session.user.role, session.user.password_hash)
        )

    def _follow_users(self, announce: bool = True, who: str | None = None) -> None:
        """Take up a changed file. While it cannot be read, the users last read stand, under an alarm."""
        protection = self._protection()
        version = version_of(users_file(protection.site.data_dir))
        if version == self._file_version and self._readable and not who:
            return
        try:
            users = read_users(protection.site.data_dir)
        except (BadInputError, OSError) as error:
            reason = error.problems[0].message if isinstance(error, BadInputError) else str(error)
            protection.report_storage("users", say("the users cannot be read: {reason}", reason=reason))
            self._readable = False
            return
        protection.report_storage("users", None)
        for key in sorted({*self._users, *users}) if announce else ():
            old, new = self._users.get(key), users.get(key)
            if old != new and (user := new or old):
                kind = "user_changed" if old and new else "user_added" if new else "user_removed"
                self._events.put(kind, None, who, name=user.name, role=user.role)
        self._users, self._file_version, self._readable = users, version, True
