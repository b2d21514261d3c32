"""`simon3m restore`."""

from calc.message import say
from controller.cli.arguments import SitePath
from controller.cli.backup import BackupPath, tell_of_chain
from controller.cli.terminal import tell
from controller.clock import Clock
from controller.records import backup


def restore(site: SitePath, file: BackupPath) -> None:
    """Put a backup back, with the service stopped. A missing SITE is written too, with its tables."""
    restored = backup.restore(site, file, Clock().now())
    for path in restored.written:
        tell(say("Wrote {path}", path=str(path)))
    if restored.former:
        tell(say("The former database is kept as {path}", path=str(restored.former)))
    tell_of_chain(say("Restored {path}", path=str(file)), restored.chain)
