"""What a command says, in the language of whoever typed it."""

import os
from collections.abc import Mapping

import typer

from calc.message import Message
from config.language import Language
from config.problems import Problem
from controller.i18n import Translator

_LANGUAGE_VARIABLES = ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")


def language_of(environment: Mapping[str, str]) -> Language:
    """The first variable that is set decides, as in gettext. The locale need not be installed.

    >>> language_of({"LANG": "ru_RU.UTF-8"}), language_of({"LC_ALL": "C", "LANG": "ru_RU.UTF-8"})
    ('ru', 'en')
    """
    wish = next(filter(None, map(environment.get, _LANGUAGE_VARIABLES)), "")
    return "ru" if wish[:2].lower() == "ru" else "en"


def translator() -> Translator:
    return Translator(language_of(os.environ))


def tell(text: Message | Problem, *, err: bool = False) -> None:
    """Print one line, to standard error if `err`."""
    typer.echo(translator()(text), err=err)
