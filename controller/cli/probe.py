"""`simon3m probe`."""

from collections.abc import Callable
from contextlib import closing
from functools import partial
from statistics import fmean

import typer

from calc import simon
from config.line import LineSettings
from config.site import Site
from config.site_loader import load_site
from controller.cli.arguments import SitePath
from drivers.master import Master
from drivers.port import Port, PortError
from drivers.survey import Survey


def probe(site: SitePath) -> None:
    """Read every device once, raw and decoded, switching nothing. Stop the service first."""
    loaded = load_site(site, units_known=False)
    failed = [name for line in loaded.lines.values() for name in _probe_line(loaded, line)]
    if failed:
        typer.echo(f"Could not be read: {', '.join(failed)}", err=True)
        raise typer.Exit(1)
    typer.echo("Every device answers.")


def _probe_line(site: Site, line: LineSettings) -> list[str]:
    """The devices that could not be read."""
    typer.echo(f"Line {line.id}: {line.port}, {line.baud} 8{line.parity}{line.stop_bits}")
    unread = [device.id for device in site.devices_on(line.id)]
    master = Master(line)
    try:
        with closing(Port(line)) as master.port:
            for device in site.devices_on(line.id):
                caution = "" if device.profile.verified else "; this register map is not verified"
                typer.echo(
                    f"\n{device.id}, address {device.settings.address}: {device.profile.title}{caution}"
                )
                survey = Survey(line, master, device, _rough_level(site, device.id))
                for text in survey.lines():
                    typer.echo(f"  {text}")
                if survey.went_well:
                    unread.remove(device.id)
    except PortError as error:
        typer.echo(f"{line.port}: {error}", err=True)
    if master.echoes and not line.echo:
        typer.echo("\nThe adapter echoes what it sends: set echo = true for this line.")
    if any(counts["noise"] for counts in master.mishaps.values()):
        typer.echo("\nStray bytes came with the replies: check the line's bias resistors and terminators.")
    typer.echo()
    return unread


def _rough_level(site: Site, sensor: str) -> Callable[[float], float] | None:
    """From the middle of the tank's density band: near enough to tell one unit from another."""
    for tank in site.tanks.values():
        if tank.settings.pressure == sensor:
            density_kg_m3 = fmean((tank.settings.min_density_kg_m3, tank.settings.max_density_kg_m3))
            return partial(simon.level_mm, density_kg_m3=density_kg_m3, mount=tank.mount)
    return None
