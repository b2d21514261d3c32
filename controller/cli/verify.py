"""`simon3m verify`."""

import typer

from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.custody.software import running_software
from controller.custody.verification import verify_archive
from controller.records.archive import open_archive

_DRIFTS_SHOWN = 10


def verify(site: SitePath) -> None:
    """Check the records against their seals, and recompute each from its raw readings.

    It changes nothing, and the service may be running. Exit status 1: a record differs or is missing.
    """
    with open_archive(load_site(site)) as archive:
        result = verify_archive(archive)
    chain = result.chain
    typer.echo(f"Software: {running_software()}")
    for gap in chain.gaps:
        typer.echo(f"Warning: {gap.message}")
    for software, count in result.by_others.items():
        typer.echo(f"Note: {count} of the records were sealed by another version: {software}")
    for drift in result.drifted[:_DRIFTS_SHOWN]:
        typer.echo(f"Warning: this version computes differently from the one that sealed {drift}")
    if len(result.drifted) > _DRIFTS_SHOWN:
        typer.echo(f"Warning: and likewise for {len(result.drifted) - _DRIFTS_SHOWN} more")
    if result.fault:
        typer.echo(f"FAILED: {result.fault}", err=True)
        raise typer.Exit(1)
    typer.echo(f"Chain head: record {chain.head.sequence}, {chain.head.hash}")
    typer.echo(f"OK: {chain.count} records are as sealed; {result.recomputed} recomputed from their readings")
