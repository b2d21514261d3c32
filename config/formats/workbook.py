"""XLS, XLSX and ODS files as rows of cells.

Calamine reads all three, but gives a blank for a formula that failed, and a blank would be passed over.
"""

import io
import math
import re
import zipfile
from contextlib import suppress

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from config.formats import Limits, UnreadableError

Rows = list[tuple[int, list[float | str]]]

_XLSX_ERROR = re.compile(rb"""(?<= t=["'])e(?=["'])""")
_ODS_ERROR = re.compile(rb' office:string-value=""(?= calcext:value-type="error")')


def sheets(data: bytes, limits: Limits, *, with_errors: bool) -> dict[str, Rows]:
    """The numbered rows of each visible sheet."""
    zipped = data.startswith(b"PK")
    try:
        file = _with_errors_as_text(data) if with_errors and zipped else io.BytesIO(data)
        found = _sheets(CalamineWorkbook.from_filelike(file), limits)
    except PasswordError:
        raise UnreadableError("password") from None
    except CalamineError:
        raise UnreadableError("damaged") from None
    if with_errors and not zipped:
        # Calamine opens files that the stricter xlrd does not; their errors stay blank.
        with suppress(Exception):
            _add_xls_errors(data, found)
    return found


def _sheets(book: CalamineWorkbook, limits: Limits) -> dict[str, Rows]:
    found, lines_left, cells_left = {}, limits.lines, limits.cells
    for about in book.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        lines_left -= sheet.height
        cells_left -= sheet.height * sheet.width
        if min(lines_left, cells_left) < 0:
            raise UnreadableError("too large")
        top, left = sheet.start or (0, 0)
        margin = [""] * min(left, cells_left // (sheet.height + 1))
        found[about.name] = [
            (number, [*margin, *map(_cell, row)])
            for number, row in enumerate(sheet.to_python(), top + 1)
            if any(cell != "" for cell in row)
        ]
    return found


def _cell(value: object) -> float | str:
    """A date stays text: it is usually a number that the spreadsheet mistook for one."""
    if isinstance(value, int | float) and not isinstance(value, bool) and math.fabs(value) < 1e15:
        return float(value)
    return str(value)[:1000]


def _with_errors_as_text(data: bytes) -> io.BytesIO:
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                content = _XLSX_ERROR.sub(b"str", content)
            elif name == "content.xml":
                content = _ODS_ERROR.sub(b"", content)
            target.writestr(name, content)
    copy.seek(0)
    return copy


def _add_xls_errors(data: bytes, found: dict[str, Rows]) -> None:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True)
    for name, rows in found.items():
        sheet = book.sheet_by_name(name)
        for number, cells in rows:
            for column, cell in enumerate(sheet.row(number - 1)[: len(cells)]):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    cells[column] = xlrd.error_text_from_code[cell.value]
