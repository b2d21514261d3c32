"""TOML files as checked models, with every mistake reported at once, by key."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from calc.message import Message, RefusedError, say
from config.problems import BadInputError, Problem
from config.text import decode, read_bytes

MAX_DOCUMENT_BYTES = 1_000_000
_MAX_KEY_DEPTH = 32

# By how the parser's own message begins, which is always in English.
_SYNTAX_MISTAKES = {
    ("Cannot", "Duplicate"): say("a key or a table is given twice"),
    ("Unclosed", "Expected ']"): say("a bracket is not closed, or a comma is missing"),
    ("Unterminated", r"Illegal character '\n'", 'Expected "'): say("a quote is not closed"),
    ("Unescaped", "Invalid hex", "Escaped"): say("a backslash in quotes must be doubled"),
    ("Invalid value", "Invalid date", "Expected newline"): say("the value cannot be read"),
    ("Expected '='", "Invalid statement", "Invalid initial"): say("a line must read key = value"),
}

Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    """A table of a TOML file. A validator refuses a value by raising `RefusedError`."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @field_validator("*", mode="after")
    @classmethod
    def _is_printable(cls, value: object) -> object:
        if isinstance(value, str) and re.search("[\0-\x08\x0b-\x1f\ud800-\udfff]", value):
            raise RefusedError(say("holds a control character; write a backslash as \\\\ or use /"))
        return value


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(decode(read_bytes(path, MAX_DOCUMENT_BYTES), str(path)), str(path))


def parse_toml(text: str, name: str) -> dict[str, Any]:
    too_deep = Problem(name, "", say("is nested too deeply; check that it is the right file"))
    # The parser's time grows with the square of a dotted key's length.
    if re.search(rf"^[\[ \t]*+(?:[\w\"' -]++\.){{{_MAX_KEY_DEPTH}}}", text, re.MULTILINE):
        raise BadInputError(too_deep)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise BadInputError(too_deep) from None
    except ValueError as error:
        reason = say(
            'is not valid TOML: {reason}. Put text in straight quotes ("…") and write decimals with a point',
            reason=_syntax_mistake(str(error)),
        )
        if "\N{NO-BREAK SPACE}" in text:
            reason = say("{reason}; and retype the no-break spaces in it as plain ones", reason=reason)
        raise BadInputError(Problem(name, "", reason)) from None


def _syntax_mistake(complaint: str) -> Message:
    if " (at " not in complaint:
        return say("{reason}", reason=complaint)
    known = (words for beginnings, words in _SYNTAX_MISTAKES.items() if complaint.startswith(beginnings))
    mistake = next(known, complaint.partition(" (at ")[0])
    if place := re.search(r"at line (\d+), column (\d+)", complaint):
        return say(
            "{mistake} (line {line}, column {column})", mistake=mistake, line=place[1], column=place[2]
        )
    return say("{mistake} (at the end of the file)", mistake=mistake)


def validate(model: type[Model], raw: Mapping[str, Any], name: str) -> Model:
    """The model, or a `BadInputError` with a problem for each key that is wrong."""
    problems = [
        Problem(name, key_path(location), say("must not be true or false; give a value"))
        for location in _misplaced_booleans(model, raw, ())
    ]
    try:
        checked = model.model_validate(raw)
    except ValidationError as error:
        causes = (found for found in error.errors() if not _is_a_consequence(found))
        problems += (Problem(name, key_path(cause["loc"]), explain(model, cause)) for cause in causes)
    if problems:
        raise BadInputError(*problems)
    return checked


def key_path(location: Iterable[str | int]) -> str:
    """A key as the user would count it, from 1.

    >>> key_path(("tanks", 0, "horn", "channel"))
    'tanks[1].horn.channel'
    """
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in location).lstrip(".")


