"""`simon3m verify`."""

import typer

from calc.message import say
from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell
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
    tell(say("Software: {software}", software=str(running_software())))
    for gap in chain.gaps:
        tell(say("Warning: {reason}", reason=gap.message))
    for software, count in result.by_others.items():
        tell(
            say(
                "Note: {count} of the records were sealed by another version: {software}",
                count=count,
                software=str(software),
            )
        )
    for drift in result.drifted[:_DRIFTS_SHOWN]:
        tell(
            say("Warning: this version computes differently from the one that sealed {record}", record=drift)
        )
    if len(result.drifted) > _DRIFTS_SHOWN:
        tell(say("Warning: and likewise for {count} more", count=len(result.drifted) - _DRIFTS_SHOWN))
    if result.fault:
        tell(say("FAILED: {reason}", reason=result.fault), err=True)
        raise typer.Exit(1)
    tell(say("Chain head: record {number}, {seal}", number=chain.head.sequence, seal=chain.head.hash))
    tell(
        say(
            "OK: {count} records are as sealed; {recomputed} recomputed from their readings",
            count=chain.count,
            recomputed=result.recomputed,
        )
    )
