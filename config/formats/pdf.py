"""The text layer of a PDF as lines of words, each with its edges on the page."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

import pypdfium2
from pypdfium2 import raw

from config.formats import SUPERSCRIPTS, Limits, UnreadableError

Box = tuple[float, float, float, float]
Line = list[tuple[str, float, float]]

_BARS = "|│║┃¦"
# In heights of a line of type: the narrowest space, the widest of proportional type, and a typewriter's.
_LETTER_GAP = 0.15
_WIDEST_SPACE = 0.36
_LETTER_WIDTH = 0.53
_MAX_UNITS = 200


@dataclass(slots=True)
class _Word:
    """`turn` is in quarters; a slanted word, such as a watermark, has none.

    `proportional` says that its letters differ in width, as a typewriter's do not.
    """

    text: str
    turn: int | None
    box: Box
    proportional: bool = False

    def upright(self, turn: int) -> Box:
        """Left, bottom, right and top, on a page that is turned so that such words read from the left."""
        left, bottom, right, top = self.box
        for _ in range(turn):
            left, bottom, right, top = -top, left, -bottom, right
        return left, bottom, right, top


def pages(data: bytes, limits: Limits) -> list[list[Line] | None]:
    """A page that is only a picture is `None`. Edges are counted in letters, as in a text file."""
    try:
        document = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        raise UnreadableError("password" if error.err_code == raw.FPDF_ERR_PASSWORD else "damaged") from None
    if len(document) > limits.pages:
        raise UnreadableError("too many pages")
    letters_left = limits.cells
    for page in document:
        letters_left -= page.get_textpage().count_chars()
        page.close()
        if letters_left < 0:
            raise UnreadableError("too large")
    return [_page(page) for page in document]


def _page(page: pypdfium2.PdfPage) -> list[Line] | None:
    words = [word for word in _words(page.get_textpage()) if word.turn is not None]
    # A scanner may stamp a few words on its picture.
    scanned = len(words) < 10 and any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    page.close()
    return None if scanned else _lines(words)


def _words(text: pypdfium2.PdfTextPage) -> Iterator[_Word]:
    handle, rect = text.raw, raw.FS_RECTF()
    word: _Word | None = None
    first_width = 0.0
    for index in range(text.count_chars()):
        letter = chr(raw.FPDFText_GetUnicode(handle, index)).replace("\x02", "-")
        if letter in "\r\n\0":
            continue
        if letter.isspace():
            word = None
            continue
        raw.FPDFText_GetLooseCharBox(handle, index, rect)
        box = (rect.left, rect.bottom, rect.right, rect.top)
        if word and letter not in _BARS and word.text not in _BARS and _adjoins(word, box):
            old = word.box
            word.proportional |= not math.isclose(_width(box, word), first_width, rel_tol=0.1)
            word.text += letter.translate(SUPERSCRIPTS) if _is_raised(word, box) else letter
            word.box = (min(old[0], box[0]), min(old[1], box[1]), max(old[2], box[2]), max(old[3], box[3]))
        else:
            quarters = raw.FPDFText_GetCharAngle(handle, index) / (math.pi / 2)
            # Italics lean by up to a fifth of a quarter.
            word = _Word(letter, round(quarters) % 4 if abs(quarters - round(quarters)) < 0.25 else None, box)
            first_width = _width(box, word)
            yield word


def _adjoins(word: _Word, box: Box) -> bool:
    left, bottom, right, top = word.upright(word.turn or 0)
    start, low, _, high = _Word("", None, box).upright(word.turn) if word.turn else box
    height = top - bottom
    return left <= start <= right + _LETTER_GAP * height and abs(low + high - bottom - top) < height


def _width(box: Box, word: _Word) -> float:
    return box[3] - box[1] if word.turn in (1, 3) else box[2] - box[0]


def _is_raised(word: _Word, box: Box) -> bool:
    return not word.turn and box[1] - word.box[1] > 0.25 * (word.box[3] - word.box[1])


def _with_powers(words: list[_Word]) -> list[_Word]:
    """The raised 3 of m³ is often set apart from its letter, and would pass for a number on a line above."""
    metres = [word for word in words if word.text[-1] in "mмMМ"][:_MAX_UNITS]
    for power in words:
        start, low, end, high = power.box
        for metre in metres if power.text[0] == "3" and not power.text[1:2].isdigit() else ():
            left, bottom, right, top = metre.box
            height = top - bottom
            if abs(start - right) < 0.3 * height and bottom < low < top and high - low < 0.9 * height:
                metre.text, metre.box = metre.text + power.text, (left, bottom, end, top)
                power.text = ""
                break
    return [word for word in words if word.text]


def _lines(words: list[_Word]) -> list[Line]:
    if not words:
        return []
    turn = Counter(word.turn or 0 for word in words).most_common(1)[0][0]
    words = _with_powers([replace(word, box=word.upright(turn)) for word in words])
    height = median(word.box[3] - word.box[1] for word in words) or 1.0
    lines: list[list[tuple[int, _Word]]] = []
    line_middle = math.inf
    for order, word in sorted(enumerate(words), key=lambda each: -each[1].box[1] - each[1].box[3]):
        if (middle := (word.box[1] + word.box[3]) / 2) < line_middle - 0.4 * height:
            lines.append([])
            line_middle = middle
        lines[-1].append((order, word))
    return [_line(line, _LETTER_WIDTH * height) for line in lines]


def _line(words: list[tuple[int, _Word]], letter: float) -> Line:
    """Each word comes with its place in the order of drawing.

    In proportional type two cells may be closer than a typewriter's space, so a bar is put between them:
    where the gap is wider than a space, or where something else was drawn between the two words.
    """
    kinds = [word.proportional for _, word in words if len(word.text) > 1 and not word.text.isdigit()]
    proportional = sum(kinds) * 2 > len(kinds)
    line: Line = []
    end, previous = -math.inf, 0
    for order, word in sorted(words, key=lambda each: each[1].box[0]):
        left, bottom, right, top = word.box
        in_two_cells = left - end > _WIDEST_SPACE * (top - bottom) or abs(order - previous) > 1
        if proportional and in_two_cells and left - end < 2 * letter:
            line.append(("|", line[-1][2], line[-1][2]))
        line.append((word.text, round(left / letter, 2), round(right / letter, 2)))
        end, previous = right, order
    return line
