"""Cells that carry their own unit: `100 mm`, `1,250 gal`, `5' 3 1/2"`."""

import re
from collections import Counter

from config.tables.cells import Cell, SourceLine
from config.tables.headings import Role, read_heading
from config.tables.numerals import Figure, parse_number, read_cell
from config.tables.units import FEET_AND_INCHES, FOOT, INCH, unit_spelled

FOOT_MARK = r"(?:['’′]|(?i:ft\.?|feet|foot))"
INCH_MARK = r"""(?:["”″]|''|(?i:inch(?:es)?|ins?\.?))"""

_INCHES = r"(\d\d?(?:\.\d+)?|(?:\d\d?[ -])?\d\d?/\d\d?)"
_FEET = re.compile(rf"(\d{{1,3}}) ?{FOOT_MARK}(?: ?[-–]? ?{_INCHES} ?{INCH_MARK}?)?")
_DASHED = re.compile(rf"(\d{{1,3}}) ?[-–] ?{_INCHES}")
_WITH_UNIT = re.compile(r"([-+]?[\d.,][\d.,/ ]*?) ?([^\d.,/ ].{0,24})")


def read_amount(text: str) -> Figure | None:
    """The number with its unit; feet and inches together count as inches.

    >>> [(float(amount), amount.unit.symbol) for amount in map(read_amount, ("1 250 л", "5'-3 1/2\\""))]
    [(1250.0, 'l'), (63.5, 'in')]
    """
    if found := _FEET.fullmatch(text):
        return _feet_and_inches(found) if found[2] else Figure(int(found[1]), text, FOOT)
    if (found := _WITH_UNIT.fullmatch(text)) and (unit := unit_spelled(found[2])):
        number = read_cell(found[1], unit)
        return number if isinstance(number, Figure) else None
    return None


def counts_feet(cell: Cell) -> bool:
    """Whether a cell names its feet, as the first row of each foot does on a strapping chart."""
    return isinstance(cell, Figure) and (
        cell.unit is FOOT or bool(cell.unit and _DASHED.fullmatch(cell.text))
    )


def read_amounts(lines: list[SourceLine]) -> None:
    """Turn such cells into numbers in place, but for a title's: “Capacity:”, “25 m³”."""
    dashed = False
    found: list[tuple[SourceLine, dict[int, Figure]]] = []
    for line in lines:
        amounts = {}
        for column, cell in enumerate(line.cells):
            if (amount := _amount_in(cell, dashed)) is not None:
                amounts[column] = amount
            elif cell and isinstance(cell, str) and not cell[0].isdigit() and re.search("(?i)ft|feet", cell):
                dashed = dashed or read_heading(cell).unit is FEET_AND_INCHES
        if amounts and not _heads_each_foot(line, amounts):
            found.append((line, amounts))
    in_rows = [(line, amounts) for line, amounts in found if len(line.numbers() | amounts) > 1]
    usual = Counter((column, amount.unit) for _, amounts in in_rows for column, amount in amounts.items())
    for line, amounts in found:
        mostly_numbers = len(line.numbers() | amounts) > max(len(line.texts().keys() - amounts.keys()), 1)
        for column, amount in amounts.items():
            if mostly_numbers or usual[column, amount.unit] > 2:
                line.cells[column] = amount


def _heads_each_foot(line: SourceLine, amounts: dict[int, Figure]) -> bool:
    """“5 ft”, “Barrels”, “6 ft”, “Barrels”: the headings of blocks that each hold one foot."""
    return all(
        amount.unit is FOOT and read_heading(str(line.at(column + 1))).role is Role.VOLUME
        for column, amount in amounts.items()
    )


def _amount_in(cell: Cell, dashed: bool) -> Figure | None:
    """`5-3` is feet and inches only under a heading that says so."""
    if isinstance(cell, Figure) and cell.text.endswith('"') and not cell.text.startswith(('"', "=")):
        return read_amount(cell.text)
    if not (isinstance(cell, str) and cell[:1].isdigit()):
        return None
    found = _DASHED.fullmatch(cell) if dashed else None
    return _feet_and_inches(found) if found else read_amount(cell)


def _feet_and_inches(found: re.Match[str]) -> Figure | None:
    inches = parse_number(found[2])
    if inches is None or inches > 12:
        return None
    return Figure(int(found[1]) * 12 + inches, f"{found[1]}-{found[2]}", INCH)
