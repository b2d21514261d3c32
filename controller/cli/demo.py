"""`simon3m demo`: the unchanged service on a simulated depot."""

import secrets
import signal
from contextlib import ExitStack, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, get_args

import typer

from calc.message import say
from config.address import split_address
from config.site_loader import load_site
from controller.access.users import Role, add_user, read_users, remove_user
from controller.cli.terminal import tell
from controller.process import serve
from simulator.demo import Controls, OccupiedError, stocked, write_demo_site
from simulator.depot import SimulatedDepot
from simulator.player import Player
from simulator.ports import is_free_loopback

_USUAL_PORT = 8080
# Nothing that can be misread, such as 1 and l.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


def demo(
    listen: Annotated[
        str | None,
        typer.Option(
            metavar="HOST:PORT", help="The panel's address. [default: 127.0.0.1:8080, or a free port]"
        ),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Keep the site and its records here. [default: a temporary folder]"),
    ] = None,
) -> None:
    """Run the service on a simulated depot of six tanks."""
    if listen is None:
        listen = f"127.0.0.1:{_USUAL_PORT if is_free_loopback('127.0.0.1', _USUAL_PORT) else 0}"
    split_address(listen)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as parts:
        folder = data or Path(parts.enter_context(TemporaryDirectory(prefix="simon3m-demo-")))
        try:
            site = load_site(write_demo_site(folder, listen))
        except OccupiedError as error:
            raise typer.BadParameter(str(error), param_hint="--data") from None
        depot = SimulatedDepot(site, lively=True)
        parts.enter_context(stocked(depot))
        parts.enter_context(Player(depot))
        tell(say("SIMULATION: no real tank is connected. Ctrl+C ends it."))
        tell(say("Site file: {path}", path=site.path))
        for role in get_args(Role):
            tell(
                say(
                    "User: {name}  Password: {password}", name=role, password=_renew_user(site.data_dir, role)
                )
            )
        serve(site, simulation=Controls(depot))


def _renew_user(data_dir: Path, role: Role) -> str:
    """A password is stored only as its hash, so each run makes a new one."""
    password = "".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(10))
    if role in read_users(data_dir):
        remove_user(data_dir, role)
    add_user(data_dir, role, role, password)
    return password
