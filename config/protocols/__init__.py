"""Protocols of a tank's verification by ГОСТ 8.346: the input of `simon3m table build`."""

from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any

from calc.message import Message, say
from config.document import key_path, read_toml, suggest, validate
from config.problems import BadInputError, Problem
from config.protocols.dose_sheet import MOST_PROBLEMS, parse_doses
from config.protocols.geometric import GeometricProtocol
from config.protocols.volumetric import VolumetricProtocol
from config.tables import MAX_TABLE_BYTES
from config.text import read_bytes

Protocol = GeometricProtocol | VolumetricProtocol

_METHODS: dict[str, type[Protocol]] = {"geometric": GeometricProtocol, "volumetric": VolumetricProtocol}


def read_protocol(path: Path) -> Protocol:
    """A path in a protocol is relative to its file."""
    return load_protocol(
        read_toml(path), str(path), lambda name: read_bytes(path.parent / name, MAX_TABLE_BYTES)
    )


def load_protocol(raw: Mapping[str, Any], name: str, files: Callable[[str], bytes]) -> Protocol:
    """A protocol that meets the standard's conditions, or a `BadInputError` with each that it does not."""
    method = str(raw.get("method", ""))
    if method not in _METHODS:
        reason = say("must name the method; {cure}", cure=suggest(method, _METHODS))
        raise BadInputError(Problem(name, "method", reason))
    protocol = validate(_METHODS[method], raw, name)
    problems = [Problem(name, key, reason) for key, reason in protocol.mistakes()]
    if isinstance(protocol, VolumetricProtocol) and bool(protocol.doses) != bool(protocol.doses_file):
        try:
            protocol = _with_checked_doses(protocol, name, files)
        except BadInputError as error:
            problems += error.problems
    if problems:
        raise BadInputError(*problems)
    return protocol


def _with_checked_doses(
    protocol: VolumetricProtocol, name: str, files: Callable[[str], bytes]
) -> VolumetricProtocol:
    """Doses are checked alike wherever they were written, and a mistake is named by its key or its row."""
    places: list[str | Message] = [key_path(("doses", index)) for index in range(len(protocol.doses))]
    if protocol.doses_file:
        name = str(Path(name).parent / protocol.doses_file)
        rows = parse_doses(files(protocol.doses_file), name)
        places = [place for place, _ in rows]
        protocol = protocol.model_copy(update={"doses": tuple(dose for _, dose in rows)})
    problems = [
        Problem(name, "" if index is None else places[index], reason)
        for index, reason in islice(protocol.dose_mistakes(), MOST_PROBLEMS)
    ]
    if problems:
        raise BadInputError(*problems)
    return protocol
