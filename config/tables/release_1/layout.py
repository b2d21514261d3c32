"""Release 1.0.0: the table among a file's titles, pages and footers."""

from collections import Counter
from dataclasses import dataclass, field

from config.tables.cells import SourceLine
from config.tables.release_1.blocks import (
    Block,
    Pair,
    across_of,
    column_blocks,
    matrix_block,
    unheaded_blocks,
)
from config.tables.release_1.headings import (
    Heading,
    Role,
    read_heading,
    read_headings,
    roles_of,
)

_PAIR = {Role.LEVEL, Role.VOLUME}


@dataclass
class Section:
    above: list[SourceLine] = field(default_factory=list)
    headings: dict[int, Heading] = field(default_factory=dict)
    across: dict[int, float] | None = None
    sideways: bool = False
    lines: list[SourceLine] = field(default_factory=list)

    def data_lines(self) -> list[SourceLine]:
        return [line for line in self.lines if len(line.numbers()) > 1]


@dataclass
class Layout:
    blocks: list[Block] = field(default_factory=list)
    notes: list[SourceLine] = field(default_factory=list)


def find_layout(sheets: list[list[SourceLine]]) -> Layout:
    layout = Layout()
    sections = [section for sheet in sheets for section in _sections(sheet, layout.notes)]
    unread: list[Section] = []
    previous: Section | None = None
    for section in sections:
        if previous and _continues(previous, section):
            section.headings, section.across, section.above = (
                previous.headings,
                previous.across,
                previous.above,
            )
        if blocks := _blocks(section):
            layout.blocks += blocks
            previous = section
        elif section.data_lines():
            unread.append(section)
    if not layout.blocks:
        layout.blocks = unheaded_blocks(unread[0].headings, unread[0].lines)
    return layout


def _sections(sheet: list[SourceLine], notes: list[SourceLine]) -> list[Section]:
    sections = [Section()]
    above: list[SourceLine] = []
    for index, line in enumerate(sheet):
        count = sum(isinstance(cell, float) for cell in line.cells)
        if count == 0 or (count == 1 and roles_of(read_headings([line])) >= _PAIR):
            above.append(line)
            notes.append(line)
            continue
        if count == 1 or (isinstance(line.cells[0], str) and len(line.texts()) >= count):
            notes.append(line)
        if section := _starting_at(sheet, index, above, count, sections[-1]):
            sections.append(section)
        if not (section and section.across):
            sections[-1].lines.append(line)
        above = []
    return sections


def _starting_at(
    sheet: list[SourceLine], index: int, above: list[SourceLine], count: int, current: Section
) -> Section | None:
    line, following = sheet[index], sheet[index + 1 : index + 4]
    if (
        count > 1
        and following
        and _label(line).role is Role.LEVEL
        and _label(following[0]).role is Role.VOLUME
    ):
        return Section(above, sideways=True)
    if count > 3 and (across := across_of(line, following)):
        return Section([*above, line], across=across)
    headings = read_headings(above) if above else {}
    known = [heading for heading in headings.values() if heading.role is not Role.UNKNOWN]
    over_numbers = sum(isinstance(line.at(column), float) for column, h in headings.items() if h in known)
    first = not (current.headings or current.across or current.data_lines()) if known else False
    if roles_of(headings) >= _PAIR or over_numbers > 1 or (first and over_numbers and count > 1):
        return Section(above, headings)
    return None


def _label(line: SourceLine) -> Heading:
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
    if section.headings or section.across or section.sideways or previous.sideways:
        return False
    lines, columns = section.data_lines(), _busy_columns(section)
    return len(lines) * 2 > len(section.lines) > 1 and len(columns) > 1 and columns <= _busy_columns(previous)


def _blocks(section: Section) -> list[Block]:
    if section.across:
        return [matrix_block(section.above, section.across, section.lines)]
    if section.sideways and len(section.lines) > 1:
        levels, volumes = section.lines[:2]
        columns = range(min(levels.numbers()), len(levels.cells))
        pairs = [Pair(volumes, levels.at(column), volumes.at(column)) for column in columns]
        return [Block(_label(levels).unit, _label(volumes).unit, pairs=pairs)]
    return column_blocks(section.headings, section.lines)
