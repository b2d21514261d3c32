"""`simon3m token`."""

from typing import Annotated

import typer

from calc.message import say
from config.site_loader import load_site
from controller.access.tokens import add_token, read_tokens, remove_token
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell
from controller.clock import Clock

token = typer.Typer(help="Add, list or remove lasting tokens for programs.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", help="As it will stand in the audit log.")]


@token.command()
def add(
    site: SitePath,
    name: Name,
    metered: Annotated[bool, typer.Option("--metered", help="Let it post metered flows too.")] = False,
) -> None:
    """Make a token that reads, and print it once, as the last line."""
    secret = add_token(load_site(site).data_dir, name, Clock().now(), metered=metered)
    tell(say("Added the token {name}. Copy it now, as it cannot be shown again:", name=name))
    typer.echo(secret)


@token.command("list")
def list_(site: SitePath) -> None:
    """Print each token's name, its rights and the day it was made."""
    loaded = load_site(site)
    for found in read_tokens(loaded.data_dir):
        rights = say("reads, and posts metered flows") if found.metered else say("only reads")
        day = found.made_at.astimezone(loaded.time_zone).date().isoformat()
        tell(say("{name}: {rights}; made on {day}", name=found.name, rights=rights, day=day))


@token.command()
def remove(site: SitePath, name: Name) -> None:
    """Revoke a token. A running service refuses it from the next request."""
    remove_token(load_site(site).data_dir, name)
    tell(say("Removed the token {name}", name=name))
