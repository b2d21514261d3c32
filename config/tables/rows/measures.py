"""Blocks of cells as points in mm and m³: the units and the marks are settled, and the rows picked out."""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from calc.message import Message, RefusedError, say
from config.problems import BadInputError
from config.tables.cells import MAX_ROWS, Cell, SourceLine, is_failed_formula, problem, refusal, too_large
from config.tables.grid import in_doubt
from config.tables.notes import LEAST_ERROR_PCT, Notes, percentage
from config.tables.numerals import Doubtful, Marks, decimal_marks, judge_marks, unit_of
from config.tables.physics import LEAST_ROWS, is_usual_tank
from config.tables.points import Block, Pair, Point, unit_name
from config.tables.remarks import Remarks
from config.tables.rows.side_tables import drop_wrapped_addons, without_side_tables
from config.tables.rows.sifting import sift
from config.tables.units import CHOICES, CUBIC_METRE, FOOT, GALLON, INCH, METRE, Quantity, Unit, named_unit

# Three decimals are usual in these units, and thousands are not.
_LARGE_UNITS = (METRE, FOOT, INCH, CUBIC_METRE)


def measure(
    blocks: list[Block], notes: Notes, given: dict[Quantity, str | None], remarks: Remarks
) -> list[Point]:
    """The points in the file's order. `given` holds the units that came by flag, site key or panel."""
    blocks = without_side_tables(blocks, remarks)
    stated: dict[Quantity, list[Unit | None]] = {
        "level": [block.level_unit for block in blocks],
        "volume": [block.volume_unit for block in blocks],
    }
    units, problems = {}, []
    for quantity, found in stated.items():
        try:
            units[quantity] = _settled(quantity, found, notes, given[quantity])
        except RefusedError as error:
            problems.append(problem(None, error.message))
    if problems:
        raise BadInputError(*problems)
    if sum(len(block.whole()) for block in blocks) > MAX_ROWS:
        raise too_large()
    measured = list(zip(blocks, units["level"], units["volume"], strict=True))
    alike: dict[tuple[Unit, Unit], list[Block]] = defaultdict(list)
    for block, level_unit, volume_unit in measured:
        alike[level_unit, volume_unit].append(block)
    for (level_unit, volume_unit), some in alike.items():
        _settle_marks(some, level_unit, volume_unit)
        drop_wrapped_addons(some, remarks)
    sift([(block, level_unit) for block, level_unit, _ in measured], remarks)
    return _errors_in_percent([point for each in measured for point in _points(*each)])


def _settle_marks(blocks: list[Block], level_unit: Unit, volume_unit: Unit) -> None:
    """Judge `1,234` by the table's own rows; where they leave it open, by a tank's proportions."""
    rows = [pair for block in blocks for pair in block.pairs if pair.is_whole and not pair.among_words]
    columns = [[(p.level, p.volume, p.capacity, p.error)[field] for p in rows] for field in range(4)]
    level, volume, capacity, error = judge_marks(columns, blocks[0].separator)
    shown = volume.thousands | decimal_marks(cell for column in columns for cell in column)
    open_marks = {cell.mark for cell in columns[1] if isinstance(cell, Doubtful)} - shown
    if open_marks and len(rows) >= LEAST_ROWS and volume_unit not in _LARGE_UNITS:
        levels_mm = [float(level.settle(cell)) * level_unit.size for cell in columns[0]]
        possible = [
            marks
            for marks in (Marks(open_marks, volume.decimal), Marks(set(), volume.decimal | open_marks))
            if is_usual_tank(levels_mm, [float(marks.settle(cell)) * volume_unit.size for cell in columns[1]])
        ]
        volume = possible[0] if possible else Marks(set(), volume.decimal - open_marks)
    for block in blocks:
        block.pairs = [
            Pair(
                pair.line,
                level.settle(pair.level),
                volume.settle(pair.volume),
                capacity.settle(pair.capacity),
                error.settle(pair.error),
                pair.among_words,
            )
            for pair in block.pairs
        ]


def _settled(quantity: Quantity, stated: list[Unit | None], notes: Notes, name: str | None) -> list[Unit]:
    """Each block's unit: its own, else the one that the rest of the file agrees on, else the given one."""
    given = named_unit(quantity, name) if name else None
    in_file = list(dict.fromkeys(filter(None, stated))) or list(filter(None, [notes.unit(quantity)]))
    choices = ", ".join(CHOICES[quantity])
    if GALLON in in_file and notes.has_only_imperial_gallons():
        raise RefusedError(
            say("the file speaks of imperial gallons; head the volumes “imp gal” or “US gal” to say which")
        )
    for unit in in_file:
        if not unit.size:
            raise RefusedError(
                say(
                    "the unit {unit} is not read; convert the column to one of: {units}",
                    unit=unit.symbol,
                    units=choices,
                )
            )
        if given and given.size != unit.size:
            raise RefusedError(
                say(
                    "the file says {stated}, but {given} was given; "
                    "leave the unit out, or correct the heading",
                    stated=unit_name(unit),
                    given=unit_name(given),
                )
            )
    common = given or (in_file[0] if len({unit.size for unit in in_file}) == 1 else None)
    units = [unit or common for unit in stated]
    if None in units:
        raise RefusedError(_ask_for(quantity, choices))
    return list(filter(None, units))


def _ask_for(quantity: Quantity, choices: str) -> Message:
    if quantity == "level":
        return say(
            "the file does not state the unit of level ({units}); choose it on the panel, "
            "or give --level-unit or the key table_level_unit",
            units=choices,
        )
    return say(
        "the file does not state the unit of volume ({units}); choose it on the panel, "
        "or give --volume-unit or the key table_volume_unit",
        units=choices,
    )


def _points(block: Block, level_unit: Unit, volume_unit: Unit) -> Iterator[Point]:
    heading = block.capacity
    capacity_size = (
        heading.unit.size / heading.per.size
        if heading and heading.unit and heading.per and heading.per.size
        else 0
    )
    for line, level, volume, capacity, error, _ in block.pairs:
        _check_cell(line, level, level_unit)
        _check_cell(line, volume, volume_unit)
        error_pct = None if error == "" else percentage(error)
        if error_pct is None and re.search(r"\d", str(error)) and not is_failed_formula(error):
            raise refusal(line, say("the error “{text}” is not a number; correct it", text=error))
        capacity_m3_mm = round(capacity * capacity_size, 15) if isinstance(capacity, float) else 0
        yield Point(
            round(float(level) * level_unit.size, 6) + 0.0,
            round(float(volume) * volume_unit.size, 12) + 0.0,
            capacity_m3_mm or None,
            error_pct or None,
            line,
            level_unit,
            volume_unit,
        )


def _check_cell(line: SourceLine, cell: Cell, unit: Unit) -> None:
    if isinstance(cell, Doubtful) and unit not in _LARGE_UNITS:
        raise in_doubt(line, cell)
    if (own := unit_of(cell)) and (own.quantity, own.size) != (unit.quantity, unit.size):
        reason = say(
            "this row is in {own}, but its column is in {unit}; write the whole column in one unit",
            own=unit_name(own),
            unit=unit_name(unit),
        )
        raise refusal(line, reason)


def _errors_in_percent(points: list[Point]) -> list[Point]:
    """A workbook's cell that shows 0.25 % holds 0.0025."""
    errors = [point.error_pct for point in points if point.error_pct]
    if not errors or not points[0].line.sheet or median(errors) >= LEAST_ERROR_PCT:
        return points
    return [p._replace(error_pct=round(p.error_pct * 100, 9)) if p.error_pct else p for p in points]
