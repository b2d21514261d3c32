"""What can go wrong with a device's reply, and when it does."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from random import Random


class Fault(StrEnum):
    NOISE = "noise"  # stray bytes before the reply
    ECHO = "echo"  # the adapter hands the request back
    LATE = "late"  # the reply comes after the master's timeout
    BAD_CRC = "bad-crc"  # one bit flipped on the wire
    SHORT = "short"  # a register or a byte too few, with a good CRC
    LONG = "long"  # one too many, with a good CRC
    CUT = "cut"  # the reply stops half-way
    EXCEPTION = "exception"  # code 4, device failure
    DEAD = "dead"  # hears nothing, says nothing
    DOZE = "doze"  # sleeps after a while unasked, and does not answer the request that wakes it
    NEEDS_PAUSE = "needs-pause"  # does not hear a request that follows another frame closely
    NAN = "nan"
    NO_VALUE = "no-value"  # the profile's `invalid` code


class Faults:
    """The faults of one device. `struck` counts those that have met a request."""

    def __init__(self) -> None:
        self.struck: Counter[Fault] = Counter()
        self._requests_left: dict[Fault, float] = {}
        self._chance = 0.0
        self._kinds: tuple[Fault, ...] = ()
        self._random = Random()

    @property
    def standing(self) -> list[str]:
        at_random = [f"{self._chance * 100:g} % at random"] if self._chance else []
        return [*self._requests_left, *at_random]

    def inject(self, fault: Fault, requests: int | None = None) -> None:
        """For so many requests, or until mended."""
        self._requests_left[fault] = float("inf") if requests is None else requests

    def at_random(self, chance: float, seed: str, kinds: Iterable[Fault]) -> None:
        self._random.seed(seed)
        self._kinds = tuple(kinds)
        self._chance = chance

    def mend(self) -> None:
        self._requests_left.clear()
        self._chance = 0.0

    def draw(self) -> set[Fault]:
        """Those that strike the next request."""
        faults = {fault for fault, left in self._requests_left.items() if left > 0}
        if self._requests_left:
            self._requests_left = {fault: left - 1 for fault, left in self._requests_left.items() if left > 1}
        if self._chance and self._random.random() < self._chance:
            faults.add(self._random.choice(self._kinds))
        if faults:
            self.struck.update(faults)
        return faults
