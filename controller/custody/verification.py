"""Whether the records are as they were sealed, and whether their figures follow from their readings."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from calc.message import RefusedError
from config.problems import BadInputError
from controller.custody.checks import BaseHeightCheck, TapeCheck
from controller.custody.gauging import Body, Gauging, figures
from controller.custody.inventories import Inventory
from controller.custody.ledger import BODIES, body_of
from controller.custody.operations import Closing, Opening
from controller.custody.software import Software, running_software
from controller.gauging.state import gauge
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
    fault: str | None = None
    recomputed: int = 0
    by_others: Counter[Software] = field(default_factory=Counter)
    drifted: list[str] = field(default_factory=list)


def verify_archive(archive: Archive) -> Verification:
    chain = archive.check_chain()
    result, recomputer = Verification(chain), _Recomputer(archive)
    for record in archive.each_record(kinds=list(BODIES), before=chain.head.sequence + 1):
        try:
            body = body_of(record)
            difference = recomputer.difference(body)
        except StorageError as error:
            result.fault = f"{_name(record)} cannot be recomputed: {error}"
            return result
        others = {gauging.software for gauging in _gaugings(body)} - {running_software()}
        if difference and not others:
            result.fault = f"{_name(record)} does not follow from its readings: {difference}"
            return result
        result.recomputed += bool(_gaugings(body))
        result.by_others.update(others)
        if difference:
            result.drifted.append(f"{_name(record)}: {difference}")
    if chain.fault:
        result.fault = f"{chain.fault.message}{_what_it_was(archive, chain.fault.sequence)}"
    return result


class _Recomputer:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._site_at = lru_cache(maxsize=8)(archive.site_at)

    def difference(self, body: Body) -> str | None:
        try:
            again = self._again(body)
        except (RefusedError, BadInputError) as error:
            return f"it is refused: {error}"
        return next(_differences(body.model_dump(), again.model_dump(), ""), None)

    def _again(self, body: Body) -> Body:
        match body:
            case Closing():
                # The opening's own record is the witness, unless it went with a damaged database.
                record = self._archive.record(body.operation)
                opened = body_of(record) if record and record.kind in BODIES else body
                witness = opened if isinstance(opened, Opening) else body
                opening = Opening.of(witness.kind, self._gauge(witness.before), witness.waybill)
                return Closing.after_opening(body.operation, opening, self._gauge(body.after), body.waybill)
            case Opening():
                return Opening.of(body.kind, self._gauge(body.before), body.waybill)
            case Inventory():
                return Inventory(shift_end=body.shift_end, tanks=tuple(map(self._gauge, body.tanks)))
            case TapeCheck():
                tolerance_mm = self._site_at(body.gauging.revision).settings.site.tape_tolerance_mm
                return TapeCheck.of(self._gauge(body.gauging), body.tape_level_mm, tolerance_mm)
            case BaseHeightCheck():
                gauging = self._gauge(body.gauging)
                return BaseHeightCheck.of(gauging, body.heights_mm, body.certified_mm, body.commission)
        return body

    def _gauge(self, sealed: Gauging) -> Gauging:
        site = self._site_at(sealed.revision)
        if sealed.tank not in site.tanks:
            return sealed.model_copy(update={"tank": "none of its revision's"})
        state = gauge(site.tanks[sealed.tank], sealed.inputs)
        return sealed.model_copy(update=figures(site, sealed.tank, state, sealed.still_s))


def _gaugings(body: Body) -> tuple[Gauging, ...]:
    values = body.tanks if isinstance(body, Inventory) else dict(body).values()
    return tuple(value for value in values if isinstance(value, Gauging))


def _differences(stored: Any, again: Any, path: str) -> Iterator[str]:
    """Two processors may disagree in the last digit of an exponential, which is no difference."""
    if isinstance(stored, Mapping) and isinstance(again, Mapping):
        for key in {**stored, **again}:
            yield from _differences(stored.get(key), again.get(key), f"{path}.{key}")
    elif isinstance(stored, tuple) and isinstance(again, tuple) and len(stored) == len(again):
        for place, pair in enumerate(zip(stored, again, strict=True)):
            yield from _differences(*pair, f"{path}[{place}]")
    elif stored != again:
        numbers = isinstance(stored, float) and isinstance(again, float)
        if not (numbers and math.isclose(stored, again, rel_tol=1e-12)):
            yield f"{path.lstrip('.')} is {stored}, and is recomputed as {again}"


def _name(record: Record) -> str:
    return f"record {record.sequence} ({_description(record)})"


def _description(record: Record) -> str:
    operation = record.body.get("operation") if isinstance(record.body, Mapping) else None
    parts = (record.kind, operation and f"operation {operation}", record.tank and f"tank {record.tank}")
    return ", ".join([*filter(None, parts), record.time.isoformat(timespec="seconds")])


def _what_it_was(archive: Archive, sequence: int) -> str:
    try:
        record = archive.record(sequence)
    except StorageError:
        return ""
    return f" ({_description(record)})" if record else ""
