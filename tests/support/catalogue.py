"""Finds the texts that need a translation. Run it, on some paths or on none, to list those that have none."""

import ast
import json
import re
import sys
import tomllib
from pathlib import Path

from jinja2 import Environment, nodes

from config.profile import shipped_profiles
from controller.cli.main import COMMANDS, command_tree
from controller.cli.usage import help_of, with_help
from controller.i18n import catalogue

ROOT = Path(__file__).parents[2]
MARKS = ("say", "_")


def _in_python(source):
    """Babel's own extractors miss a call that is nested in another's arguments."""
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    firsts = (call.args[0] for call in calls if getattr(call.func, "id", None) in MARKS and call.args)
    return [first.value for first in firsts if isinstance(first, ast.Constant)]


def _in_template(source):
    calls = Environment().parse(source).find_all(nodes.Call)
    firsts = (call.args[0] for call in calls if getattr(call.node, "name", None) in MARKS and call.args)
    return [first.value for first in firsts if isinstance(first, nodes.Const)]


def _in_script(source):
    return map(json.loads, re.findall(r'\b_\(\s*("(?:[^"\\]|\\.)*")', source))


EXTRACTORS = {".py": _in_python, ".html": _in_template, ".js": _in_script}


def help_texts():
    return {help_of(part) for part in with_help(command_tree(COMMANDS))}


def texts_in(paths):
    """Each literal given to `say` or `_`."""
    files = (file for path in paths for file in (path, *path.rglob("*")) if file.suffix in EXTRACTORS)
    return {text for file in files for text in EXTRACTORS[file.suffix](file.read_text(encoding="utf-8"))}


def profile_titles():
    return {tomllib.loads(data.decode())["title"] for data in shipped_profiles().values()}


def all_texts():
    return (
        texts_in(ROOT / package for package in ("calc", "config", "controller", "drivers", "simulator"))
        | help_texts()
        | profile_titles()
    )


if __name__ == "__main__":
    for text in sorted(
        (texts_in(map(Path, sys.argv[1:])) if sys.argv[1:] else all_texts()) - catalogue("ru").keys()
    ):
        print("msgid", json.dumps(text, ensure_ascii=False))
