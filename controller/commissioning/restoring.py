"""Putting a backup back under the running panel."""

from pathlib import Path

from config.site_edit import write_atomically
from config.site_loader import load_site
from controller.access.users import put_users, read_users, users_file
from controller.commissioning.changes import refuse_during_a_fill
from controller.records.backup import restore
from controller.supervisor import Supervisor


def restore_running(supervisor: Supervisor, backup: Path, who: str) -> None:
    """A site that is set up takes only the records. A new installation takes the settings and users too."""
    service = supervisor.service
    site, now = service.site, service.clock.now()
    refuse_during_a_fill(service)
    with supervisor.paused():
        if site.tanks:
            restore(site.path, backup, now)
        else:
            own_users = read_users(site.data_dir).values()
            for in_the_way in (site.path, users_file(site.data_dir)):
                in_the_way.unlink()
            try:
                restore(site.path, backup, now)
            finally:
                put_users(site.data_dir, own_users)
                if not site.path.exists():
                    write_atomically(site.path, site.text.encode())
    if not site.tanks:
        restored = load_site(site.path)
        put_users(restored.data_dir, own_users)
        supervisor.restart(restored, save=lambda: None)
    service.events.put("backup_restored", None, who)
