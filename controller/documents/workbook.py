"""A document as an XLSX workbook: figures are numbers, times are dates, and text is only ever text."""

import io
import math
from datetime import date, datetime
from functools import cache
from typing import Any

from calc.rounding import round_half_up
from config.language import Language
from controller.documents.cells import spell
from controller.documents.model import Cell, Document, Number
from controller.documents.sheet import Role, SheetRow, lines
from controller.i18n import Translator

_A4 = 9
_LINE_HEIGHT_PT = 15
_COLUMN_CHARACTERS = (13, 48)
_DATE_FORMATS = {"ru": r"dd\.mm\.yyyy", "en": "yyyy-mm-dd"}
_STYLES: dict[Role, dict[str, object]] = {
    "title": {"bold": True},
    "text": {},
    "field": {"align": "left"},
    "headings": {"bold": True, "border": 1, "align": "center", "bg_color": "#EEEEEE"},
    "row": {"border": 1},
    "total": {"border": 1, "bold": True},
}
_SPANNING: tuple[Role, ...] = ("title", "text", "field")


def to_xlsx(document: Document, language: Language) -> bytes:
    from xlsxwriter import Workbook

    translator, file = Translator(language), io.BytesIO()
    content = list(lines(document))
    widths = _widths(content, translator)
    book: Any = Workbook
    with book(file, {"in_memory": True, "remove_timezone": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        if document.landscape:
            sheet.set_landscape()

        @cache
        def style(role: Role, number_format: str) -> object:
            common = {"text_wrap": True, "valign": "top", "num_format": number_format}
            return workbook.add_format(common | _STYLES[role])

        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, (role, cells) in enumerate(content):
            for column, cell in enumerate(cells):
                look = style(role, _number_format(cell, language))
                if role in _SPANNING and column == len(cells) - 1 < len(widths) - 1:
                    sheet.merge_range(row, column, row, len(widths) - 1, "", look)
                    # Excel does not fit a row's height to a merged cell.
                    rooms = [*widths[:column], sum(widths[column:])]
                    sheet.set_row(row, _height_pt([spell(each, translator) for each in cells], rooms))
                _write(sheet, (row, column), cell, look, translator)
    return file.getvalue()


def _write(sheet: Any, place: tuple[int, int], cell: Cell, look: object, _: Translator) -> None:
    match cell:
        case Number(value=float() | int() as value):
            sheet.write_number(*place, round_half_up(value, cell.decimals), look)
        case Number() | None:
            sheet.write_blank(*place, None, look)
        case int():
            sheet.write_number(*place, cell, look)
        case date():
            sheet.write_datetime(*place, cell, look)
        case _ if (text := spell(cell, _)).startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, and would write it unescaped.
            sheet.write_string(*place, f"{text} ", look)
        case _:
            sheet.write_string(*place, spell(cell, _), look)


def _number_format(cell: Cell, language: Language) -> str:
    match cell:
        case Number():
            digits = f"{0:.{cell.decimals}f}"
            return f'"{cell.sign}"{digits};-{digits};{digits}' if cell.sign else digits
        case datetime():
            return f"{_DATE_FORMATS[language]} hh:mm:ss"
        case date():
            return _DATE_FORMATS[language]
    return "0" if isinstance(cell, int) else "General"


def _widths(content: list[SheetRow], _: Translator) -> list[int]:
    """In characters, to fit the tables' rows and the fields. Headings and prose wrap."""
    least, most = _COLUMN_CHARACTERS
    widths = [least] * max(len(line.cells) for line in content)
    for role, cells in content:
        if role in ("row", "total", "field"):
            for column, cell in enumerate(cells[:1] if role == "field" and len(widths) > 3 else cells):
                widths[column] = max(widths[column], min(len(spell(cell, _)) + 2, most))
    return widths if len(widths) > 1 else [2 * most]


def _height_pt(texts: list[str], rooms: list[int]) -> float:
    needed = max(math.ceil(1.1 * len(text) / room) for text, room in zip(texts, rooms, strict=True))
    return _LINE_HEIGHT_PT * max(needed, 1)
