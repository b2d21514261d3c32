"""The entry point. A subcommand is imported only when it is called, so that `run` starts quickly."""

import sys
from collections.abc import Iterable
from contextlib import nullcontext, redirect_stdout
from importlib import import_module
from importlib.metadata import version
from io import StringIO
from typing import Annotated, Any, cast

import typer

from calc.message import RefusedError
from config.problems import BadInputError
from controller.cli.terminal import translator
from controller.cli.usage import translate_help, translate_output
from controller.failure import FailureError
from controller.i18n import Translator

# Each is a function, or a Typer app, of that name in the module of that name.
COMMANDS = (
    "demo",
    "init",
    "check",
    "probe",
    "scan",
    "run",
    "simulate",
    "user",
    "token",
    "verify",
    "backup",
    "restore",
    "table",
    "calc",
    "losses",
    "gather",
)


def main() -> None:
    """Exit with 0, with 2 for bad input, or with 1 for any other failure."""
    _ = translator()
    first = sys.argv[1:2]
    command = command_tree(
        [] if first == ["--version"] else [name for name in first if name in COMMANDS] or COMMANDS
    )
    try:
        sys.exit(_run(command, _))
    except BadInputError as error:
        text, status = "\n".join(map(_, error.problems)), 2
    except (RefusedError, FailureError) as error:
        text, status = _(error.message), 2 if isinstance(error, RefusedError) else 1
    except typer.Abort:
        text, status = _("Stopped"), 1
    except OSError as error:
        text, status = str(error), 1
    typer.echo(text, err=True)
    sys.exit(status)


def command_tree(names: Iterable[str]) -> Any:
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )

    @app.callback()
    def simon3m(_version: _Version = False) -> None:
        """Tank gauging and overfill protection for a fuel depot."""

    for name in names:
        command = getattr(import_module(f"controller.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return typer.main.get_command(app)


def _run(command: Any, _: Translator) -> Any:
    """The exit status. What Typer itself has to say is caught on its way out, and translated."""
    wants_help = "--help" in sys.argv
    if wants_help or len(sys.argv) <= 2:
        translate_help(command, _)
    words = StringIO()
    try:
        with redirect_stdout(words) if wants_help else nullcontext():
            status = command.main(prog_name="simon3m", standalone_mode=False)
        if wants_help:
            typer.echo(translate_output(words.getvalue(), _), nl=False)
    except typer.TyperException as error:
        cast(Any, error).show(words)
        typer.echo(translate_output(words.getvalue(), _), nl=False, err=True)
        return error.exit_code
    return status


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"simon3m {version('simon3m')}")
        raise typer.Exit


_Version = Annotated[
    bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
]
