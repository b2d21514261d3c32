"""The child process of `workbook`: a workbook on standard input, its sheets or a complaint as JSON."""

import io
import json
import math
import resource
import sys


def _sheets(data: bytes, max_lines: int, max_cells: int) -> object:
    from python_calamine import (
        CalamineError,
        CalamineWorkbook,
        PasswordError,
        SheetTypeEnum,
        SheetVisibleEnum,
    )

    sheets = {}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.visible != SheetVisibleEnum.Visible or about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            max_lines -= sheet.height
            max_cells -= sheet.height * sheet.width
            if min(max_lines, max_cells) < 0:
                return "too large"
            top, left = sheet.start or (0, 0)
            margin = [""] * min(left, max_cells // (sheet.height + 1))
            sheets[about.name] = [
                (number, [*margin, *map(_cell, row)])
                for number, row in enumerate(sheet.to_python(), top + 1)
                if any(cell != "" for cell in row)
            ]
    except PasswordError:
        return "password"
    except CalamineError:
        return "unreadable"
    return sheets


def _cell(value: object) -> float | str:
    """A date stays text: it is usually a number that the spreadsheet mistook for one."""
    if isinstance(value, int | float) and not isinstance(value, bool) and math.fabs(value) < 1e15:
        return float(value)
    return str(value)[:1000]


if __name__ == "__main__":
    memory_bytes, lines, cells = map(int, sys.argv[1:])
    resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    sys.stdout.write(json.dumps(_sheets(sys.stdin.buffer.read(), lines, cells)))
