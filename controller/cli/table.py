"""`simon3m table`: show a calibration table as the service reads it, or build one."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from calc.message import say
from calc.table import CalibrationTable
from config.problems import Problem
from config.tables import read_table
from controller.cli.table_build import build, plan
from controller.cli.terminal import tell, translator

table = typer.Typer(help="Show or build a calibration table.", no_args_is_help=True, rich_markup_mode=None)


@table.command()
def show(
    file: Annotated[Path, typer.Argument(help="CSV, TSV, text, XLS, XLSX, ODS, RTF, DOCX or PDF.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the rows and warnings as JSON.")] = False,
    level_unit: Annotated[
        str | None, typer.Option(help="mm, cm, m, in or ft, if the file does not say.")
    ] = None,
    volume_unit: Annotated[
        str | None, typer.Option(help="m3, dm3, l, gal or bbl, if the file does not say.")
    ] = None,
) -> None:
    """Print a table in mm and m³, as the service would gauge with it, and the lines passed over."""
    read = read_table(file, level_unit=level_unit, volume_unit=volume_unit)
    if as_json:
        document = {
            "rows": [{k: v for k, v in asdict(row).items() if v is not None} for row in read.table.rows],
            "stated_error_pct": read.table.stated_error_pct,
            "warnings": [str(warning) for warning in read.warnings],
            "passed_over": [str(line) for line in read.passed_over],
        }
        typer.echo(json.dumps(document))
        return
    _tell_passed_over(read.passed_over)
    _tell_rows(read.table)
    for warning in read.warnings:
        tell(say("warning: {warning}", warning=warning), err=True)


table.command()(build)
table.command()(plan)


def _tell_passed_over(lines: Iterable[Problem]) -> None:
    """A heading that every page repeats is told once."""
    alike: dict[str, list[Problem]] = defaultdict(list)
    for line in lines:
        alike[str(line.message)].append(line)
    for first, *others in alike.values():
        place = (
            say("{place} and {count} more", place=first.where, count=len(others)) if others else first.where
        )
        tell(say("passed over, {place}: {reason}", place=place, reason=first.message))


def _tell_rows(read: CalibrationTable) -> None:
    _ = translator()
    headings = (say("Level, mm"), say("Volume, m³"), say("Capacity, m³/mm"), say("Error, %"))
    rows = [tuple(map(_, headings))]
    for row in read.rows:
        capacity = "" if row.capacity_m3_mm is None else f"{row.capacity_m3_mm:.6f}"
        error = "" if row.error_pct is None else f"{row.error_pct:g}"
        rows.append((f"{row.level_mm:.1f}", f"{row.volume_m3:.4f}", capacity, error))
    widths = [len(heading) + 3 for heading in rows[0]]
    typer.echo("\n".join("".join(map(str.rjust, cells, widths)).rstrip() for cells in rows))
    summary = say(
        "{rows} rows, {bottom:g}–{top:g} mm, {least:.4f}–{full:.4f} m³",
        rows=len(read.rows),
        bottom=read.bottom_mm,
        top=read.top_mm,
        least=read.rows[0].volume_m3,
        full=read.full_m3,
    )
    if read.stated_error_pct:
        summary = say("{summary}, stated error {error:g} %", summary=summary, error=read.stated_error_pct)
    tell(summary)
