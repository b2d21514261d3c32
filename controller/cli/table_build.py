"""`simon3m table build` and `table plan`: a draft table from a verifier's protocol, and a filling's doses."""

from pathlib import Path
from typing import Annotated

import typer

from calc.message import say
from config.document import validate
from config.language import Language
from controller.cli.terminal import tell


def build(
    protocol: Annotated[Path, typer.Argument(help="A TOML protocol, geometric or volumetric.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The CSV file that the service loads.")],
    language: Annotated[Language, typer.Option(help="Of the printable pages and the XLSX files.")] = "ru",
) -> None:
    """Build a draft table by ГОСТ 8.346. Its forms go beside it, as HTML and as XLSX, with a sketch."""
    # `table show` shares this module's import, and needs neither numpy nor the forms.
    from controller.calibration.files import build_table
    from controller.calibration.forms import CAVEAT, extent

    draft, written = build_table(protocol, output, language)
    for warning in draft.warnings:
        tell(say("warning: {file}: {message}", file=str(protocol), message=warning), err=True)
    tell(extent(draft.table))
    for path in written:
        tell(say("wrote {path}", path=str(path)))
    tell(CAVEAT)


def plan(
    diameter_mm: Annotated[float, typer.Option(help="The inside diameter, from the tank's drawing.")],
    length_mm: Annotated[float, typer.Option(help="The length of the shell, without the heads.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The plan, as an .html or .xlsx file.")],
    neck_depth_mm: Annotated[float, typer.Option(help="How far the neck reaches into the shell.")] = 0,
    step_mm: Annotated[float, typer.Option(help="The rise of level that a dose gives: 10 to 30.")] = 30,
    language: Annotated[Language, typer.Option(help="Of the plan.")] = "ru",
) -> None:
    """Plan the doses of a filling by ГОСТ 8.346, before the tank is verified by the volumetric method."""
    from config.protocols.plan import FillingPlan
    from controller.calibration.files import write_form
    from controller.calibration.plan import plan_form

    sizes = {
        "diameter_mm": diameter_mm,
        "length_mm": length_mm,
        "neck_depth_mm": neck_depth_mm,
        "step_mm": step_mm,
    }
    write_form(plan_form(validate(FillingPlan, sizes, "")), output, language)
    tell(say("wrote {path}", path=str(output)))
