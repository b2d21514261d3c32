"""What a file's titles and footers say: the tank, the units, the error of the table."""

import re
from collections.abc import Iterable

from calc.message import say
from config.problems import BadInputError
from config.tables.cells import Cell, SourceLine, refusal
from config.tables.headings import ERROR_WORDS, LEVEL_WORDS, VOLUME_WORDS
from config.tables.numerals import parse_number
from config.tables.remarks import Remarks
from config.tables.units import IMPERIAL_WORDS, Quantity, Unit, plain, units_in, without_units

# No table is good to 0.02 %: a smaller figure is a spreadsheet's way of holding a percentage.
LEAST_ERROR_PCT = 0.02

_MAX_NOTES = 20_000
_TANK_NUMBER = re.compile(
    r"(?<![a-zа-я])(?:резервуар|емкость|цистерна|tank)(?: [a-zа-я]{2,4}[- ]?\d+,?)?"
    r" ?(?:№|#|no\b\.?|n\b) ?:? ?"
    r"([\w/-]*\d[\w/-]*)"
)
_FROM_THE_TOP = re.compile(
    r"(?:ullage|outage) (?:table|chart)|measured (?:down )?from the top|таблица пустот|по (?:высоте )?пустот"
    r"|(?:уровень|замер|отсчет|измер)[а-я ]* от верх"
)
_ERROR = re.compile(
    rf"(?:{ERROR_WORDS})(?P<label>\D{{0,80}})"
    r"(?P<value>\d+(?:[.,]\d+)?)(?P<after> ?\S?)"
)
_NOT_FIGURES = re.compile(r"(?:при|at) 20|(?<![\d.,])\d\)")
_OF_SOMETHING_ELSE = re.compile(
    r"уровн|масс|температур|плотност|рулетк|счетчик|мерник|level|mass|temperature|meter|tape"
)
_IMPERIAL = re.compile(rf"\b(?:{IMPERIAL_WORDS})\b\.? ?gal")
_US = re.compile(r"\bu\.?s\.? ?g|gal[a-z]*\W+u\.?s\b")
_QUANTITY_WORDS: dict[Quantity, str] = {"level": LEVEL_WORDS, "volume": VOLUME_WORDS}


def from_the_top() -> BadInputError:
    reason = say(
        "this table is measured from the top (ullage); give the one whose level is measured from the bottom"
    )
    return refusal(None, reason)


def several_tanks(names: Iterable[str]) -> BadInputError:
    reason = say(
        "this file holds several tanks ({names}); save each tank's table in a file of its own",
        names=", ".join(name[:30] for name in sorted(names)[:5]),
    )
    return refusal(None, reason)


class Notes:
    def __init__(self, lines: list[SourceLine]) -> None:
        self._lines = lines[:_MAX_NOTES]
        self._sentences = [plain(line.sentence()[:1000]) for line in self._lines]

    def check_subject(self) -> None:
        """Refuse a file whose titles name two tanks, or say that it is an ullage table."""
        sentences = set(self._sentences)
        tanks = {number for sentence in sentences for number in _TANK_NUMBER.findall(sentence)}
        if len(tanks) > 1:
            raise several_tanks(tanks)
        for sentence in sentences:
            if _FROM_THE_TOP.search(sentence) and not re.search(
                r"innage|базов|до дна|to the bottom|\d ?(?:мм|mm)", sentence
            ):
                raise from_the_top()

    def has_only_imperial_gallons(self) -> bool:
        text = "\n".join(self._sentences)
        return bool(_IMPERIAL.search(text)) and not _US.search(text)

    def unit(self, quantity: Quantity) -> Unit | None:
        """The one unit of “levels in cm, volumes in litres”; “capacity, m³: 25” is about something else."""
        any_word = "|".join(_QUANTITY_WORDS.values())
        units = set()
        for sentence in set(self._sentences):
            for phrase in re.split(f"(?=(?:{any_word}))", sentence):
                if re.match(_QUANTITY_WORDS[quantity], phrase) and not re.search(
                    r"\d", without_units(phrase)
                ):
                    found = units_in(phrase)
                    if len(found) == 1 and found[0].quantity == quantity:
                        units.add(found[0])
        return units.pop() if len(units) == 1 else None

    def error_pct(self, remarks: Remarks) -> float | None:
        """The error that the title page states for the whole table."""
        stated: dict[float, SourceLine] = {}
        for line, sentence, below in zip(
            self._lines, self._sentences, [*self._sentences[1:], ""], strict=False
        ):
            if re.fullmatch(r"[±+/ -]*[\d.,]+ ?%", below):
                sentence = f"{sentence} {below}"
            if (value := _stated_error(line, sentence)) is not None:
                stated.setdefault(value, line)
        if len(stated) > 1:
            reason = say("the file states several errors, so none was taken; give table_error_pct")
            remarks.warn(list(stated.values())[1], reason)
            return None
        return next(iter(stated), None)


def percentage(cell: Cell) -> float | None:
    """The size of an error in a cell.

    >>> percentage("± 0,25 %")
    0.25
    """
    value = cell if isinstance(cell, float) else parse_number(cell.strip("±+/-% "))
    return None if value is None else abs(value)


def _stated_error(line: SourceLine, sentence: str) -> float | None:
    found = _ERROR.search(_NOT_FIGURES.sub("", sentence))
    if not found or _OF_SOMETHING_ELSE.search(found["label"]):
        return None
    value = float(found["value"].replace(",", "."))
    after = found["after"].strip()
    if line.sheet and value in line.numbers().values() and value < LEAST_ERROR_PCT and not after:
        value = round(value * 100, 9)
    elif after != "%" and (after.isalnum() or "%" not in found["label"]):
        return None
    return value if LEAST_ERROR_PCT <= value <= 10 else None
