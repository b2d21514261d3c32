"""`HOST:PORT`, as a site file writes a place to listen on or connect to."""

import re
from typing import Annotated

from pydantic import AfterValidator

from calc.message import RefusedError, say


def split_address(address: str) -> tuple[str, int]:
    """The host, without an IPv6 address's brackets, and the port.

    >>> split_address("[::1]:8080")
    ('::1', 8080)
    """
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w-]{1,63}(?:\.[\w-]{1,63})*)):([0-9]{1,5})", address)
    if not match or int(match[3]) > 0xFFFF:
        raise RefusedError(say("“{address}” is not HOST:PORT; write it like 127.0.0.1:8080", address=address))
    return match[1] or match[2], int(match[3])


def _checked(address: str) -> str:
    split_address(address)
    return address


Address = Annotated[str, AfterValidator(_checked)]
