"""Opening a listening socket, with an error that names the key to change."""

import socket

from config.address import split_address


def listen(address: str, key: str) -> socket.socket:
    host, port = split_address(address)
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise OSError(
            f"Cannot listen on {address}: {error.strerror}. Free that port, or change {key}"
        ) from None
