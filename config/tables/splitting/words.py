"""One line of a printout: its words, and the phrases and cells that they make by themselves."""

import re
from itertools import pairwise
from typing import NamedTuple

from config.tables.amounts import FOOT_MARK, INCH_MARK
from config.tables.numerals import tidy
from config.tables.units import unit_spelled


class Word(NamedTuple):
    """Or several that belong together. The edges are counted in letters."""

    text: str
    start: float
    end: float


BARS = "|│║┃¦"

_ONE_SPACE = 1.25
_WORD = re.compile(f"[{BARS}]|[^ {BARS}]+")
FIGURE = re.compile(r"[-+−±]?[.,]?\d|#")
# A typewriter's vertical rule, in a line that begins and ends with it.
_FRAMED = re.compile(r"^ *([:!*]|I(?![A-Za-z])|I(?=.* I ))[^\n]*\1 *$", re.MULTILINE)
_FRACTION = r"(?: \d\d?/\d\d?)?"
_NOT_A_FIGURE = r"[^\d #][^ ]*"
_CELLS = (
    r"(?i:\d+(?:-?й)? пояс|пояс (?:№ ?)?\d+)",
    rf"\d+ ?{FOOT_MARK}(?: ?[-–])? ?\d[\d./]*{_FRACTION} ?{INCH_MARK}",
    rf"(?={FIGURE.pattern})[^ ]+(?:{_FRACTION}{INCH_MARK}|{_FRACTION})",
    rf"{_NOT_A_FIGURE}(?: (?!{FIGURE.pattern})[^\W_][^ ]*)*",
)
_APART = re.compile(f"(?:{'|'.join(_CELLS)})(?![^ ])")
_GROUPED = re.compile(rf"[1-9]\d{{0,2}}(?: \d{{3}})+(?:[.,]\d+)?(?![^ ])|{_APART.pattern}")


def with_bars(text: str) -> str:
    """With a bar for each of a typewriter's rules.

    >>> with_bars("I DIP I 12I")
    '| DIP | 12|'
    """

    def barred(line: re.Match[str]) -> str:
        if line[1] == "I":
            return re.sub("(?<![A-Za-z])I(?![A-Za-z])|I(?= *$)", "|", line[0].replace("I", "|", 1))
        return line[0].replace(line[1], "|")

    return _FRAMED.sub(barred, text)


def words_in(line: str) -> list[Word]:
    return [Word(found[0], *found.span()) for found in _WORD.finditer(line.expandtabs())]


class PrintedLine:
    """A line's phrases, and for a row of numbers its cells with and without spaces between thousands."""

    def __init__(self, words: list[Word]) -> None:
        self.phrases = _phrases(_parted_at_rules(words))
        self.aside = False
        figures = sum(bool(FIGURE.match(word.text)) for phrase in self.phrases for word in phrase)
        others = [word.text for phrase in self.phrases for word in phrase if not FIGURE.match(word.text)]
        self.is_row = figures > max(sum(bool(tidy(text)) and not unit_spelled(text) for text in others), 1)
        self.apart = cut_phrases(self.phrases, _APART) if self.is_row else []
        tight = len(self.apart) > len(self.phrases)
        self.grouped = cut_phrases(self.phrases, _GROUPED) if tight else self.apart
        if others and self.is_row:
            self.apart, self.grouped = _with_units(self.apart), _with_units(self.grouped)
        self.is_row = sum(bool(FIGURE.match(cell.text)) for cell in self.apart) > 1

    @property
    def cells(self) -> list[Word]:
        """As far as the line alone tells."""
        return self.apart if self.has_close_figures or len(self.grouped) < 2 else self.grouped

    @property
    def has_close_figures(self) -> bool:
        """Whether a single space parts two numbers that cannot be one."""
        return self.apart is not self.grouped and any(
            left.text[-1].isdigit() and right.text[0].isdigit()
            for phrase in self.phrases
            for left, right in pairwise(cut_phrases([phrase], _GROUPED))
        )

    @property
    def whole(self) -> list[Word]:
        return [_joined(phrase) for phrase in self.phrases]


def _parted_at_rules(words: list[Word]) -> list[Word]:
    line = " ".join(word.text for word in words)
    if (barred := with_bars(line)) == line:
        return words
    parts = []
    for text, (_, start, end) in zip(barred.split(" "), words, strict=True):
        letter = (end - start) / len(text)
        for part in words_in(text):
            parts.append(Word(part.text, start + part.start * letter, start + part.end * letter))
    return parts


def _phrases(words: list[Word]) -> list[list[Word]]:
    """Words with single spaces between them. A ruled line has none."""
    phrases: list[list[Word]] = []
    end = -float("inf")
    for word in words:
        if word.text in BARS:
            end = -float("inf")
            continue
        if word.start - end > _ONE_SPACE:
            phrases.append([])
        phrases[-1].append(word)
        end = word.end
    return phrases if any(tidy(word.text).strip(":!+") for word in words) else []


def _joined(words: list[Word]) -> Word:
    return (
        words[0] if len(words) == 1 else Word(" ".join(w.text for w in words), words[0].start, words[-1].end)
    )


def cut_phrases(phrases: list[list[Word]], pattern: re.Pattern[str]) -> list[Word]:
    """Each phrase in the pieces that the pattern matches, which are whole words."""
    pieces = []
    for phrase in phrases:
        if len(phrase) == 1:
            pieces += phrase
            continue
        first = 0
        for found in pattern.finditer(_joined(phrase).text):
            last = first + found[0].count(" ") + 1
            pieces.append(_joined(phrase[first:last]))
            first = last
        pieces += phrase[first:]
    return pieces


def _with_units(cells: list[Word]) -> list[Word]:
    joined = cells[:1]
    for cell in cells[1:]:
        after_a_number = joined[-1].text[-1].isdigit() and cell.start - joined[-1].end <= _ONE_SPACE
        if after_a_number and (cell.text == "%" or unit_spelled(cell.text)):
            joined[-1] = _joined([joined[-1], cell])
        else:
            joined.append(cell)
    return joined
