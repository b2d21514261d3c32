"""The text layer of a PDF as lines of words, each with its edges on the page."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

import pypdfium2
from pypdfium2 import raw

from config.formats import Limits, UnreadableError

Box = tuple[float, float, float, float]
Line = list[tuple[str, float, float]]

_BARS = "|│║┃¦"
# In heights of a line of type: a space is wider than the first, and a typewriter's letter is the second.
_LETTER_GAP = 0.15
_LETTER_WIDTH = 0.53
_MAX_UNITS = 200


@dataclass(slots=True)
class _Word:
    """`turn` is in quarters; a slanted word, such as a watermark, has none."""

    text: str
    turn: int | None
    box: Box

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
            word.text += letter
            word.box = (min(old[0], box[0]), min(old[1], box[1]), max(old[2], box[2]), max(old[3], box[3]))
        else:
            quarters = raw.FPDFText_GetCharAngle(handle, index) / (math.pi / 2)
            # Italics lean by up to a fifth of a quarter.
            word = _Word(letter, round(quarters) % 4 if abs(quarters - round(quarters)) < 0.25 else None, box)
            yield word


def _adjoins(word: _Word, box: Box) -> bool:
    left, bottom, right, top = word.upright(word.turn or 0)
    start, low, _, high = _Word("", None, box).upright(word.turn) if word.turn else box
    height = top - bottom
    return left <= start <= right + _LETTER_GAP * height and abs(low + high - bottom - top) < height


def _with_powers(boxes: list[tuple[Box, str]]) -> list[tuple[Box, str]]:
    """The raised 3 of m³ is often set apart from its letter, and would pass for a number on a line above."""
    metres = [index for index, (_, text) in enumerate(boxes) if text[-1] in "mмMМ"][:_MAX_UNITS]
    joined = list(boxes)
    for index, ((start, low, end, high), power) in enumerate(boxes):
        for metre in metres if power[0] == "3" and not power[1:2].isdigit() else ():
            (left, bottom, right, top), text = boxes[metre]
            height = top - bottom
            if abs(start - right) < 0.3 * height and bottom < low < top and high - low < 0.9 * height:
                joined[metre], joined[index] = ((left, bottom, end, top), text + power), ((0, 0, 0, 0), "")
    return [each for each in joined if each[1]]


def _lines(words: list[_Word]) -> list[Line]:
    if not words:
        return []
    turn = Counter(word.turn or 0 for word in words).most_common(1)[0][0]
    boxes = _with_powers([(word.upright(turn), word.text) for word in words])
    height = median(top - bottom for (_, bottom, _, top), _ in boxes) or 1.0
    letter = _LETTER_WIDTH * height
    lines: list[Line] = []
    line_middle = math.inf
    for (left, bottom, right, top), text in sorted(boxes, key=lambda each: -each[0][1] - each[0][3]):
        if (middle := (bottom + top) / 2) < line_middle - 0.4 * height:
            lines.append([])
            line_middle = middle
        lines[-1].append((text, round(left / letter, 2), round(right / letter, 2)))
    return [sorted(line, key=lambda word: word[1]) for line in lines]
