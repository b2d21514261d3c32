"""What a column holds, from the words above it."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from config.tables.cells import SourceLine
from config.tables.units import (
    FEET_AND_INCHES,
    FOOT,
    INCH,
    METRE,
    THOUSANDS,
    Unit,
    plain,
    unit_spelled,
    units_in,
    without_units,
)

# Headings that are centred in their cells interleave their lines.
MAX_HEADING_LINES = 9


class Role(Enum):
    LEVEL = auto()
    VOLUME = auto()
    CAPACITY = auto()
    ERROR = auto()
    ULLAGE = auto()
    TANK = auto()
    OTHER = auto()
    UNKNOWN = auto()


class Heading(NamedTuple):
    """`named` is false where only the unit tells the role. `per` is the length in a capacity's unit."""

    text: str
    role: Role
    named: bool
    unit: Unit | None = None
    per: Unit | None = None

    @property
    def is_level_or_volume(self) -> bool:
        """Of a column, and not of a title that states one: “Capacity 25 m³”."""
        return self.role in (Role.LEVEL, Role.VOLUME) and not _has_figures(self.text)


LEVEL_WORDS = (
    r"уров|высот|взлив|глубин|отметк|замер|шток|рівень|\b(?:level|height|dip|depth|innage|sounding|stick|lvl)"
    r"|^gau?ge\b"
    r"|^[hн](?![a-zа-я])"
)
VOLUME_WORDS = r"вместим|об[ъь]ем|емкость|місткість|\b(?:volum|vol\b|capacit|contents?\b)|^v(?![a-z])"
ERROR_WORDS = r"погрешн|неопределенн|\b(?:error|err\b|uncertaint|accuracy|tolerance)|^δ ?[kк]"

_LEVEL = re.compile(LEVEL_WORDS)
_VOLUME = re.compile(VOLUME_WORDS)
_ERROR = re.compile(ERROR_WORDS)
_CAPACITY = re.compile(
    r"коэф|приращ|прирост|разност|разниц|\b(?:coef|increment|diff(?:s?\b|eren)|delta|factors?\b)|^[δ∆d] ?v\b"
)
_ULLAGE = re.compile(
    r"пуст[оы]|недолив|свободн|незаполн|газов[а-я]+ простр|от верх|сверху|от горлов|от кра[яе]"
    r"|ullage|outage|from (?:the )?top|empty|\bfree\b|head ?space|air ?gap|freeboard|remaining|available"
)
_TANK = re.compile(
    r"(?:№|номер|имя)? ?(?:резервуар|емкост|цистерн|отсек|tank|compartment)[а-я]*"
    r" ?(?:№|#|no\.?|id|name|number)?"
)
_OTHER = re.compile(
    r"диаметр|длин[аы]|толщин|высота пояса|базов|трафарет|масс[аы]|температур|плотност|подтоварн"
    r"|\b(?:diameter|length|thickness|mass|weight|density)|^temp|\b(?:кг|kg)\b"
)
_NEVER = re.compile(r"\bдоз[аы]|\bdose|\bслоя|%|percent|процент")
# “Вместимости” ends “коэффициент вместимости”: the word that names the column is still above.
_CONTINUATION = re.compile(r"вместимости|объема|уровня")


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    """One heading, with its lines joined.

    >>> heading = read_heading("Коэффициент вместимости, дм³/мм")
    >>> heading.role.name, heading.unit.symbol, heading.per.symbol
    ('CAPACITY', 'dm³', 'mm')
    """
    words = plain(text)
    units = units_in(words) or list(filter(None, [unit_spelled(text)]))
    # Beside another length, a metre is a subscript or an instrument: “Hм.п, см”, “level meter, cm”.
    length = min((unit for unit in units if unit.quantity == "level"), key=lambda u: u is METRE, default=None)
    if FOOT in units and INCH in units:
        length = FEET_AND_INCHES
    # In “Volume of the 50 m³ tank, l” the column's own unit comes after the last figure's.
    own = units_in(re.split(r"(?<![\w.,^])\d\d+ \w+", words)[-1])
    volume = (
        THOUSANDS if THOUSANDS in units else next((u for u in own + units if u.quantity == "volume"), None)
    )
    role = _named_role(words, length, volume)
    if role is Role.UNKNOWN and (length or volume):
        return Heading(text, Role.VOLUME if volume else Role.LEVEL, False, volume or length)
    if role is Role.CAPACITY:
        return Heading(text, role, True, volume, length)
    return Heading(text, role, role is not Role.UNKNOWN, length if role is Role.LEVEL else volume)


