"""Opening a listening socket or a certificate, with an error that names the key to change."""

import socket
import ssl

from calc.message import say
from config.address import split_address
from config.site import Site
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


def check_certificate(site: Site) -> None:
    panel = site.settings.panel
    if not panel.tls_certificate:
        return
    try:
        key = site.resolve(panel.tls_key) if panel.tls_key else None
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(site.resolve(panel.tls_certificate), key, "")
    except OSError as error:
        reason = say(
            "{site}: panel.tls_certificate and panel.tls_key must be a certificate and its "
            "unencrypted key, both in PEM ({reason})",
            site=str(site.path),
            reason=str(error),
        )
        raise FailureError(reason) from None


def try_panel(site: Site, instead_of: Site) -> None:
    """Whether the panel could move to a site's address and certificate, while it still holds its own port."""
    address, held = site.settings.panel.listen, instead_of.settings.panel.listen
    if split_address(address)[1] == split_address(held)[1]:
        address = f"{address.rpartition(':')[0]}:0"
    listen(address, "panel.listen").close()
    check_certificate(site)
