"""Release 1.0.0: units, and what a column holds."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto
from typing import Literal, NamedTuple

from config.tables.cells import SourceLine

Quantity = Literal["level", "volume"]


class Unit(NamedTuple):
    quantity: Quantity
    symbol: str
    size: float


MM = Unit("level", "mm", 1.0)
INCH = Unit("level", "in", 25.4)
METRE = Unit("level", "m", 1000.0)
CUBIC_METRE = Unit("volume", "m³", 1.0)
GALLON = Unit("volume", "gal", 0.003785411784)
THOUSANDS = Unit("volume", "×1000", 0)


def _cubic(length: str) -> str:
    cube = r"(?:куб[а-я]*|cu|cubic)"
    return rf"(?:{length}) ?\^?[3?](?!\d)|(?:{length})з|{cube}\.? ?(?:{length})|(?:{length})\.? ?{cube}"


_ENDING = r"(?:[аые]|ов|ах)?"
_METRE = rf"[mм]|метр{_ENDING}|met(?:er|re)s?"
_DECIMETRE = r"dm|д[mм]|дециметр[а-я]*|decimet(?:er|re)s?"
_CENTIMETRE = r"[cс][mм]|сантиметр[а-я]*|centimet(?:er|re)s?|cms"
IMPERIAL_WORDS = r"imp|imperial|canadian|british|u\.?k"
_THOUSANDS = (
    r"тыс[а-я]*\.? ?[а-я]+3?|thousands?(?: of)? [a-z]+|[xх×] ?10+ ?[a-zа-я]*3?"
    r"|(?<![\d.,])(?:10\^?[-−]?3 ?(?:[lл]|[mм]3)|['’]000s?)"
)
_GALLON = r"gal(?:lon)?s?|галл?(?:он[а-я]*)?"
_SPELLINGS = (
    (THOUSANDS, _THOUSANDS),
    (Unit("volume", "ft³", 0), _cubic("ft|feet|foot")),
    (Unit("volume", "cm³", 0), _cubic(_CENTIMETRE)),
    (Unit("volume", "bbl", 0), r"bbls?|barrels?|баррел[а-я]*"),
    (Unit("volume", "dal", 0), r"дал|декалитр[а-я]*"),
    (
        Unit("volume", "imp gal", 0.00454609),
        rf"(?:{IMPERIAL_WORDS})\.? ?(?:{_GALLON})|(?:{_GALLON})\W+(?:{IMPERIAL_WORDS})",
    ),
    (GALLON, rf"(?:u\.?s\.? ?)?(?:{_GALLON})|usg"),
    (Unit("volume", "dm³", 0.001), _cubic(_DECIMETRE)),
    (CUBIC_METRE, _cubic(_METRE) + r"|кубометр[а-я]*|куб(?:ы|ов|ах)|cbm|kl|kilolit(?:er|re)s?"),
    (Unit("volume", "l", 0.001), r"[lл]|литр[а-я]*|lit(?:er|re)s?|ltrs?|lts?"),
    (MM, r"[mм]{2}|миллиметр[а-я]*|millimet(?:er|re)s?"),
    (Unit("level", "cm", 10.0), _CENTIMETRE),
    (Unit("level", "dm", 100.0), _DECIMETRE),
    (METRE, _METRE),
    (INCH, r"inch(?:es)?|дюйм[а-я]*|ins?(?=\.?\s*(?:$|[)\],;/\\]))|(?<=\()(?:\"|′′)(?=\))"),
    (Unit("level", "ft", 0), rf"ft|feet|foot|фут{_ENDING}"),
)
_ANY = re.compile(
    r"(?<![^\W\d])(?:" + "|".join(f"({pattern})" for _, pattern in _SPELLINGS) + r")(?![^\W\d])"
)


def plain(text: str) -> str:
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я])", " ", unicodedata.normalize("NFKC", text))
    return re.sub(r"(?<=[а-я])- ?(?=[а-я])", "", text.lower().replace("ё", "е")).replace("_", " ").strip()


def units_in(text: str) -> list[Unit]:
    return [_SPELLINGS[(found.lastindex or 0) - 1][0] for found in _ANY.finditer(text)]


def without_units(text: str) -> str:
    return _ANY.sub(" ", text)


MAX_HEADING_LINES = 6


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
    text: str
    role: Role
    named: bool
    unit: Unit | None = None
    per: Unit | None = None


LEVEL_WORDS = (
    r"уров|высот|взлив|глубин|отметк|замер|шток|рівень|\b(?:level|height|dip|depth|innage|sounding|stick|lvl)"
    r"|^[hн](?![a-zа-я])"
)
VOLUME_WORDS = r"вместим|об[ъь]ем|емкость|місткість|\b(?:volum|vol\b|capacit|contents?\b)|^v(?![a-z])"
ERROR_WORDS = r"погрешн|неопределенн|\b(?:error|err\b|uncertaint|accuracy|tolerance)|^δ ?[kк]"
_LEVEL = re.compile(LEVEL_WORDS)
_VOLUME = re.compile(VOLUME_WORDS)
_ERROR = re.compile(ERROR_WORDS)
_CAPACITY = re.compile(
    r"коэф|приращ|прирост|разност|разниц|\b(?:coef|increment|diff|delta|factor)|^[δ∆d] ?v\b"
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
    r"|\b(?:diameter|length|thickness|mass|weight|density)|^temp"
)
_NEVER = re.compile(r"\bдоз[аы]|\bdose|%|percent|процент")
_CONTINUATION = re.compile(r"вместимости|объема|уровня")


def read_heading(text: str) -> Heading:
    words = plain(text)
    units = units_in(words)
    length = min((unit for unit in units if unit.quantity == "level"), key=lambda u: u is METRE, default=None)
    volume = THOUSANDS if THOUSANDS in units else next((u for u in units if u.quantity == "volume"), None)
    role = _named_role(words, length, volume)
    if role is Role.UNKNOWN and (length or volume):
        return Heading(text, Role.VOLUME if volume else Role.LEVEL, False, volume or length)
    if role is Role.CAPACITY:
        return Heading(text, role, True, volume, length)
    return Heading(text, role, role is not Role.UNKNOWN, length if role is Role.LEVEL else volume)


def read_headings(lines: Sequence[SourceLine]) -> dict[int, Heading]:
    found: dict[int, Heading] = {}
    for line in reversed(lines[-MAX_HEADING_LINES:]):
        texts, complete = line.texts(), _is_complete(found)
        for column, text in _spread(texts, found).items():
            if column in found:
                found[column] = _extended(found[column], text, alone=len(texts) == 1)
            elif _is_unit(text) or (len(texts) > 1 and not complete):
                found[column] = read_heading(text)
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
    names = {column for column, heading in below.items() if heading.role is Role.UNKNOWN}
    spread = dict(texts)
    for column in sorted(names - set(texts)):
        if column - 1 in names and read_heading(spread.get(column - 1, "")).role is Role.VOLUME:
            spread[column] = spread[column - 1]
    return spread


def _is_unit(text: str) -> bool:
    words = plain(text)
    return words == "%" or (bool(units_in(words)) and not re.search(r"\w\w", without_units(words)))


def _is_complete(found: dict[int, Heading]) -> bool:
    return {heading.role for heading in found.values() if heading.named} >= {Role.LEVEL, Role.VOLUME}


def _extended(below: Heading, text: str, *, alone: bool) -> Heading:
    if _is_unit(text):
        return below if below.unit else read_heading(f"{below.text} {text}")
    joined = read_heading(f"{text} {below.text}")
    words = plain(text)
    has_figures = bool(re.search(r"\d", without_units(words)))
    has_name = read_heading(_CONTINUATION.sub("", plain(below.text)).replace("%", "")).named
    if has_name:
        qualifies = _ULLAGE.search(words) or (_ERROR.search(words) and not below.unit)
        return joined if qualifies and len(words.split()) <= 3 and not alone and not has_figures else below
    contradicts = joined.unit != below.unit and (alone or joined.role in (Role.LEVEL, Role.VOLUME))
    if below.unit and (has_figures or contradicts or len(words.split()) > 6):
        return below
    return joined
