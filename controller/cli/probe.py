"""`simon3m probe`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from statistics import fmean
from textwrap import indent

import typer

from calc import simon
from calc.message import say
from config.device import Device
from config.line import LineSettings
from config.site import Site
from config.site_loader import load_site
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell, translator
from drivers.inquiry import Inquiry
from drivers.port import Port, PortError
from drivers.survey import Survey


def probe(site: SitePath) -> None:
    """Read every device, raw and decoded, switching nothing. Stop the service first."""
    loaded = load_site(site, units_known=False)
    failed = [name for line in loaded.lines.values() for name in _probe_line(loaded, line)]
    if failed:
        tell(say("Could not be read: {devices}", devices=", ".join(failed)), err=True)
        raise typer.Exit(1)
    tell(say("Every device answers."))


def _probe_line(site: Site, line: LineSettings) -> list[str]:
    """The devices that could not be read."""
    framing = f"{line.baud} 8{line.parity}{line.stop_bits}"
    tell(say("Line {line}: {port}, {framing}", line=line.id, port=line.port, framing=framing))
    devices = site.devices_on(line.id)
    read: list[Device] = []
    inquiry = Inquiry(line)
    try:
        with closing(Port(line)) as inquiry.port:
            read.extend(device for device in devices if _survey(site, line, inquiry, device))
            _advise(inquiry, devices)
    except PortError as error:
        tell(say("{port}: {problem}", port=line.port, problem=error.message), err=True)
    typer.echo()
    if inquiry.echoes and not line.echo:
        tell(say("The adapter echoes what it sends: set echo = true for this line."))
    if any(counts["noise"] for counts in inquiry.mishaps.values()):
        tell(say("Stray bytes came with the replies: check the line's bias resistors and terminators."))
    return [d.id for d in devices if d not in read or inquiry.is_too_slow(d.settings.address)]


def _survey(site: Site, line: LineSettings, inquiry: Inquiry, device: Device) -> bool:
    typer.echo()
    heading = say(
        "{device}, address {address}: {title}",
        device=device.id,
        address=device.settings.address,
        title=device.profile.title,
    )
    tell(
        heading
        if device.profile.verified
        else say("{heading}; this register map is not verified", heading=heading)
    )
    survey = Survey(line, inquiry, device, _rough_level(site, device.id))
    for text in survey.lines():
        typer.echo(indent(translator()(text), "  "))
    return survey.went_well


def _advise(inquiry: Inquiry, devices: Sequence[Device]) -> None:
    """Once for each address, and for all the devices that need the same."""
    by_address = {device.settings.address: device.id for device in reversed(devices)}
    advised: defaultdict[str, list[str]] = defaultdict(list)
    for address, name in reversed(by_address.items()):
        if finding := inquiry.finding(address):
            advised[translator()(finding)].append(name)
    for text, names in advised.items():
        typer.echo(f"\n{', '.join(names)}: {text}")


def _rough_level(site: Site, sensor: str) -> Callable[[float], float] | None:
    """From the middle of the tank's density band: near enough to tell one unit from another."""
    for tank in site.tanks.values():
        if tank.settings.pressure == sensor:
            density_kg_m3 = fmean((tank.settings.min_density_kg_m3, tank.settings.max_density_kg_m3))
            return partial(simon.level_mm, density_kg_m3=density_kg_m3, mount=tank.mount)
    return None
