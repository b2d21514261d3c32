"""`simon3m losses`: whether a tank leaks and whether its table is right, from a log."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from calc.losses.analysis import analyse
from calc.losses.result import Analysis
from calc.message import Message, say
from config.loss_log import LogFile, read_log
from config.tables import read_table
from controller.cli.terminal import tell, translator
from controller.losses import wording
from controller.losses.draft import draft_csv
from controller.output_files import check_targets, write_all

_STEPS_SHOWN = 10


def losses(
    log: Annotated[Path, typer.Argument(help="A table of time and level_mm, best with metered_out_l.")],
    table: Annotated[Path, typer.Option(help="The tank's calibration table.", show_default=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the corrected table here, as a draft in CSV.")
    ] = None,
) -> None:
    """Find a tank's steady loss, and hold its table against the meters."""
    if output:
        check_targets([output], inputs=[path for path in (log, table) if path.exists()])
    approved = read_table(table)
    read = read_log(log, approved.table)
    found = analyse(read.log, approved.table)
    warnings = (*approved.warnings, *read.warnings)
    if as_json:
        typer.echo(
            json.dumps(wording.as_json(found, read.zone) | {"warnings": [*map(translator(), warnings)]})
        )
    else:
        for warning in warnings:
            tell(say("warning: {warning}", warning=warning), err=True)
        for line in _lines(found, read):
            tell(line)
    if output and found.by_level:
        write_all({output: draft_csv(approved.table, found).encode()})
        tell(say("{path} is a draft for a verifier, not an approved table.", path=str(output)), err=as_json)
    elif output:
        tell(say("{path} was not written, as the log says nothing of the table.", path=str(output)), err=True)


def _lines(found: Analysis, read: LogFile) -> Iterator[Message]:
    yield wording.verdict_sentence(found)
    if found.detectable_l_h is not None:
        yield say(
            "In {hours:.0f} h of readings, the least detectable leak is {rate:.2f} l/h.",
            hours=found.hours,
            rate=found.detectable_l_h,
        )
    yield wording.table_sentence(found)
    if found.by_level:
        yield say(
            "A row differs from the meters by {before:.2f} l RMS, and by {after:.2f} l with the correction.",
            before=found.row_rms_l,
            after=found.corrected_row_rms_l,
        )
    if steps := wording.steps_sentence(found):
        yield steps
    for step in sorted(found.steps, key=lambda step: -abs(step.change_l))[:_STEPS_SHOWN]:
        start, end = (f"{wording.moment(s, read.zone):%Y-%m-%d %H:%M}" for s in (step.start_s, step.end_s))
        yield say("  {litres:+.0f} l between {start} and {end}", litres=step.change_l, start=start, end=end)
    yield wording.CAVEAT
