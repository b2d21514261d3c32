"""Letters on their way, in a child process that nobody waits for."""

import json
import os
import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

from calc.message import Message, say

_CHILD = Path(__file__).with_name("child.py")


class Letter(NamedTuple):
    title: str
    body: str
    type: Literal["info", "success", "warning", "failure"]


class Dispatch:
    """The URLs go through a file in memory, since anybody can read a command line."""

    def __init__(self, letters: Sequence[tuple[str, Letter]]) -> None:
        self._unanswered = set(range(len(letters)))
        self._printed = b""
        with os.fdopen(os.memfd_create("letters"), "w+") as given:
            json.dump([{"url": url, **letter._asdict()} for url, letter in letters], given)
            given.seek(0)
            self._child = subprocess.Popen(
                [sys.executable, "-P", _CHILD], stdin=given, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        assert self._child.stdout
        self._output = self._child.stdout
        os.set_blocking(self._output.fileno(), False)

    @property
    def is_over(self) -> bool:
        return not self._unanswered

    def outcomes(self) -> dict[int, Message | None]:
        """By its place, why each letter failed, or `None` if it was sent. Each is given once."""
        status = self._child.poll()
        self._printed += self._output.read() or b""
        printed = {
            int(place): word.decode() for place, word in re.findall(rb"\n(\d+) (\w+)\n", self._printed)
        }
        known = self._unanswered & printed.keys() if status is None else self._unanswered
        outcomes = {
            place: _failure(printed[place]) if place in printed else _death(status) for place in known
        }
        self._unanswered -= outcomes.keys()
        return outcomes

    def close(self) -> None:
        self._child.kill()
        self._child.wait()
        self._output.close()


def _death(status: int | None) -> Message:
    if status == -signal.SIGALRM:
        return say("the service did not answer in time")
    return say("the sender ended with status {status}; check the installation", status=status)


def _failure(outcome: str) -> Message | None:
    match outcome:
        case "sent":
            return None
        case "bad_url":
            return say("Apprise does not understand the URL; correct it in the site file")
        case "failed":
            return say("the service cannot be reached, or refuses the message; check the network and the URL")
    return say("the service answers with HTTP status {status}; check the URL", status=outcome)
