"""Files that a command writes: never over its inputs, and whole or not at all."""

import os
from collections.abc import Mapping
from pathlib import Path

from calc.message import say
from config.problems import BadInputError, Problem


def check_targets(targets: list[Path], inputs: list[Path]) -> None:
    for path in targets:
        if not path.parent.is_dir():
            reason = say("there is no such folder; make it, or choose another")
            raise BadInputError(Problem(str(path.parent), "", reason))
        if path.exists() and (not path.is_file() or any(map(path.samefile, inputs))):
            reason = say("is an input or a folder, and must not be overwritten; choose another name")
            raise BadInputError(Problem(str(path), "", reason))


def write_all(contents: Mapping[Path, bytes]) -> None:
    """A full disk must not leave half a table, which would load, nor a form that disagrees with its table."""
    unfinished = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    try:
        for path, content in contents.items():
            unfinished[path].write_bytes(content)
        for path, finished in unfinished.items():
            finished.replace(path)
    finally:
        for leftover in unfinished.values():
            leftover.unlink(missing_ok=True)