def read_headings(lines: Sequence[SourceLine]) -> dict[int, Heading]:
    """The heading of each column, read upwards from the last line until it is complete or a title begins."""
    found: dict[int, Heading] = {}
    by_units: dict[int, Heading] = {}
    for line in reversed(lines[-MAX_HEADING_LINES:]):
        texts, complete = line.texts(), _is_complete(found)
        if by_units and any(map(_is_of_a_title, texts.values())):
            break
        for column, text in _spread(texts, found).items():
            if column in found:
                found[column] = _extended(found[column], text, alone=len(texts) == 1)
            elif is_unit(text) or (not complete and (len(texts) > 1 or _is_part_of_one(text, found))):
                found[column] = read_heading(text)
        if not by_units and roles_of(found) >= {Role.LEVEL, Role.VOLUME}:
            by_units = dict(found)
    # Words above bare units that name neither a level nor a volume are a data plate's.
    named = {heading.role for heading in found.values() if heading.named}
    if not named & {Role.LEVEL, Role.VOLUME, Role.ULLAGE} and _is_paired(by_units) and not _is_paired(found):
        found = by_units
    return dict(sorted(found.items()))


def roles_of(headings: dict[int, Heading]) -> set[Role]:
    return {heading.role for heading in headings.values()}


def _named_role(words: str, length: Unit | None, volume: Unit | None) -> Role:
    level_word, volume_word = _LEVEL.search(words), _VOLUME.search(words)
    if _ERROR.search(words):
        return Role.OTHER if length or volume else Role.ERROR
    if _CAPACITY.search(words) or (volume and length and not _LEVEL.match(words)):
        return Role.CAPACITY
    if _ULLAGE.search(words):
        return Role.OTHER if volume or volume_word else Role.ULLAGE
    if _NEVER.search(words) or (_OTHER.search(words) and not volume_word):
        return Role.OTHER
    if _TANK.fullmatch(words) and words not in ("емкость", "резервуара"):
        return Role.TANK
    if level_word and volume_word:
        is_level = bool(length) if bool(length) != bool(volume) else level_word.start() < volume_word.start()
        return Role.LEVEL if is_level else Role.VOLUME
    if level_word:
        return Role.VOLUME if volume and not length else Role.LEVEL
    return Role.VOLUME if volume_word else Role.UNKNOWN


def _spread(texts: dict[int, str], below: dict[int, Heading]) -> dict[int, str]:
    """A merged “Volume” stands over each of the names under it, though only its first cell holds the text."""
    names = {column for column, heading in below.items() if heading.role is Role.UNKNOWN}
    spread = dict(texts)
    for column in sorted(names - set(texts)):
        if column - 1 in names and read_heading(spread.get(column - 1, "")).role is Role.VOLUME:
            spread[column] = spread[column - 1]
    return spread


def is_unit(text: str) -> bool:
    words = plain(text)
    return (
        words == "%"
        or bool(unit_spelled(text))
        or (bool(units_in(words)) and not re.search(r"\w\w", without_units(words)))
    )


def _has_figures(text: str) -> bool:
    return bool(re.search(r"\d", without_units(re.sub(r"(?:15|20|60) ?[°º]", "", plain(text)))))


def _is_of_a_title(text: str) -> bool:
    """“Capacity 2,800 bbl” or “Sheet 2”, but not “Volume of 1 mm”."""
    if not _has_figures(text):
        return False
    return read_heading(text).role is Role.UNKNOWN or bool(re.search(r"\d[.,]?\d\d", text))


def _is_part_of_one(text: str, below: dict[int, Heading]) -> bool:
    """Whether a line's only text is a line of a heading whose neighbours have fewer or more, and no title."""
    if _has_figures(text) or len(text.split()) > 3:
        return False
    return read_heading(text).role is not Role.UNKNOWN and (bool(below) or text[0].islower())


def _is_paired(headings: dict[int, Heading]) -> bool:
    roles = [heading.role for heading in headings.values()]
    return roles.count(Role.LEVEL) == roles.count(Role.VOLUME) > 0


def _is_complete(found: dict[int, Heading]) -> bool:
    return {heading.role for heading in found.values() if heading.named} >= {Role.LEVEL, Role.VOLUME}


def _extended(below: Heading, text: str, *, alone: bool) -> Heading:
    """The heading with the cell above it, unless that cell belongs to a title."""
    if is_unit(text):
        return below if below.unit else read_heading(f"{below.text} {text}")
    joined = read_heading(f"{text} {below.text}")
    words = plain(text)
    has_figures = bool(re.search(r"\d", without_units(words)))
    has_name = read_heading(_CONTINUATION.sub("", plain(below.text)).replace("%", "")).named
    if has_name:
        # “Ullage” over “volume”, or “error of” over “capacity”.
        qualifies = _ULLAGE.search(words) or (_ERROR.search(words) and not below.unit)
        return joined if qualifies and len(words.split()) <= 3 and not alone and not has_figures else below
    contradicts = joined.unit != below.unit and (alone or joined.role in (Role.LEVEL, Role.VOLUME))
    if below.unit and (has_figures or contradicts or len(words.split()) > 6):
        return below
    return joined