def suggest(word: str, known: Iterable[str]) -> Message:
    """The cure for a name that is not known: the nearest one, or failing that, all of them."""
    names = sorted(set(known))
    if nearest := get_close_matches(word.lower()[:100], names, n=1, cutoff=0.5):
        return say("did you mean “{name}”?", name=nearest[0])
    return say("use one of: {names}", names=", ".join(names)) if names else say("none is defined")


def _is_a_consequence(error: ErrorDetails) -> bool:
    """Pydantic calls a list too short when it is long enough but its entries have mistakes."""
    return error["type"] == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]


def explain(model: type[BaseModel], error: ErrorDetails) -> Message:
    kind, limits = error["type"], error.get("ctx", {})
    if isinstance(cause := limits.get("error"), RefusedError):
        return cause.message
    if kind == "missing":
        return say("is missing; add it")
    if kind == "extra_forbidden":
        known = (key for section in _sections_at(model, error["loc"][:-1]) for key in _keys(section))
        return say("is not a known key; {cure}", cure=suggest(str(error["loc"][-1]), known))
    given = error["input"]
    value = given if isinstance(given, float) else repr(given)[:60]
    return say("{rule}, not {value}", rule=_rule(error), value=value)


def _rule(error: ErrorDetails) -> Message:
    limits = error.get("ctx", {})
    limit = next(iter(limits.values()), None)
    rules = {
        "greater_than_equal": say("must be at least {limit}", limit=limit),
        "greater_than": say("must be above {limit}", limit=limit),
        "less_than_equal": say("must be at most {limit}", limit=limit),
        "less_than": say("must be under {limit}", limit=limit),
        "literal_error": say("must be one of {choices}", choices=str(limit).replace(" or ", ", ")),
        "union_tag_invalid": say("must be one of {choices}", choices=limits.get("expected_tags")),
        "string_too_short": say("must not be empty"),
        "string_too_long": say("must be at most {limit} characters long", limit=limit),
        "string_type": say("must be text in quotes"),
        "too_short": say("must have at least {limit} entries", limit=limits.get("min_length")),
        "too_long": say("must have at most {limit} entries", limit=limits.get("max_length")),
        "finite_number": say("must be a number"),
        "float_": say("must be a number"),
        "int_": say("must be a whole number"),
        "bool_": say("must be true or false"),
        "date_": say("must be a date such as 2030-12-31"),
        "time_": say("must be a time such as 08:00"),
        "model_": say("must be a table of keys"),
        "dict_": say("must be a table of keys"),
        "tuple_": say("must be a list"),
        "list_": say("must be a list"),
    }
    other = say("{reason}", reason=error["msg"])
    return next((rule for kind, rule in rules.items() if error["type"].startswith(kind)), other)


def _keys(section: type[BaseModel]) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in section.model_fields.items()}


def _types_within(annotation: object) -> Iterator[object]:
    yield annotation
    for argument in get_args(annotation):
        yield from _types_within(argument)


def _types_of(sections: Iterable[type[BaseModel]], key: str | int) -> list[object]:
    fields = (_keys(section).get(str(key)) for section in sections)
    return [kind for field in fields if field for kind in _types_within(field.annotation)]


def _sections_at(model: type[BaseModel], location: Sequence[str | int]) -> list[type[BaseModel]]:
    """The models that may stand at a place. List indices, map keys and union tags lead nowhere new."""
    sections = [model]
    for part in location:
        kinds = _types_of(sections, part)
        sections = [k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)] or sections
    return sections


def _misplaced_booleans(
    model: type[BaseModel], raw: object, location: tuple[str | int, ...]
) -> Iterator[tuple[str | int, ...]]:
    """Pydantic would take `true` for the number 1."""
    if isinstance(raw, bool):
        kinds = _types_of(_sections_at(model, location[:-1]), location[-1])
        if bool not in kinds and (int in kinds or float in kinds):
            yield location
    elif isinstance(raw, Mapping | list) and len(location) < _MAX_KEY_DEPTH:
        for key, value in raw.items() if isinstance(raw, Mapping) else enumerate(raw):
            yield from _misplaced_booleans(model, value, (*location, key))
