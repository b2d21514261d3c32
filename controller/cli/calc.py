"""`simon3m calc`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from controller.cli.terminal import translator
from controller.i18n import Translator
from controller.jobs import views
from controller.jobs.run import read_job, run


def calc(
    job: Annotated[Path, typer.Argument(metavar="JOB", help="A TOML file: the method and the readings.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Work out a density or a mass by one of the standards, with every step and its clause."""
    sheet = run(read_job(job))
    if as_json:
        # Programs read this, so it does not change with the locale.
        typer.echo(json.dumps(views.as_json(sheet, Translator("en")), ensure_ascii=False, indent=2))
    else:
        typer.echo(views.as_text(sheet, translator()))
