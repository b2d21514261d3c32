"""`simon3m gather`."""

import signal
from contextlib import closing
from pathlib import Path
from threading import Event, Thread
from typing import Annotated, Any

import typer

from calc.message import RefusedError, say
from config.address import split_address
from controller.cli.terminal import tell
from controller.clock import Clock
from controller.gather.company_database import CompanyDatabase
from controller.gather.gatherer import Gatherer
from controller.hosts.mqtt.connection import BrokerAccess

_PORTS = {"mqtt": 1883, "mqtts": 8883}


def _file(meaning: str) -> Any:
    return typer.Option(help=meaning, exists=True, dir_okay=False, metavar="FILE")


def gather(
    broker: Annotated[str, typer.Argument(metavar="BROKER", help="HOST:PORT, or mqtts://HOST:PORT for TLS.")],
    database_url: Annotated[
        str, typer.Argument(metavar="DATABASE_URL", help="sqlite:///FILE or postgresql://USER@HOST/DATABASE.")
    ],
    username: Annotated[str | None, typer.Option(help="The name to give the broker.")] = None,
    password_file: Annotated[Path | None, _file("A file that holds only the broker's password.")] = None,
    ca_file: Annotated[Path | None, _file("The certificate that the broker's must be signed with.")] = None,
    cert_file: Annotated[Path | None, _file("A client certificate.")] = None,
    key_file: Annotated[Path | None, _file("The client certificate's key.")] = None,
    client_id: Annotated[str | None, typer.Option(help="For a broker that dictates the client's id.")] = None,
) -> None:
    """Gather many sites' states, samples and records from a broker into one SQL database."""
    if password_file and not username:
        raise RefusedError(say("--password-file needs --username; add it"))
    if key_file and not cert_file:
        raise RefusedError(say("--key-file needs --cert-file; add it"))
    address, tls = broker_address(broker)
    tls = tls or bool(ca_file or cert_file)
    access = BrokerAccess(address, tls, ca_file, cert_file, key_file, username, password_file)
    stopping = Event()
    with closing(CompanyDatabase(database_url)) as database:
        for number in (signal.SIGTERM, signal.SIGINT):
            # On a thread, since the signal may find the main one holding the event's lock.
            signal.signal(number, lambda *_: Thread(target=stopping.set).start())
        Gatherer(access, database, client_id, Clock(), tell).run(stopping)


def broker_address(broker: str) -> tuple[str, bool]:
    """HOST:PORT, and whether it speaks TLS.

    >>> broker_address("mqtts://broker.example.org"), broker_address("[::1]:1884")
    (('broker.example.org:8883', True), ('[::1]:1884', False))
    """
    scheme, _, address = broker.rstrip("/").rpartition("://")
    if scheme not in ("", *_PORTS) or "@" in address:
        raise RefusedError(
            say("Give the broker as HOST:PORT or mqtts://HOST:PORT, and a login by --username")
        )
    if ":" not in address.rpartition("]")[2]:
        address += f":{_PORTS[scheme or 'mqtt']}"
    _, port = split_address(address)
    return address, scheme == "mqtts" or (not scheme and port == _PORTS["mqtts"])
