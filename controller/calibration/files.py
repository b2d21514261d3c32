"""From a protocol's file to the files of its draft table."""

import os
from collections.abc import Mapping
from pathlib import Path

from calc.message import RefusedError, say
from config.problems import BadInputError, Problem
from config.protocols import read_protocol
from config.protocols.geometric import GeometricProtocol
from config.site_file import Language
from controller.calibration.draft import Draft
from controller.calibration.forms import journal_form, table_csv, table_form
from controller.calibration.geometric import draft_geometric
from controller.calibration.volumetric import draft_volumetric
from controller.documents.page import to_html
from controller.documents.workbook import to_xlsx


def build_table(protocol_path: Path, csv_path: Path, language: Language) -> tuple[Draft, list[Path]]:
    """Write the CSV file, and beside it the form and the journal. Bad input leaves every file as it was."""
    protocol = read_protocol(protocol_path)
    inputs = [protocol_path]
    try:
        if isinstance(protocol, GeometricProtocol):
            draft = draft_geometric(protocol)
        else:
            draft = draft_volumetric(protocol)
            inputs += [protocol_path.parent / protocol.doses_file] if protocol.doses_file else []
    except RefusedError as error:
        raise BadInputError(Problem(str(protocol_path), "", error.message)) from None
    if csv_path.suffix.lower() != ".csv":
        reason = say("must end in .csv; the XLSX and the printable pages are written beside it")
        raise BadInputError(Problem(str(csv_path), "", reason))
    contents = {csv_path: table_csv(draft.table).encode()}
    for name, document in (("form", table_form(draft)), ("journal", journal_form(draft))):
        contents[csv_path.with_name(f"{csv_path.stem}-{name}.html")] = to_html(document, language).encode()
        contents[csv_path.with_name(f"{csv_path.stem}-{name}.xlsx")] = to_xlsx(document, language)
    _check_targets(list(contents), inputs)
    _write_all(contents)
    return draft, list(contents)


def _check_targets(targets: list[Path], inputs: list[Path]) -> None:
    for path in targets:
        if not path.parent.is_dir():
            reason = say("there is no such folder; make it, or choose another")
            raise BadInputError(Problem(str(path.parent), "", reason))
        if path.exists() and (not path.is_file() or any(map(path.samefile, inputs))):
            reason = say("is an input or a folder, and must not be overwritten; choose another name")
            raise BadInputError(Problem(str(path), "", reason))


def _write_all(contents: Mapping[Path, bytes]) -> None:
    """A full disk must not leave half a table, which would load, nor a form that disagrees with its table."""
    unfinished = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    try:
        for path, content in contents.items():
            unfinished[path].write_bytes(content)
        for path, finished in unfinished.items():
            finished.replace(path)
    finally:
        for leftover in unfinished.values():
            leftover.unlink(missing_ok=True)
