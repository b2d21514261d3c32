"""A made-up tank, 2 m across and 5 m long with flat heads, and ways of saving its table."""

import io
import math
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter


def litres(level_cm, length_m=5.0):
    angle = 2 * math.acos(1 - level_cm / 100)
    return round(1000 * length_m * (angle - math.sin(angle)) / 2)


LEVELS_CM = range(200)
ROWS = [(level, litres(level)) for level in LEVELS_CM]
HALVES = [(*left, *right) for left, right in zip(ROWS[:100], ROWS[100:], strict=True)]
EXPECTED = [(level * 10, volume / 1000) for level, volume in ROWS]


def comma(volume_l):
    """In m³, with a decimal comma."""
    return f"{volume_l / 1000:.3f}".replace(".", ",")


def text(rows, separator=";"):
    return "\n".join(separator.join(map(str, row)) for row in rows) + "\n"


def points(read):
    return [(row.level_mm, row.volume_m3) for row in read.table.rows]


def xlsx(sheets, hidden=()):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if name in hidden:
                sheet.hide()
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            inner = f'office:value-type="string"><text:p>{escape(value)}</text:p>'
        else:
            inner = f'office:value-type="float" office:value="{value}">'
        return f"<table:table-cell {inner}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    # LibreOffice pads a formatted sheet to its full size like this.
    body += (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f"<manifest:manifest {spaces}/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Лист1">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def printed_pages(rows=ROWS, tank=lambda page: 7):
    """Form Л.2 of ГОСТ 8.346: pages of two blocks, under headings of three lines and a line of numbers."""
    lines = []
    for page, start in enumerate(range(0, len(rows), 70), 1):
        lines += [
            ["", "ГРАДУИРОВОЧНАЯ ТАБЛИЦА"],
            ["Организация", "", "База"],
            ["Резервуар №", "", tank(page)],
            [],
            ["", "Уровень", "Вмести-", "Коэффициент"] * 2,
            ["", "наполнения,", "мость,", "вместимости,"] * 2,
            ["", "см", "м³", "дм³/мм"] * 2,
            ["", 1, 2, 3, "", 4, 5, 6],
        ]
        for index in range(start, min(start + 35, len(rows))):
            line = []
            for level, volume in rows[index : start + 70 : 35]:
                line += ["", level, volume / 1000, (litres(level + 1) - litres(level)) / 10]
            lines.append(line)
        lines += [[], ["", "Поверитель", "Иванов"], ["", page], ["", "", "", f"- {page} -"]]
    return lines
