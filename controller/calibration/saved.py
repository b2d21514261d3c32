"""A draft table as a sealed record: the whole protocol, and the rows that it gave."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from config.protocols import Protocol, load_protocol
from config.protocols.volumetric import VolumetricProtocol
from config.tables.stored import dump_rows, load_rows
from controller.calibration.draft import Draft
from controller.calibration.papers import draft_of


def record_body(raw: Mapping[str, Any], protocol: Protocol, draft: Draft) -> dict[str, object]:
    """`raw` has each size's readings. Doses from a file are written in, so no file is read again."""
    keys = {key: value for key, value in raw.items() if key != "doses_file"}
    if isinstance(protocol, VolumetricProtocol):
        keys["doses"] = [dose.model_dump(exclude_unset=True) for dose in protocol.doses]
    return {
        "protocol": to_jsonable_python(keys),
        "tank": {"type": protocol.tank.type, "number": protocol.tank.number},
        "table": json.loads(dump_rows(draft.table)),
    }


def reopened(body: Mapping[str, Any]) -> tuple[Protocol, Draft]:
    """The forms are filled again from the protocol. The table's rows are the sealed ones."""
    no_files: dict[str, bytes] = {}
    protocol = load_protocol(body["protocol"], "", no_files.__getitem__)
    return protocol, replace(draft_of(protocol, ""), table=load_rows(json.dumps(body["table"]).encode()))
