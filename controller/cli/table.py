"""`simon3m table`: show a calibration table as the service reads it, or build one."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from calc.table import CalibrationTable
from config.tables import read_table
from controller.cli.table_build import build

table = typer.Typer(help="Show or build a calibration table.", no_args_is_help=True, rich_markup_mode=None)


@table.command()
def show(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, text, XLS, XLSX or ODS.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the rows and warnings as JSON.")] = False,
    level_unit: Annotated[str | None, typer.Option(help="mm, cm, m or in, if the file does not say.")] = None,
    volume_unit: Annotated[
        str | None, typer.Option(help="m3, dm3, l or gal, if the file does not say.")
    ] = None,
) -> None:
    """Print a table in mm and m³, as the service would gauge with it."""
    read = read_table(file, level_unit=level_unit, volume_unit=volume_unit)
    if as_json:
        document = {
            "rows": [{k: v for k, v in asdict(row).items() if v is not None} for row in read.table.rows],
            "stated_error_pct": read.table.stated_error_pct,
            "warnings": [str(warning) for warning in read.warnings],
        }
        typer.echo(json.dumps(document))
        return
    typer.echo("\n".join(_lines(read.table)))
    for warning in read.warnings:
        typer.echo(f"warning: {warning}", err=True)


table.command()(build)


def _lines(read: CalibrationTable) -> list[str]:
    lines = [f"{'Level, mm':>10}{'Volume, m³':>14}{'Capacity, m³/mm':>18}{'Error, %':>11}"]
    for row in read.rows:
        capacity = "" if row.capacity_m3_mm is None else f"{row.capacity_m3_mm:.6f}"
        error = "" if row.error_pct is None else f"{row.error_pct:g}"
        lines.append(f"{row.level_mm:>10.1f}{row.volume_m3:>14.4f}{capacity:>18}{error:>11}".rstrip())
    stated = f", stated error {read.stated_error_pct:g} %" if read.stated_error_pct else ""
    lines.append(
        f"{len(read.rows)} rows, {read.bottom_mm:g}–{read.top_mm:g} mm, "
        f"{read.rows[0].volume_m3:.4f}–{read.full_m3:.4f} m³{stated}"
    )
    return lines
