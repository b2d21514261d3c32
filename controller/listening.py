"""Opening a listening socket, with an error that names the key to change."""

import socket

from calc.message import say
from config.address import split_address
from controller.failure import FailureError


def listen(address: str, key: str) -> socket.socket:
    host, port = split_address(address)
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise FailureError(
            say(
                "Cannot listen on {address}: {reason}. Free that port, or change {key}",
                address=address,
                reason=error.strerror,
                key=key,
            )
        ) from None
