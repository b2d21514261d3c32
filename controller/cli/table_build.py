"""`simon3m table build`: a draft calibration table from a verifier's protocol."""

from pathlib import Path
from typing import Annotated

import typer

from config.site_file import Language


def build(
    protocol: Annotated[Path, typer.Argument(help="A TOML protocol, geometric or volumetric.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV file that the service loads.")],
    language: Annotated[Language, typer.Option(help="Of the printable pages and the XLSX files.")] = "ru",
) -> None:
    """Build a draft table by ГОСТ 8.346. Its form and its journal go beside it, as HTML and as XLSX."""
    # `table show` shares this module's import, and needs neither numpy nor the forms.
    from controller.calibration.files import build_table
    from controller.calibration.forms import CAVEAT

    draft, written = build_table(protocol, output, language)
    for warning in draft.warnings:
        typer.echo(f"warning: {protocol}: {warning}", err=True)
    table = draft.table
    typer.echo(
        f"{len(table.rows)} rows, {table.bottom_mm:g}–{table.top_mm:g} mm, up to {table.full_m3:.3f} m³"
    )
    for path in written:
        typer.echo(f"wrote {path}")
    typer.echo(str(CAVEAT))
