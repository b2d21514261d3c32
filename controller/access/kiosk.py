"""Whether a connection comes from the panel PC's own screen.

An address cannot tell, as a proxy on the same computer connects from it too. The kernel knows which user
owns the other end of a local connection, and the kiosk has a user of its own.
"""

import pwd
import struct
from contextlib import suppress
from ipaddress import ip_address
from pathlib import Path

Endpoint = tuple[str, int]

_ESTABLISHED = "01"


def is_owned_by(user: str, client: Endpoint, server: Endpoint) -> bool:
    with suppress(KeyError, OSError, ValueError):
        wanted = (_spelled(client), _spelled(server), _ESTABLISHED, str(pwd.getpwnam(user).pw_uid))
        table = Path("/proc/net/tcp6" if ":" in client[0] else "/proc/net/tcp")
        rows = map(str.split, table.read_text().splitlines())
        return any((*row[1:4], row[7]) == wanted for row in rows)
    return False


def _spelled(endpoint: Endpoint) -> str:
    """As the kernel lists it: each 32 bits of the address in this processor's byte order."""
    words = struct.iter_unpack("=I", ip_address(endpoint[0]).packed)
    return "".join(f"{word:08X}" for (word,) in words) + f":{endpoint[1]:04X}"
