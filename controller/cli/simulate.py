"""`simon3m simulate`: play a site's devices, so that it can be commissioned without them."""

import shlex
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from calc.message import say
from config.site_loader import load_site
from controller.access.users import users_file
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell
from simulator.console import Console
from simulator.depot import SimulatedDepot
from simulator.player import Player
from simulator.stand_in import StandIn, obstacle

_LONGEST_COMMAND = 4096
_OBSTACLES = {
    "address": say("is not a free port on this computer's loopback"),
    "path": say("is no place for a link to a pseudo-terminal"),
    "parity": say("needs parity, which a pseudo-terminal does not have"),
}


def simulate(
    site_file: SitePath,
    clean: Annotated[bool, typer.Option("--clean", help="No noise, waves or weather.")] = False,
) -> None:
    """Play a site's devices on pseudo-terminals. Takes commands on standard input; type "help"."""
    site = load_site(site_file)
    obstacles = {line: reason for line in site.lines.values() if (reason := obstacle(line))}
    stand_in = StandIn(site) if obstacles else None
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # In a shell's background, reading the terminal then fails instead of suspending the depot.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    depot = SimulatedDepot(site, lively=not clean)
    with suppress(KeyboardInterrupt), Player(depot, ports=stand_in.ports if stand_in else None) as player:
        tell(say("SIMULATION of {site}", site=site.settings.site.name))
        for name, port in player.ports.items():
            tell(say("Line {name}: {port}", name=name, port=port))
        for line, reason in obstacles.items():
            tell(
                say(
                    "Line {name} has moved: {port} {reason}.",
                    name=line.id,
                    port=line.port,
                    reason=_OBSTACLES[reason],
                )
            )
        if stand_in:
            stand_in.write(player.ports)
            _lend_users(site.data_dir, stand_in.data_dir)
            tell(say("So the service needs a copy of the site file, which keeps its own records."))
        else:
            tell(say("Simulated readings will be recorded in {folder}.", folder=site.data_dir))
        run = shlex.join(
            [str(Path(sys.argv[0]).absolute()), "run", str(stand_in.path if stand_in else site.path)]
        )
        tell(say("In another terminal:"))
        typer.echo(f"  {run}")
        tell(say("Type “help” for the commands. Ctrl+C ends the simulation."))
        console = Console(player)
        for command in _commands():
            if command.lower() in ("quit", "exit"):
                return
            if answer := console.obey(command):
                typer.echo(answer)
        while True:
            signal.pause()


def _lend_users(data_dir: Path, copys_data_dir: Path) -> None:
    """The site's users can log in to a copy that has none of its own."""
    with suppress(OSError):
        if not users_file(copys_data_dir).exists():
            copys_data_dir.mkdir(exist_ok=True)
            shutil.copy(users_file(data_dir), users_file(copys_data_dir))


def _commands() -> Iterator[str]:
    """The lines of standard input, for as long as there is one."""
    with suppress(OSError):
        while sys.stdin and (line := sys.stdin.buffer.readline(_LONGEST_COMMAND)):
            yield line.decode(errors="replace").strip("\ufeff \t\r\n")
