"""The units of level and volume, and their spellings in Russian and English."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from calc.message import RefusedError, say

Quantity = Literal["level", "volume"]


class Unit(NamedTuple):
    """`size` is in mm or m³; it is 0 for a unit that is recognised only so that it can be refused."""

    quantity: Quantity
    symbol: str
    size: float


MM = Unit("level", "mm", 1.0)
INCH = Unit("level", "in", 25.4)
FOOT = Unit("level", "ft", 304.8)
# A heading's: `5.03` under it could mean several things, so each cell must show its feet.
FEET_AND_INCHES = Unit("level", "ft-in", 0)
METRE = Unit("level", "m", 1000.0)
CUBIC_METRE = Unit("volume", "m³", 1.0)
GALLON = Unit("volume", "gal", 0.003785411784)
BARREL = Unit("volume", "bbl", 0.158987294928)
CUBIC_FOOT = Unit("volume", "ft³", 0.028316846592)
THOUSANDS = Unit("volume", "×1000", 0)

CHOICES: dict[Quantity, tuple[str, ...]] = {
    "level": ("mm", "cm", "m", "in", "ft"),
    "volume": ("m3", "dm3", "l", "gal", "bbl"),
}


def _cubic(length: str) -> str:
    """A file saved in cp1251 has `?` for `³`."""
    cube = r"(?:куб[а-я]*|cu|cubic)"
    return rf"(?:{length}) ?\^?[3?](?!\d)|(?:{length})з|{cube}\.? ?(?:{length})|(?:{length})\.? ?{cube}"


# Only a noun's endings: a метрошток and a футшток are rods.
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
_42_GALLONS = rf"42[- ]?(?:u\.? ?s\.? ?)?(?:{_GALLON})\.?"
# The longer spelling of two that begin alike comes first.
_SPELLINGS = (
    (THOUSANDS, _THOUSANDS),
    (CUBIC_FOOT, _cubic("ft|feet|foot")),
    (Unit("volume", "cm³", 0), _cubic(_CENTIMETRE)),
    (BARREL, rf"(?:{_42_GALLONS} )?(?:bbls?|barrels?|баррел[а-я]*)(?:\W+(?:of |по )?{_42_GALLONS})?"),
    (Unit("volume", "dal", 0), r"дал|декалитр[а-я]*"),
    (
        Unit("volume", "imp gal", 0.00454609),
        rf"(?:{IMPERIAL_WORDS})\.? ?(?:{_GALLON})|(?:{_GALLON})\W+(?:{IMPERIAL_WORDS})",
    ),
    (GALLON, rf"(?:u\.?s\.? ?)?(?:{_GALLON})|usg"),
    (Unit("volume", "dm³", 0.001), _cubic(_DECIMETRE)),
    (CUBIC_METRE, _cubic(_METRE) + r"|кубометр[а-я]*|куб(?:ы|ов|ах)|cbm|kl|kilolit(?:er|re)s?"),
    (Unit("volume", "l", 0.001), r"[lл]|литр[а-я]*|lit(?:er|re|ro)s?|ltrs?|lts?"),
    (MM, r"[mм]{2}|миллиметр[а-я]*|millimet(?:er|re)s?"),
    (Unit("level", "cm", 10.0), _CENTIMETRE),
    (Unit("level", "dm", 100.0), _DECIMETRE),
    (METRE, _METRE),
    # Anywhere but at the end of a phrase, “in” is a preposition.
    (INCH, r"inch(?:es)?|дюйм[а-я]*|ins?(?=\.?\s*(?:$|[)\],;/\\]))|(?<=\()(?:\"|′′)(?=\))"),
    (FOOT, rf"ft|feet|foot|фут{_ENDING}"),
)
_ANY = re.compile(
    r"(?<![^\W\d])(?:" + "|".join(f"({pattern})" for _, pattern in _SPELLINGS) + r")(?![^\W\d])"
)


def plain(text: str) -> str:
    """Lower case, with words apart and whole.

    >>> plain("Вмести- мость, м³"), plain("levelCm"), plain("ОБЪЁМ_Л")
    ('вместимость, м3', 'level cm', 'объем л')
    """
    text = re.sub(r"(?<=[a-zа-я]{2})(?=[A-ZА-Я])", " ", unicodedata.normalize("NFKC", text))
    return re.sub(r"(?<=[а-я])- ?(?=[а-я])", "", text.lower().replace("ё", "е")).replace("_", " ").strip()


def words_of(text: str) -> str:
    """`plain`, and without punctuation.

    >>> words_of("Доза (дм³)")
    'доза дм3'
    """
    return " ".join(re.findall(r"[^\W_]+", plain(text)))


def units_in(text: str) -> list[Unit]:
    """Every unit in a `plain` text, in order.

    >>> [unit.symbol for unit in units_in("coefficient in куб. дм/мм")]
    ['dm³', 'mm']
    """
    return [_SPELLINGS[(found.lastindex or 0) - 1][0] for found in _ANY.finditer(text)]


def phrases_of(text: str) -> list[str]:
    """A `plain` text cut at its punctuation, but never within a unit.

    >>> phrases_of("tank 5. volumes in куб. м")
    ['tank 5. ', 'volumes in куб. м']
    """
    masked = _ANY.sub(lambda unit: "x" * len(unit[0]), text)
    cuts = [0, *(mark.end() for mark in re.finditer("[;,.] ", masked)), len(text)]
    return [text[start:end] for start, end in pairwise(cuts)]


def without_units(text: str) -> str:
    return _ANY.sub(" ", text)


@lru_cache(maxsize=1024)
def unit_spelled(text: str) -> Unit | None:
    """The unit, if the text is one and nothing more.

    >>> unit_spelled("куб. м").symbol, unit_spelled('"').symbol, unit_spelled("2 м")
    ('m³', 'in', None)
    """
    words = plain(text[:100]).removesuffix(".")
    if words in ('"', "”", "′′", "''"):
        return INCH
    if words in ("'", "’", "′"):
        return FOOT
    return units_in(words)[0] if _ANY.fullmatch(words) else None


def named_unit(quantity: Quantity, name: str) -> Unit:
    """The unit that a flag, a site key or the panel names."""
    if (unit := unit_spelled(name)) and unit.quantity == quantity and unit.size:
        return unit
    choices = ", ".join(CHOICES[quantity])
    raise RefusedError(
        say("“{unit}” is not a unit for this column; use one of: {units}", unit=name[:40], units=choices)
    )
