"""`simon3m backup`."""

from pathlib import Path
from typing import Annotated

import typer

from calc.message import Message, say
from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell
from controller.records.backup import back_up
from controller.records.chain_check import ChainCheck

BackupPath = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", show_default=False)]


def backup(site: SitePath, file: BackupPath) -> None:
    """Copy the records, history, settings, tables and users into one file, while the service runs."""
    tell_of_chain(say("Wrote {path}", path=str(file)), back_up(load_site(site), file))


def tell_of_chain(done: Message, chain: ChainCheck) -> None:
    if chain.fault:
        tell(done)
        tell(say("Warning: {reason}; run simon3m verify", reason=chain.fault.message), err=True)
    else:
        number, seal = chain.head
        tell(
            say(
                "{done}: {count} records, up to No. {number}, seal {seal}",
                done=done,
                count=chain.count,
                number=number,
                seal=seal,
            )
        )
