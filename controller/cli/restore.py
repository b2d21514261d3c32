"""`simon3m restore`."""

import typer

from controller.cli.arguments import SitePath
from controller.cli.backup import BackupPath, tell_of_chain
from controller.clock import Clock
from controller.records import backup


def restore(site: SitePath, file: BackupPath) -> None:
    """Put a backup back, with the service stopped. A missing SITE is written too, with its tables."""
    restored = backup.restore(site, file, Clock().now())
    for path in restored.written:
        typer.echo(f"Wrote {path}")
    if restored.former:
        typer.echo(f"The former database is kept as {restored.former}")
    tell_of_chain(f"Restored {file}", restored.chain)
