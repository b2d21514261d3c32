"""Blocks of cells as points in mm and m³: the units are settled, and each cell that is not a number."""

import re
from collections.abc import Iterator
from statistics import median

from calc.message import Message, RefusedError, say
from config.problems import BadInputError, Problem
from config.tables.cells import MAX_ROWS, problem, refusal, too_large
from config.tables.grid import in_doubt
from config.tables.notes import LEAST_ERROR_PCT, Notes, percentage
from config.tables.numerals import Doubtful
from config.tables.points import Block, Pair, Point, quoted, unit_name
from config.tables.units import CHOICES, CUBIC_METRE, GALLON, INCH, METRE, MM, Quantity, Unit, named_unit

MAX_PROBLEMS = 20

# Three decimals are usual in these units, and thousands are not.
_LARGE_UNITS = (METRE, INCH, CUBIC_METRE)
_MISTYPED_NUMBER = re.compile(r"(?!.*[^\W\d]{3})(?=.*\d).*|#.+")


def measure(
    blocks: list[Block], notes: Notes, given: dict[Quantity, str | None], warnings: list[Problem]
) -> list[Point]:
    """The points in the file's order. `given` holds the units that came by flag, site key or panel."""
    blocks = _main_blocks(blocks, warnings)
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
    measured = list(zip(blocks, units["level"], units["volume"], strict=True))
    points = [point for each in measured for point in _points(*each)]
    if len(points) > MAX_ROWS:
        raise too_large()
    if points:
        _check_gaps(measured, {point.level_mm for point in points}, warnings)
    return _errors_in_percent(points)


def _whole(block: Block) -> list[tuple[float, float]]:
    return [
        (p.level, p.volume) for p in block.pairs if isinstance(p.level, float) and isinstance(p.volume, float)
    ]


def _main_blocks(blocks: list[Block], warnings: list[Problem]) -> list[Block]:
    """Without the empty ones, a data plate's single row, and the side table of millimetres 1 to 9."""
    main = max(blocks, key=lambda block: len(block.pairs))
    kept = []
    for block in blocks:
        whole = _whole(block)
        apart = None not in (block.level_unit, main.level_unit) and block.level_unit != main.level_unit
        if apart and whole and (len(whole) == 1 or (block.level_unit == MM and max(whole)[0] <= 10)):
            reason = say("this small table in other units was not read; levels are interpolated instead")
            warnings.append(problem(block.pairs[0].line, reason))
        elif whole or block is main:
            kept.append(block)
    return kept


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
    for line, level, volume, capacity, error in block.pairs:
        if isinstance(level, str) or isinstance(volume, str):
            continue
        for value, unit in ((level, level_unit), (volume, volume_unit)):
            if isinstance(value, Doubtful) and unit not in _LARGE_UNITS:
                raise in_doubt(line, value)
        error_pct = None if error == "" else percentage(error)
        if error_pct is None and isinstance(error, str) and re.search(r"\d", error):
            raise refusal(line, say("the error “{text}” is not a number; correct it", text=error))
        capacity_m3_mm = round(capacity * capacity_size, 15) if isinstance(capacity, float) else 0
        yield Point(
            round(level * level_unit.size, 6) + 0.0,
            round(volume * volume_unit.size, 12) + 0.0,
            capacity_m3_mm or None,
            error_pct or None,
            line,
            level_unit,
            volume_unit,
        )


def _errors_in_percent(points: list[Point]) -> list[Point]:
    """A workbook's cell that shows 0.25 % holds 0.0025."""
    errors = [point.error_pct for point in points if point.error_pct]
    if not errors or not points[0].line.sheet or median(errors) >= LEAST_ERROR_PCT:
        return points
    return [p._replace(error_pct=round(p.error_pct * 100, 9)) if p.error_pct else p for p in points]


def _check_gaps(
    measured: list[tuple[Block, Unit, Unit]], levels_mm: set[float], warnings: list[Problem]
) -> None:
    """Tell a row with a mistyped or missing cell from a page number or a footer in the same columns."""
    problems, blanks = [], []
    bottom_mm, top_mm = min(levels_mm), max(levels_mm)
    reach_mm = 2 * (top_mm - bottom_mm) / max(len(levels_mm) - 1, 1)
    for block, unit, _ in measured:
        for index, pair in enumerate(block.pairs):
            if isinstance(pair.level, str):
                if isinstance(pair.volume, float) and _has_lost_its_level(block.pairs, index):
                    reason = say("the level “{text}” is not a number; correct it", text=pair.level)
                    problems.append(problem(pair.line, reason))
                continue
            if isinstance(pair.volume, float):
                continue
            level_mm = round(pair.level * unit.size, 6)
            belongs = level_mm not in levels_mm and bottom_mm - reach_mm <= level_mm <= top_mm + reach_mm
            level = quoted(level_mm, unit)
            if pair.volume and belongs:
                reason = say(
                    "at {level} the volume “{text}” is not a number; correct it",
                    level=level,
                    text=pair.volume,
                )
                problems.append(problem(pair.line, reason))
            elif belongs and level_mm > 0:
                blanks.append(
                    problem(pair.line, say("{level} has no volume, so the row was left out", level=level))
                )
    if problems:
        raise BadInputError(*problems[:MAX_PROBLEMS])
    warnings += blanks[:MAX_PROBLEMS]


def _has_lost_its_level(pairs: list[Pair], index: int) -> bool:
    """Whether a volume with no level is a row, and not a page's number or a footer's “Full capacity”."""
    line, level, volume, *_ = pairs[index]
    if index == 0 or _MISTYPED_NUMBER.fullmatch(str(level)):
        return True
    beside = [
        pair.volume
        for pair in pairs[index - 1 : index + 2]
        if abs(pair.line.number - line.number) == 1 and isinstance(pair.level, float)
        if isinstance(pair.volume, float)
    ]
    if len(beside) == 2 and isinstance(volume, float):
        return min(beside) < volume < max(beside) or not (volume.is_integer() and volume < 100)
    run = [pair.volume for pair in pairs[max(index - 2, 0) : index + 1] if isinstance(pair.volume, float)]
    goes_on = bool(beside) and len(run) == 3 and 0 < run[2] - run[1] < 3 * (run[1] - run[0])
    return goes_on and not re.search(r"\w{4}", str(level))
