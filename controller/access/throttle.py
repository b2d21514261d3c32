"""The brake on guessing passwords: a pure function of the failures so far and the time."""

from collections import deque
from typing import NamedTuple

WINDOW_S = 60.0
FAILURES_A_NAME = 5
FAILURES_AN_ADDRESS = 30


class _Failure(NamedTuple):
    at_s: float
    address: str
    name: str


class Throttle:
    """Counts by the caller's address, so that a guesser elsewhere cannot lock the operator out."""

    def __init__(self) -> None:
        self._failures: deque[_Failure] = deque()

    def wait_s(self, address: str, name: str, now_s: float) -> float:
        """How long until this caller may try this name; 0 if at once."""
        while self._failures and now_s - self._failures[0].at_s >= WINDOW_S:
            self._failures.popleft()
        of_address = [failure for failure in self._failures if failure.address == address]
        of_name = [failure for failure in of_address if failure.name == name]
        limits = ((of_name, FAILURES_A_NAME), (of_address, FAILURES_AN_ADDRESS))
        return max(
            (made[-most].at_s + WINDOW_S - now_s for made, most in limits if len(made) >= most), default=0
        )

    def failed(self, address: str, name: str, now_s: float) -> None:
        self._failures.append(_Failure(now_s, address, name))
