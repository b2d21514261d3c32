"""`simon3m backup`."""

from pathlib import Path
from typing import Annotated

import typer

from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.records.backup import back_up
from controller.records.chain_check import ChainCheck

BackupPath = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", show_default=False)]


def backup(site: SitePath, file: BackupPath) -> None:
    """Copy the records, history, settings, tables and users into one file, while the service runs."""
    tell_of_chain(f"Wrote {file}", back_up(load_site(site), file))


def tell_of_chain(done: str, chain: ChainCheck) -> None:
    if chain.fault:
        typer.echo(done)
        typer.echo(f"Warning: {chain.fault.message}; run simon3m verify", err=True)
    else:
        typer.echo(f"{done}: {chain.count} records, up to No. {chain.head.sequence}, seal {chain.head.hash}")
