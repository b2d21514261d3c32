"""Shows the panel in Chromium. It ends when the panel moves or the page dies, and systemd starts it anew."""

import base64
import hashlib
import json
import os
import ssl
import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

_ANNOUNCEMENT = Path("/run/simon3m/panel-url")
_WAITING_PAGE = Path(__file__).with_name("waiting.html").absolute().as_uri()
_STICK = "/media/usb"
_LOOK_S = 2
_PATIENCE_S = 10
_SILENCE_S = 300
_VERSION_TAG = 0xA0
_ESTABLISHED = "01"

_FLAGS = [
    "--ozone-platform=wayland",
    "--disable-gpu",
    "--kiosk",
    "--no-first-run",
    "--noerrdialogs",
    "--hide-crash-restore-bubble",
    "--enable-auto-reload",
    "--disable-pinch",
    "--disable-background-networking",
    # The last three draw an address bar that is never shown, and slow the start.
    "--disable-features=Translate,OverscrollHistoryNavigation,"
    "PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup",
    # A helper process that is slow to start gives up after 15 s, and the page stays white.
    "--ipc-connection-timeout=300",
    "--autoplay-policy=no-user-gesture-required",
    "--password-store=basic",
]
_PREFERENCES = {
    "credentials_enable_service": False,
    "download": {"default_directory": _STICK, "prompt_for_download": True},
    "savefile": {"default_directory": _STICK},
    "selectfile": {"last_directory": _STICK},
}


@dataclass(frozen=True)
class Target:
    """`key` is the hash of the one public key that is trusted without an authority's signature."""

    url: str
    key: str | None = None


def targets(announcement: Path, chosen_url: str | None) -> Iterator[Target]:
    """What to show at each look. It stays the same while the service is down, which the panel itself says."""
    target, seen = Target(chosen_url or _WAITING_PAGE), None
    while True:
        with suppress(OSError):
            written = announcement.stat().st_mtime_ns
            if written != seen and (url := announcement.read_text().strip()):
                target, seen = Target(chosen_url or url, _key_at(url)), written
        yield target


def _key_at(url: str) -> str | None:
    address = urlsplit(url)
    if address.scheme != "https":
        return None
    presented = ssl.get_server_certificate((address.hostname or "", address.port or 443), timeout=_PATIENCE_S)
    signed = _elements(ssl.PEM_cert_to_DER_cert(presented))[0]
    fields = [field for field in _elements(signed) if field[0] != _VERSION_TAG]
    _serial, _signature, _issuer, _validity, _subject, public_key, *_ = fields  # RFC 5280, 4.1
    return base64.b64encode(hashlib.sha256(public_key).digest()).decode()


def _elements(sequence: bytes) -> list[bytes]:
    """The members of a DER sequence, each with its tag and length."""
    start, end = _contents(sequence)
    rest, members = sequence[start:end], []
    while rest:
        _, end = _contents(rest)
        members.append(rest[:end])
        rest = rest[end:]
    return members


def _contents(element: bytes) -> tuple[int, int]:
    if element[1] < 0x80:
        return 2, 2 + element[1]
    start = 2 + element[1] - 0x80
    return start, start + int.from_bytes(element[2:start])


def is_connected(url: str) -> bool:
    """Whether this user is connected to the URL's port, as a live page is and a crashed one is not."""
    address = urlsplit(url)
    port = address.port or (443 if address.scheme == "https" else 80)
    tables = Path("/proc/net").glob("tcp*")
    rows = (row.split() for table in tables for row in table.read_text().splitlines())
    return any(
        (row[2][-4:], row[3], row[7]) == (f"{port:04X}", _ESTABLISHED, str(os.getuid())) for row in rows
    )


def _prepared_profile() -> Path:
    profile = Path.home() / ".config/chromium"
    (profile / "Default").mkdir(parents=True, exist_ok=True)
    (profile / "Default/Preferences").write_text(json.dumps(_PREFERENCES))
    # A lock that a power cut left under another host name would keep the browser from starting.
    (profile / "SingletonLock").unlink(missing_ok=True)
    return profile


def main() -> None:
    wanted = targets(_ANNOUNCEMENT, os.environ.get("PANEL_URL"))
    shown = next(wanted)
    trust = [f"--ignore-certificate-errors-spki-list={shown.key}"] if shown.key else []
    browser = subprocess.Popen(
        ["chromium", *_FLAGS, f"--user-data-dir={_prepared_profile()}", *trust, shown.url]
    )
    alive_s = time.monotonic()
    while browser.poll() is None and next(wanted) == shown and time.monotonic() - alive_s < _SILENCE_S:
        # With the service down, a new start would only lose the page that says so.
        if is_connected(shown.url) or not _ANNOUNCEMENT.exists():
            alive_s = time.monotonic()
        with suppress(subprocess.TimeoutExpired):
            browser.wait(_LOOK_S)
    browser.terminate()
    with suppress(subprocess.TimeoutExpired):
        browser.wait(_PATIENCE_S)
    browser.kill()


if __name__ == "__main__":
    main()
