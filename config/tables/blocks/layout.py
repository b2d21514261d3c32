"""Finds the table among a file's titles, pages and footers. A heading holds until the next one."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from calc.message import say
from config.tables.amounts import read_amounts
from config.tables.blocks.addons import without_addons
from config.tables.blocks.columns import column_blocks, columns_not_clear, unheaded_blocks
from config.tables.blocks.matrix import across_of, matrix_block
from config.tables.cells import Sheet, SourceLine, is_failed_formula, refusal
from config.tables.headings import Heading, Role, read_heading, read_headings, roles_of
from config.tables.notes import from_the_top
from config.tables.points import Block, Pair
from config.tables.remarks import Remarks
from config.tables.units import FOOT

_PAIR = {Role.LEVEL, Role.VOLUME}
_MAX_BREAKS = 10_000


@dataclass
class Section:
    """`across` is the top row of a grid with tens down and units across; `sideways` has levels in a row."""

    sheet: Sheet
    above: list[SourceLine] = field(default_factory=list)
    headings: dict[int, Heading] = field(default_factory=dict)
    across: dict[int, float] | None = None
    sideways: bool = False
    lines: list[SourceLine] = field(default_factory=list)

    def data_lines(self) -> list[SourceLine]:
        return [line for line in self.lines if len(line.numbers()) > 1]


@dataclass
class Layout:
    """`notes` are the lines that are not rows of the table: titles, headings and footers."""

    blocks: list[Block] = field(default_factory=list)
    notes: list[SourceLine] = field(default_factory=list)


def find_layout(sheets: list[Sheet], remarks: Remarks) -> Layout:
    layout = Layout()
    sections = []
    for sheet in sheets:
        read_amounts(sheet.lines)
        sections += _sections(without_addons(sheet, remarks, layout.notes), layout.notes)
    unread: list[Section] = []
    previous: Section | None = None
    for section in sections:
        if previous and _continues(previous, section):
            section.headings, section.across, section.above = (
                previous.headings,
                previous.across,
                previous.above,
            )
        if blocks := _blocks(section, remarks):
            layout.blocks += _of_sheet(section.sheet, blocks)
            previous = section
            if section.sideways:
                unread.append(replace(section, lines=section.lines[2:]))
        elif section.data_lines():
            unread.append(section)
    if not layout.blocks:
        layout.blocks = _without_headings(unread)
        return layout
    for section in unread:
        reason = say("these rows were not read: no headings of level and volume stand above them")
        lines = section.data_lines()
        for line in lines if len(lines) > 1 else ():
            remarks.pass_over(line, reason)
        if len(lines) > 4:
            remarks.warn(lines[0], reason)
    return layout


def _of_sheet(sheet: Sheet, blocks: list[Block]) -> list[Block]:
    return [replace(block, separator=sheet.separator) for block in blocks]


def _sections(sheet: Sheet, notes: list[SourceLine]) -> list[Section]:
    sections = [Section(sheet)]
    above: list[SourceLine] = []
    breaks = 0
    for index, line in enumerate(sheet.lines):
        count = sum(isinstance(cell, float) for cell in line.cells)
        if count == 0 and not above and all(map(is_failed_formula, line.texts().values())):
            sections[-1].lines.append(line)
            continue
        if count == 0 or (count == 1 and roles_of(read_headings([line])) >= _PAIR):
            above.append(line)
            notes.append(line)
            continue
        if count == 1 or (isinstance(line.cells[0], str) and len(line.texts()) >= count):
            notes.append(line)
        if section := _starting_at(sheet, index, above, count, sections[-1]):
            sections.append(section)
        breaks += bool(above or section)
        if breaks > _MAX_BREAKS:
            raise refusal(line, say("there are too many headings; check that it is the right file"))
        if not (section and section.across):
            sections[-1].lines.append(line)
        above = []
    return sections


def _starting_at(
    sheet: Sheet, index: int, above: list[SourceLine], count: int, current: Section
) -> Section | None:
    line, following = sheet.lines[index], sheet.lines[index + 1 : index + 4]
    if count > 1 and following and _runs_sideways(line, following[0]):
        return Section(sheet, above, sideways=True)
    if count > 3 and (across := across_of(line, following)):
        return Section(sheet, [*above, line], across=across)
    headings = read_headings(above) if above else {}
    if headings == current.headings and _lacks_its_feet(line, headings):
        return None
    known = [heading for heading in headings.values() if heading.role is not Role.UNKNOWN]
    over_numbers = sum(isinstance(line.at(column), float) for column, h in headings.items() if h in known)
    first = not (current.headings or current.across or current.data_lines()) if known else False
    if roles_of(headings) >= _PAIR or over_numbers > 1 or (first and over_numbers and count > 1):
        return Section(sheet, above, headings)
    return None


def _runs_sideways(line: SourceLine, below: SourceLine) -> bool:
    """Levels along a line, over their volumes; and not a data plate's height and volume beside two rows."""
    if not (_label(line).role is Role.LEVEL and _label(below).role is Role.VOLUME):
        return False
    steps = [round(upper - lower, 6) for lower, upper in pairwise(line.numbers().values())]
    return min(steps) > 0 or len(set(steps)) <= (len(steps) + 1) // 2


def _lacks_its_feet(line: SourceLine, headings: dict[int, Heading]) -> bool:
    """Then the page's columns go on from those of the page before."""
    return next((line.at(column) == "" for column, h in headings.items() if h.unit is FOOT), False)


def _label(line: SourceLine) -> Heading:
    """The words before the first number of a line."""
    words = []
    for cell in line.cells:
        if isinstance(cell, float):
            break
        words.append(cell)
    return read_heading(" ".join(words).strip())


def _busy_columns(section: Section) -> set[int]:
    lines = section.data_lines()
    counts = Counter(column for line in lines for column in line.numbers())
    return {column for column, count in counts.items() if count * 2 > len(lines)}


def _continues(previous: Section, section: Section) -> bool:
    """Whether a sheet with no headings is the next page of the one before."""
    if section.headings or section.across or section.sideways or previous.sideways:
        return False
    lines, columns = section.data_lines(), _busy_columns(section)
    return len(lines) * 2 > len(section.lines) > 1 and len(columns) > 1 and columns <= _busy_columns(previous)


def _blocks(section: Section, remarks: Remarks) -> list[Block]:
    if section.across:
        return [matrix_block(section.above, section.across, section.lines)]
    if section.sideways and len(section.lines) > 1:
        levels, volumes = section.lines[:2]
        columns = range(min(levels.numbers()), len(levels.cells))
        pairs = [Pair(volumes, levels.at(column), volumes.at(column)) for column in columns]
        return [Block(_label(levels).unit, _label(volumes).unit, pairs=pairs)]
    return column_blocks(section.sheet, section.headings, section.lines, remarks)


def _without_headings(sections: list[Section]) -> list[Block]:
    if any(Role.ULLAGE in roles_of(section.headings) for section in sections):
        raise from_the_top()
    if len(sections) == 1 and (blocks := unheaded_blocks(sections[0].headings, sections[0].lines)):
        return _of_sheet(sections[0].sheet, blocks)
    if not sections:
        reason = say("no table was found; it needs a column of levels and a column of volumes")
        raise refusal(None, reason)
    raise columns_not_clear(sections[0].data_lines()[0])
