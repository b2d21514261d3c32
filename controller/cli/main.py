"""The entry point. A subcommand is imported only when it is called, so that `run` starts quickly."""

import sys
from importlib import import_module
from importlib.metadata import version

import typer

from calc.message import RefusedError
from config.problems import BadInputError

# Each is a function, or a Typer app, of that name in the module of that name.
COMMANDS = (
    "demo",
    "init",
    "check",
    "probe",
    "run",
    "simulate",
    "user",
    "verify",
    "backup",
    "restore",
    "table",
    "calc",
)


def main() -> None:
    """Exit with 0, with 2 for bad input, or with 1 for any other failure."""
    if sys.argv[1:] == ["--version"]:
        typer.echo(f"simon3m {version('simon3m')}")
        return
    called = [name for name in sys.argv[1:2] if name in COMMANDS]
    try:
        _app(called or list(COMMANDS))(prog_name="simon3m")
    except (BadInputError, RefusedError) as error:
        typer.echo(str(error), err=True)
        sys.exit(2)
    except OSError as error:
        typer.echo(str(error), err=True)
        sys.exit(1)


def _app(names: list[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )

    @app.callback()
    def simon3m() -> None:
        """Tank gauging and overfill protection for the SIMON-3M sensor block."""

    for name in names:
        command = getattr(import_module(f"controller.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app
