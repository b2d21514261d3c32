"""Levels in two parts, as on a strapping chart: feet and inches, or metres and centimetres."""

from itertools import pairwise

from calc.message import say
from config.tables.amounts import counts_feet, read_amount
from config.tables.cells import Cell, SourceLine, refusal
from config.tables.headings import Heading, Role
from config.tables.numerals import Figure, unit_of
from config.tables.units import FOOT, INCH


def join_levels(headings: dict[int, Heading], rows: list[SourceLine]) -> dict[int, Heading]:
    """Put each whole level in the column of its smaller part, and return the headings that are left."""
    headings = {column: _add_headed_feet(heading, column, rows) for column, heading in headings.items()}
    joined = dict(headings)
    _carry_inches(rows, [column for column, heading in headings.items() if heading.unit is INCH])
    large: float | None = None
    for (left, first), (right, second) in pairwise(headings.items()):
        if ratio := _parts_in_one(first, second, [(row.at(left), row.at(right)) for row in rows]):
            large = _join_columns(rows, left, right, ratio, large)
            joined[right] = second._replace(named=first.named or second.named)
            del joined[left]
    feet = 0.0
    for column, heading in joined.items():
        if heading.role is Role.LEVEL and _has_feet_and_inches(rows, column):
            feet = _carry_feet(rows, column, feet)
            joined[column] = heading._replace(unit=INCH)
    return joined


def _add_headed_feet(heading: Heading, column: int, rows: list[SourceLine]) -> Heading:
    """Under “5 ft” stand the inches of that foot."""
    feet = read_amount(heading.text)
    if feet is None or feet.unit is not FOOT:
        return heading
    for row in rows:
        if isinstance(cell := row.at(column), float):
            row.cells[column] = 12 * feet + cell
    return Heading(INCH.symbol, Role.LEVEL, False, INCH)


def _carry_inches(rows: list[SourceLine], columns: list[int]) -> None:
    """`5`, then 1/4, 1/2 and 3/4 for its parts."""
    cells = [(row, column) for column in columns for row in rows if isinstance(row.at(column), float)]
    parts = [cell for row, column in cells if _is_bare_fraction(cell := row.at(column))]
    if len(set(parts)) == len(parts):
        return
    whole = 0.0
    for row, column in cells:
        if _is_bare_fraction(cell := row.at(column)):
            row.cells[column] = whole + float(cell)
        else:
            whole = float(cell) // 1


def _is_bare_fraction(cell: Cell) -> bool:
    return isinstance(cell, Figure) and cell < 1 and "/" in cell.text


def _parts_in_one(first: Heading, second: Heading, cells: list[tuple[Cell, Cell]]) -> int:
    """12 for feet beside inches; 0 unless the second column holds what is left over from the first."""
    if not (first.role is second.role is Role.LEVEL and first.unit and second.unit and second.unit.size):
        return 0
    ratio = round(first.unit.size / second.unit.size, 6)
    both = [(a, b) for a, b in cells if isinstance(a, float) and isinstance(b, float)]
    if ratio <= 1 or not ratio.is_integer() or not all(a.is_integer() and b <= ratio for a, b in both):
        return 0
    return int(ratio) if all(b <= ratio for _, b in cells if isinstance(b, float)) else 0


def _join_columns(
    rows: list[SourceLine], left: int, right: int, ratio: int, large: float | None
) -> float | None:
    """The larger part may be written only where it changes."""
    for row in rows:
        whole, part = row.at(left), row.at(right)
        if isinstance(whole, float):
            large, row.cells[left] = whole, ""
            if part == "" and right < len(row.cells):
                part = 0.0
        if isinstance(part, float):
            if large is None:
                raise refusal(row, say("the first part of this level is missing; write it in"))
            row.cells[right] = large * ratio + part
    return large


def _has_feet_and_inches(rows: list[SourceLine], column: int) -> bool:
    cells = [cell for row in rows if isinstance(cell := row.at(column), float)]
    rest = [cell for cell in cells if not counts_feet(cell)]
    in_feet_alone = all(unit_of(cell) is FOOT for cell in cells)
    return len(rest) < len(cells) and not in_feet_alone and all(cell < 12 for cell in rest)


def _carry_feet(rows: list[SourceLine], column: int, feet: float) -> float:
    """`5'`, then 1 to 11 for its inches."""
    for row in rows:
        if isinstance(cell := row.at(column), float):
            inches = cell * 12 if unit_of(cell) is FOOT else cell if counts_feet(cell) else feet * 12 + cell
            feet = inches // 12
            row.cells[column] = Figure(inches, "", INCH)
    return feet
