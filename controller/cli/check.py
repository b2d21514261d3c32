"""`simon3m check`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import typer

from calc.message import Message, say
from config.site_loader import load_site
from config.tank import SiteTank
from controller.cli.arguments import SitePath
from controller.cli.terminal import tell, translator
from controller.gauging.methods import method_of
from controller.protection.coverage import coverage, least_flow_m3_h
from drivers.load import estimate


def check(site: SitePath) -> None:
    """Check a site file, its profiles and its tables, without touching the line."""
    checked, _ = load_site(site), translator()
    warnings = [_(warning) for warning in checked.warnings]
    for tank in checked.tanks.values():
        heading, *details = map(_, _summary(tank))
        typer.echo("\n  ".join([heading, *details]))
    for table, names in _tables_of_failures(checked.tanks.values()).items():
        tell(say("What protection catches in tanks: {names}", names=", ".join(names)))
        typer.echo(table)
    for line in checked.lines.values():
        summary, warning = estimate(line, checked.devices_on(line.id))
        tell(summary)
        warnings += [_(warning)] if warning else []
    for text in warnings:
        tell(say("warning: {warning}", warning=text))
    tell(say("{site}: no mistakes; warnings: {count}", site=site, count=len(warnings)))


def _summary(tank: SiteTank) -> Iterator[Message]:
    table, settings = tank.table, tank.settings
    yield say(
        "Tank {id} ({product}): {rows} rows, {bottom:g} to {top:g} mm, {volume:.3f} m³",
        id=tank.id,
        product=settings.product,
        rows=len(table.rows),
        bottom=table.bottom_mm,
        top=table.top_mm,
        volume=table.full_m3,
    )
    yield method_of(tank).title
    for name, level_mm, percent in (
        ("H0.9 ", settings.warn_level_mm, 90),
        ("H0.95", settings.trip_level_mm, 95),
    ):
        yield say(
            "{name} {level:g} mm is {share:.1f} % of the capacity; {percent} % is at {exact:.0f} mm",
            name=name,
            level=level_mm,
            share=tank.percent_full(level_mm),
            percent=percent,
            exact=tank.level_at_percent(percent),
        )
    if settings.pump_running:
        yield say(
            "A stuck sensor would go unseen for {wait:.0f} s. "
            "A flow under {flow:.1f} m³/h may trip as stuck; if the pump is slower, set min_flow_m3_h",
            wait=tank.stuck_wait_s,
            flow=least_flow_m3_h(tank),
        )
    else:
        yield say("With no pump_running contact, a stuck sensor does not stop the pump")


def _tables_of_failures(tanks: Iterable[SiteTank]) -> dict[str, list[str]]:
    """Each table as text, with the tanks that it holds for."""
    _, tables = translator(), defaultdict(list)
    for tank in tanks:
        rows = [
            [_(cell) for cell in row]
            for row in ((say("Failure"), say("Wiring"), say("Outcome")), *coverage(tank))
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        tables["\n".join(lines)].append(tank.id)
    return tables
