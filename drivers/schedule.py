"""Whose turn it is on the line. A pure choice: the time is an argument."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple, Protocol

# A timeout longer than this could make a relay module's refresh late, so the refresh goes first.
_HARMLESS_TIMEOUT_S = 0.5


class Kind(Enum):
    PRESSURE = auto()
    RELAY = auto()
    OTHER = auto()


class Claim(NamedTuple):
    """A job may run from `due_s`, and gives way to others for `slack_s` more.

    It is `doubtful` when its device is not known to answer, so that it may hold the line for a whole timeout.
    A `rescue` is a retry that can still save a pressure or a relay module from being lost.
    """

    kind: Kind
    due_s: float
    slack_s: float
    doubtful: bool
    rescue: bool = False


class Job(Protocol):
    def claim(self) -> Claim: ...

    def step(self) -> None:
        """Make one request."""

    def report_failure(self) -> None:
        """Tell the listener of a try that gave nothing."""


def _rank(claim: Claim, now_s: float) -> tuple[bool, float]:
    """However far behind the line is, a rescue and a late refresh do not queue."""
    deadline_s = claim.due_s + claim.slack_s
    is_late_refresh = claim.kind is Kind.RELAY and not claim.doubtful and deadline_s <= now_s
    return not (claim.rescue or is_late_refresh), deadline_s


class Schedule:
    """Earliest deadline first, with two guards for the trip time.

    A pressure that is due never waits for two other frames in a row. And timeouts never stack: nothing
    doubtful is tried until the pressures and relays that the last timeout held up have had their turn.
    """

    def __init__(self, timeout_s: float) -> None:
        self._early_refresh_s = min(timeout_s - _HARMLESS_TIMEOUT_S, _HARMLESS_TIMEOUT_S)
        self._pressure_was_last = False

    def choose(self, claims: Sequence[Claim], now_s: float, last_miss_s: float) -> int | None:
        """The place of the claim to serve now, if any."""
        due = [place for place, claim in enumerate(claims) if claim.due_s <= now_s]
        sure = [place for place in due if not claims[place].doubtful]
        if any(claims[place].kind is not Kind.OTHER and claims[place].due_s <= last_miss_s for place in sure):
            due = sure
        if not self._pressure_was_last:
            due = [place for place in sure if claims[place].kind is Kind.PRESSURE] or due
        if not due:
            return None
        chosen = min(due, key=lambda place: _rank(claims[place], now_s))
        if claims[chosen].doubtful:
            chosen = next(iter(self._refreshes_at_risk(claims, now_s)), chosen)
        self._pressure_was_last = claims[chosen].kind is Kind.PRESSURE and not claims[chosen].doubtful
        return chosen

    def _refreshes_at_risk(self, claims: Sequence[Claim], now_s: float) -> list[int]:
        return [
            place
            for place, claim in enumerate(claims)
            if claim.kind is Kind.RELAY and not claim.doubtful and claim.due_s < now_s + self._early_refresh_s
        ]
