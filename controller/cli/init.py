"""`simon3m init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from calc.message import say
from config.problems import BadInputError, Problem
from config.profile import shipped_profiles
from controller.cli.terminal import tell

_PROFILES_TO_FILL_IN = ("plot-3b", "dv-2")


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it is not there.")],
    blank: Annotated[
        bool, typer.Option("--blank", help="Write a site with no tanks, to set up on the panel.")
    ] = False,
) -> None:
    """Write an annotated site file to start from, with a sample table and the profiles to fill in."""
    example = {file.name: file.read_bytes() for file in files("config").joinpath("example").iterdir()}
    if blank:
        contents = {"site.toml": example["site.toml"].partition(b"\n[[lines]]")[0]}
    else:
        contents = example | {f"{name}.toml": shipped_profiles()[name] for name in _PROFILES_TO_FILL_IN}
    in_the_way = [path for name in contents if (path := directory / name).exists()]
    if directory.exists() and not directory.is_dir():
        in_the_way = [directory]
    if in_the_way:
        reason = say("exists already, and nothing was written; choose another folder")
        raise BadInputError(*(Problem(str(path), "", reason) for path in in_the_way))
    directory.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (directory / name).write_bytes(content)
    site = directory / "site.toml"
    if blank:
        tell(say("Wrote {site}. Run these commands, then open the panel and set the site up:", site=site))
    else:
        tell(say("Wrote {site}. Enter your tank, its table and its devices there, then run:", site=site))
        typer.echo(f"  simon3m check {site}\n  simon3m probe {site}")
    typer.echo(f"  simon3m user add {site} NAME --role engineer\n  simon3m run {site}")
    if not blank:
        tell(say("With no hardware at hand: simon3m simulate {site}", site=site))
