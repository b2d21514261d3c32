"""Help and complaints about arguments, in the terminal's language. Typer itself speaks only English."""

import re
from collections.abc import Iterator
from inspect import cleandoc
from typing import Any

from calc.message import say
from controller.i18n import Translator

# {a} stands for any text.
_TYPERS_WORDS = (
    say("Usage: "),
    say("[OPTIONS]"),
    say("COMMAND [ARGS]..."),
    say("Arguments:"),
    say("Options:"),
    say("Commands:"),
    say("Show this message and exit."),
    say("required]"),
    say("[default: "),
    say("Try '{a}' for help."),
    say("Error: "),
    say("Missing command."),
    say("Missing argument "),
    say("Missing option "),
    say("Choose from:"),
    say("No such command "),
    say("No such option: "),
    say("Did you mean "),
    say("Possible options: "),
    say("Got unexpected extra argument(s) "),
    say("Option '{a}' requires an argument."),
    say("Option '{a}' does not take a value."),
    say("Invalid value for "),
    say("Invalid value: "),
    say(" is not one of "),
    say("Input should be a valid integer, unable to parse string as an integer"),
    say("Input should be a valid number, unable to parse string as a number"),
)


def with_help(command: Any) -> Iterator[Any]:
    """A command, and each parameter and subcommand under it, if it has a `help`."""
    yield from (part for part in (command, *command.params) if getattr(part, "help", None))
    for subcommand in getattr(command, "commands", {}).values():
        yield from with_help(subcommand)


def help_of(part: Any) -> str:
    return cleandoc(part.help)


def translate_help(command: Any, _: Translator) -> None:
    for part in with_help(command):
        part.help = _.text(help_of(part))
        # In a list of commands Typer would cut a long first sentence short.
        part.short_help = re.split(r"(?<=\.)\s", part.help)[0]


def translate_output(text: str, _: Translator) -> str:
    """
    >>> translate_output("Try 'simon3m run --help' for help.", Translator("ru"))
    'Справка: simon3m run --help'
    """
    text = text.replace("Value error, ", "")
    for words in _TYPERS_WORDS:
        pattern = re.escape(words.template).replace(r"\{a\}", "(.*)")
        text = re.sub(pattern, _(words.template, a=r"\1"), text)
    return text
