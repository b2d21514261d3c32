"""The short-lived process that holds Apprise, which would add 45 MiB to the service.

Standard input is a JSON list of letters, each with `url`, `title`, `body` and `type`. For each one, as it
ends, a line of standard output gives its place and its outcome. Apprise's own messages may quote a URL, so
only an HTTP status is taken from them.
"""

import json
import os
import re
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from apprise import Apprise

_LIFETIME_S = 45


def _main() -> None:
    signal.alarm(_LIFETIME_S)
    _step_back()
    from apprise import Apprise, AppriseAsset

    letters = json.load(sys.stdin)
    with ThreadPoolExecutor(len(letters)) as senders:
        for place, letter in enumerate(letters):
            recipient = Apprise(asset=AppriseAsset(app_id="simon3m", app_desc="simon3m"))
            if recipient.add(letter["url"]):
                senders.submit(_send, place, recipient, letter)
            else:
                _report(place, "bad_url")


def _step_back() -> None:
    """It inherits the service's first claim to the processor and to memory, and has no right to either."""
    os.nice(max(-os.nice(0), 0))
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("500")


def _send(place: int, recipient: "Apprise", letter: dict[str, str]) -> None:
    result = recipient.notify(letter["body"], letter["title"], letter["type"], body_format="text")
    status = re.search(r"\berror=([1-5]\d\d)\b", " ".join(entry.message for entry in result.logs()))
    _report(place, "sent" if result else status[1] if status else "failed")


def _report(place: int, outcome: str) -> None:
    os.write(sys.stdout.fileno(), f"\n{place} {outcome}\n".encode())


if __name__ == "__main__":
    _main()
