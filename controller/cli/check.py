"""`simon3m check`."""

import typer

from config.site_loader import load_site
from config.tank import SiteTank
from controller.cli.arguments import SitePath


def check(site: SitePath) -> None:
    """Check a site file, its profiles and its tables, without touching the line."""
    checked = load_site(site)
    for tank in checked.tanks.values():
        typer.echo(_summary(tank))
    for warning in checked.warnings:
        typer.echo(f"warning: {warning}")
    typer.echo(f"{site}: no mistakes; warnings: {len(checked.warnings)}")


def _summary(tank: SiteTank) -> str:
    table, settings = tank.table, tank.settings
    lines = [
        f"Tank {tank.id} ({settings.product}): {len(table.rows)} rows, "
        f"{table.bottom_mm:g} to {table.top_mm:g} mm, {table.full_m3:.3f} m³"
    ]
    for name, level_mm, percent in (
        ("H0.9 ", settings.warn_level_mm, 90),
        ("H0.95", settings.trip_level_mm, 95),
    ):
        lines.append(
            f"  {name} {level_mm:g} mm is {tank.percent_full(level_mm):.1f} % of the capacity; "
            f"{percent} % is at {tank.level_at_percent(percent):.0f} mm"
        )
    return "\n".join(lines)
