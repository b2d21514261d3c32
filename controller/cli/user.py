"""`simon3m user`."""

import sys
from typing import Annotated

import typer

from calc.message import RefusedError, say
from config.site_loader import load_site
from config.text import decode
from controller.access.users import PASSWORD_LENGTHS, ROLE_WORDS, Role, add_user, read_users, remove_user
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell, translator

user = typer.Typer(help="Add, list or remove the panel's users.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME", help="As it will stand in the audit log.")]


@user.command()
def add(
    site: SitePath,
    name: Name,
    role: Annotated[Role, typer.Option(help="An engineer may also do all that an operator may.")],
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Take the password from standard input's first line.")
    ] = False,
) -> None:
    """Add a user, who can log in at once if the service is running."""
    data_dir = load_site(site).data_dir
    add_user(data_dir, name, role, _piped_password() if password_stdin else _typed_password())
    tell(say("Added the {role} {name}", role=ROLE_WORDS[role], name=name))


@user.command("list")
def list_(site: SitePath) -> None:
    """Print each user's role and name."""
    for found in read_users(load_site(site).data_dir).values():
        typer.echo(f"{found.role}  {found.name}")


@user.command()
def remove(site: SitePath, name: Name) -> None:
    """Remove a user, and end that user's sessions."""
    remove_user(load_site(site).data_dir, name)
    tell(say("Removed {name}", name=name))


def _piped_password() -> str:
    # Room for one character too many, at four bytes each, so that a long password is refused and not cut.
    data = sys.stdin.buffer.read(4 * (PASSWORD_LENGTHS[1] + 2))
    return decode(data, "standard input").partition("\n")[0]


def _typed_password() -> str:
    if not sys.stdin.isatty():
        raise RefusedError(say("There is no terminal to ask for the password on; use --password-stdin"))
    _ = translator()
    while True:
        password = typer.prompt(_("Password"), hide_input=True)
        if password == typer.prompt(_("The password again"), hide_input=True):
            return str(password)
        tell(say("The two passwords differ; try again"), err=True)
