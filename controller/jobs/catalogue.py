"""Every calculation method, by the name that a job gives."""

from collections.abc import Mapping
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from calc.message import say
from config.document import suggest
from config.problems import BadInputError, Problem
from controller.jobs import methods
from controller.jobs.method import Method


def _declared() -> dict[str, Method]:
    modules = (import_module(found.name) for found in iter_modules(methods.__path__, f"{methods.__name__}."))
    found = [method for module in modules for method in module.METHODS]
    return {method.name: method for method in sorted(found, key=lambda method: method.order)}


METHODS = _declared()


def method_of(raw: Mapping[str, Any], name: str) -> Method:
    """The one that a job names. `name` is the job's file, for a refusal."""
    method = raw.get("method")
    if isinstance(method, str) and method in METHODS:
        return METHODS[method]
    if method is None:
        reason = say("is missing; add one of: {names}", names=", ".join(METHODS))
    elif method in ("geometric", "volumetric"):
        reason = say("this is a calibration protocol; give it to “simon3m table build”")
    else:
        word = f"{method!s:.60}"
        reason = say("“{method}” is not a method; {cure}", method=word, cure=suggest(word, METHODS))
    raise BadInputError(Problem(name, "method", reason))
