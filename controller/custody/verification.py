"""Whether the records are as they were sealed, and whether their figures follow from their readings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from calc.message import Message, say
from controller.custody.ledger import BODIES, body_of, states_of
from controller.custody.metered import Metered
from controller.custody.operations import Correction
from controller.custody.recomputing import Recomputer
from controller.custody.software import Software, running_software
from controller.records.archive import Archive
from controller.records.chain import Record
from controller.records.chain_check import ChainCheck
from controller.records.database import StorageError


@dataclass
class Verification:
    """`fault` names the first record that is wrong.

    `by_others` counts the records of each other release. One of those that comes out differently today is not
    wrong for that, and is listed in `drifted`.
    """

    chain: ChainCheck
    fault: Message | None = None
    recomputed: int = 0
    by_others: Counter[Software] = field(default_factory=Counter)
    drifted: list[Message] = field(default_factory=list)


def verify_archive(archive: Archive) -> Verification:
    """`DamagedError` if SQLite finds a page or an index unsound."""
    archive.check_pages()
    chain, flows = archive.check_chain(), 0
    result, recomputer = Verification(chain), Recomputer(archive)
    for record in archive.each_record(kinds=list(BODIES), before=chain.head.sequence + 1):
        try:
            body = body_of(record)
            difference = recomputer.difference(record, body)
        except StorageError as error:
            result.fault = say(
                "{record} cannot be recomputed: {reason}", record=_name(record), reason=error.message
            )
            return result
        others = {gauging.software for gauging in states_of(body)} - {running_software()}
        if difference and not others:
            result.fault = say(
                "{record} does not follow from its readings: {reason}",
                record=_name(record),
                reason=difference,
            )
            return result
        result.recomputed += bool(states_of(body)) or isinstance(body, Metered | Correction)
        flows += len(body.entries) if isinstance(body, Metered) else 0
        result.by_others.update(others)
        if difference:
            result.drifted.append(say("{record}: {reason}", record=_name(record), reason=difference))
    if chain.fault:
        result.fault = _described(chain.fault.message, archive, chain.fault.sequence)
    elif (indexed := archive.count_flows(chain.head.sequence + 1)) != flows:
        result.fault = say(
            "the table of flows has {rows} rows, and the records have {flows}", rows=indexed, flows=flows
        )
    return result


def _name(record: Record) -> Message:
    return _with_description(say("record {sequence}", sequence=record.sequence), record)


def _described(fault: Message, archive: Archive, sequence: int) -> Message:
    try:
        record = archive.record(sequence)
    except StorageError:
        return fault
    return _with_description(fault, record) if record else fault


def _with_description(text: Message, record: Record) -> Message:
    """In the names of the database, where the reader will look."""
    operation = record.body.get("operation") if isinstance(record.body, Mapping) else None
    parts = (record.kind, operation and f"operation {operation}", record.tank and f"tank {record.tank}")
    description = ", ".join([*filter(None, parts), record.time.isoformat(timespec="seconds")])
    return say("{text} ({description})", text=text, description=description)
