"""CSV that Excel opens as it is: a byte-order mark, and in Russian, semicolons and decimal commas."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date

from calc.rounding import round_half_up
from config.language import Language
from controller.documents.cells import spell
from controller.documents.model import Cell, Document, Number
from controller.documents.sheet import lines
from controller.i18n import Translator

START = codecs.BOM_UTF8

# Also after a separator, where an Excel that is set to the other language would start a new cell.
_FORMULA_START = re.compile(r"""(^|[;,\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


def to_csv(document: Document, language: Language) -> bytes:
    return START + csv_rows((line.cells for line in lines(document)), language)


def csv_rows(rows: Iterable[Sequence[Cell]], language: Language) -> bytes:
    """Part of a file, to follow `START`. An apostrophe keeps text from becoming a formula.

    >>> csv_rows([["=1+1", Number(-1234.5, 2), Number(None, 2)]], "ru")
    b"'=1+1;-1234,50;\\r\\n"
    """
    translator, text = Translator(language), io.StringIO()
    writer = csv.writer(text, delimiter=";" if language == "ru" else ",")
    writer.writerows([_field(cell, translator) for cell in row] for row in rows)
    return text.getvalue().encode(errors="replace")


def _field(cell: Cell, _: Translator) -> str:
    if isinstance(cell, Number):
        if cell.value is None:
            return ""
        return _.format_field(round_half_up(cell.value, cell.decimals), f".{cell.decimals}f")
    text = spell(cell, _)
    return text if isinstance(cell, int | date) else _FORMULA_START.sub(r"\1'", text)
