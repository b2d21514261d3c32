"""A cell as a person reads it."""

from datetime import date, datetime

from calc.rounding import round_half_up
from controller.documents.model import Cell, Number
from controller.i18n import NO_VALUE, Translator

DATE_FORMATS = {"ru": "%d.%m.%Y", "en": "%Y-%m-%d"}


def spell(cell: Cell, _: Translator) -> str:
    """In the translator's language.

    >>> [spell(cell, Translator("ru")) for cell in (Number(0.225, 2, "±"), date(2030, 1, 31), None)]
    ['±0,23', '31.01.2030', '']
    """
    match cell:
        case None:
            return ""
        case Number(value=float() | int() as value):
            value = round_half_up(value, cell.decimals)
            return (cell.sign if value > 0 else "") + _.number(value, cell.decimals)
        case Number():
            return NO_VALUE
        case datetime():
            return cell.strftime(f"{DATE_FORMATS[_.language]} %H:%M:%S")
        case date():
            return cell.strftime(DATE_FORMATS[_.language])
        case int() | str():
            return str(cell)
    return _(cell)
