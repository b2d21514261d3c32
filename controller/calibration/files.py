"""From a protocol's file to the files of its draft table."""

from pathlib import Path

from calc.message import say
from config.language import Language
from config.problems import BadInputError, Problem
from config.protocols import read_protocol
from config.protocols.volumetric import VolumetricProtocol
from controller.calibration.draft import Draft
from controller.calibration.forms import table_csv
from controller.calibration.papers import draft_of, forms_of
from controller.calibration.sketch import sketch_svg
from controller.documents.model import Document
from controller.documents.page import to_html
from controller.documents.workbook import to_xlsx
from controller.i18n import Translator
from controller.output_files import check_targets, write_all


def build_table(protocol_path: Path, csv_path: Path, language: Language) -> tuple[Draft, list[Path]]:
    """Write the CSV file, and beside it the forms and the sketch. Bad input leaves every file as it was."""
    protocol = read_protocol(protocol_path)
    draft = draft_of(protocol, str(protocol_path))
    inputs = [protocol_path]
    if isinstance(protocol, VolumetricProtocol) and protocol.doses_file:
        inputs.append(protocol_path.parent / protocol.doses_file)
    if csv_path.suffix.lower() != ".csv":
        reason = say("must end in .csv; the XLSX and the printable pages are written beside it")
        raise BadInputError(Problem(str(csv_path), "", reason))
    contents = {csv_path: table_csv(draft.table).encode()}
    for name, form in forms_of(protocol, draft).items():
        document = form.fill()
        contents[csv_path.with_name(f"{csv_path.stem}-{name}.html")] = to_html(document, language).encode()
        contents[csv_path.with_name(f"{csv_path.stem}-{name}.xlsx")] = to_xlsx(document, language)
    sketch = sketch_svg(protocol, draft, Translator(language))
    contents[csv_path.with_name(f"{csv_path.stem}-sketch.svg")] = sketch.encode()
    check_targets(list(contents), inputs)
    write_all(contents)
    return draft, list(contents)


def write_form(document: Document, path: Path, language: Language) -> None:
    """As a page or as a workbook, by the file's name."""
    if path.suffix.lower() not in (".html", ".xlsx"):
        raise BadInputError(Problem(str(path), "", say("must end in .html or .xlsx")))
    check_targets([path], [])
    is_page = path.suffix.lower() == ".html"
    write_all({path: to_html(document, language).encode() if is_page else to_xlsx(document, language)})
