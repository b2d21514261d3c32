"""`simon3m scan`."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from calc.message import Message, RefusedError, say
from config.document import validate
from config.line import LineSettings
from config.registers import REGISTERS_IN_A_TABLE
from controller.cli.progress_bar import progress_bar
from controller.cli.terminal import tell, translator
from controller.failure import FailureError
from drivers.port import PortError
from drivers.scan.draft import draft_profile
from drivers.scan.fits import Fit, fitting_profiles
from drivers.scan.matching import Sighting
from drivers.scan.search import find_values
from drivers.scan.sweep import ADDRESSES, Findings, find_devices


def scan(
    port: Annotated[
        str, typer.Argument(metavar="PORT", help="A serial port, or a gateway as in the site file.")
    ],
    addresses: Annotated[str, typer.Option(help="Such as 1-20,80.")] = "1-247",
    baud: Annotated[
        list[int] | None,
        typer.Option(help="A baud rate to try, in place of the usual ones. May be repeated."),
    ] = None,
    parity: Annotated[
        list[str] | None, typer.Option(metavar="N|E|O", help="A parity to try. May be repeated.")
    ] = None,
    rts: Annotated[
        str | None,
        typer.Option(metavar="high|low", help="The level of RTS while sending, if the port needs it."),
    ] = None,
    value: Annotated[
        list[str] | None,
        typer.Option(help="Find what a display shows, such as density_kg_m3=831.4. May be repeated."),
    ] = None,
    registers: Annotated[
        str | None, typer.Option(help="Where to look for the values, such as 5000-5200.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A new file for the draft.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Find the devices on a line by reading only, or draft a profile for one. Stop the service first."""
    sightings = _sightings(value or ())
    places = _numbers("--registers", registers, range(REGISTERS_IN_A_TABLE)) if registers else []
    _check_draft_options(sightings, output, registers)
    asked = _numbers("--addresses", addresses, ADDRESSES)
    direction = _line(port, rts=rts).rts
    bauds = [_line(port, baud=rate).baud for rate in baud or ()]
    parities = [_line(port, parity=letter.upper()).parity for letter in parity or ()]
    try:
        with progress_bar() as watcher:
            findings = find_devices(port, asked, bauds, parities, watcher, direction)
        is_cut_short = watcher.cancelled.is_set()
        _tell_findings(port, findings, briefly=as_json or bool(sightings) or is_cut_short)
        draft = _draft(port, findings, sightings, places) if sightings and not is_cut_short else None
    except PortError as error:
        raise FailureError(say("{what}: {finding}", what=port, finding=error.message)) from error
    if draft and output:
        output.write_text(draft, encoding="utf-8")
        tell(say("Wrote {path}; name it as the device's profile.", path=output), err=True)
    if as_json:
        typer.echo(json.dumps(_as_json(findings, draft), indent=2))
    elif draft:
        typer.echo(draft, nl=False)
    if is_cut_short:
        raise FailureError(say("The scan was stopped, so there may be more devices."))


def _sightings(given: Sequence[str]) -> list[Sighting]:
    sightings: dict[str, Sighting] = {}
    for text in given:
        quantity, has_both, shown = text.partition("=")
        if not has_both:
            raise RefusedError(say("--value needs a quantity and a number, such as density_kg_m3=831.4"))
        sighting = Sighting.parse(quantity, shown)
        if sightings.setdefault(sighting.quantity, sighting) != sighting:
            raise RefusedError(say("--value gives {quantity} twice; give it once", quantity=quantity))
    return list(sightings.values())


def _numbers(option: str, text: str, allowed: range) -> list[int]:
    """
    >>> _numbers("--addresses", "80, 1-3", ADDRESSES)
    [1, 2, 3, 80]
    """
    numbers: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[-–]\s*([0-9]{1,9})\s*)?", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (-1, -1)
        if not allowed[0] <= first <= last <= allowed[-1]:
            message = say(
                "{option} must list numbers from {low} to {high}, such as 1-20,80, not “{text}”",
                option=option,
                low=allowed[0],
                high=allowed[-1],
                text=text,
            )
            raise RefusedError(message)
        numbers.update(range(first, last + 1))
    return sorted(numbers)


def _line(port: str, **keys: object) -> LineSettings:
    """The options are held to the rules of the site file."""
    return validate(LineSettings, {"id": "scan", "port": port} | keys, "scan")


def _check_draft_options(sightings: list[Sighting], output: Path | None, registers: str | None) -> None:
    if (output or registers) and not sightings:
        raise RefusedError(say("--output and --registers are for a draft; add --value"))
    if output and (output.exists() or not output.parent.is_dir()):
        raise RefusedError(say("{path} must be a new file in a folder that exists", path=output))


def _tell_findings(port: str, findings: Findings, briefly: bool) -> None:
    """Only the list of devices with their fitting profiles is a result by itself, for standard output."""
    for found in findings.devices:
        place = say(
            "Address {address}: {baud} baud, parity {parity}",
            address=found.address,
            baud=found.baud,
            parity=found.parity,
        )
        tell(place, err=briefly)
        if warning := found.warning:
            tell(say("  {text}", text=warning), err=briefly)
        elif not briefly:
            with progress_bar(announce=False) as watcher:
                fits = fitting_profiles(found.line(port), found.address, watcher)
            briefly = watcher.cancelled.is_set()
            for line in [*map(_fit_in_words, fits)] or [
                say("No shipped profile fits; draft one with --value.")
            ]:
                tell(say("  {text}", text=line))
    if not findings.devices:
        advice = say(
            "No device answers. Check the power, and swap wires A and B. "
            "A device that is slow to wake is easier found with one --baud and one --parity."
        )
        tell(advice, err=briefly)
    for note in findings.notes:
        tell(note, err=briefly)


def _fit_in_words(fit: Fit) -> Message:
    name = say("Its readings fit {profile} ({title})", profile=fit.profile, title=fit.title)
    if fit.channel is not None:
        name = say("{name}, channel {channel}", name=name, channel=fit.channel)
    values = ", ".join(f"{quantity} = {value:.6g}" for quantity, value in fit.values.items())
    return say("{what}: {finding}", what=name, finding=values) if values else name


def _draft(port: str, findings: Findings, sightings: list[Sighting], registers: list[int]) -> str:
    if not findings.devices:
        raise FailureError(say("There is no device to look for the value in."))
    if len(findings.devices) > 1:
        raise RefusedError(
            say("several devices answer; choose the one that shows the value with --addresses")
        )
    (found,) = findings.devices
    with progress_bar() as watcher:
        matches = find_values(found.line(port), found.address, sightings, registers, watcher)
    for sighting, places in matches.items():
        tell(_places_in_words(sighting, len(places)), err=True)
    if not any(matches.values()):
        raise FailureError(say("There is nothing to draft a profile from."))
    return draft_profile(matches, translator())


def _places_in_words(sighting: Sighting, count: int) -> Message:
    if count:
        return say("{quantity}: places that hold it: {count}", quantity=sighting.quantity, count=count)
    return say(
        "{quantity}: not found. Check that the display still shows it, give fewer decimals, "
        "or name other --registers.",
        quantity=sighting.quantity,
    )


def _as_json(findings: Findings, draft: str | None) -> dict[str, object]:
    devices = [{"address": d.address, "baud": d.baud, "parity": d.parity} for d in findings.devices]
    extras = {"shared_addresses": [d.address for d in findings.devices if d.seems_shared], "draft": draft}
    return {"devices": devices} | {key: found for key, found in extras.items() if found}
