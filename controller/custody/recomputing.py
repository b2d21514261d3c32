"""A custody record worked out again, from its own evidence and the settings that it names."""

import math
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from calc.message import Message, RefusedError, say
from calc.rounding import round_half_up
from config.problems import BadInputError
from controller.custody.bodies import Act, Body
from controller.custody.checks import BaseHeightCheck, TapeCheck
from controller.custody.entries import Entry, Operation
from controller.custody.gauging import Gauging
from controller.custody.inventories import Inventory
from controller.custody.ledger import BODIES, Ledger, body_of
from controller.custody.metered import Metered, weighed_t
from controller.custody.operations import Closing, Correction, Opening, Pause
from controller.records.archive import Archive
from controller.records.chain import Record
from controller.records.flows import flows_of

_HALF_A_KILOGRAM_T = 0.0005001


class Recomputer:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._site_at = lru_cache(maxsize=8)(archive.site_at)

    def difference(self, record: Record, body: Body) -> Message | None:
        try:
            again = self._again(record, body)
        except (RefusedError, BadInputError) as error:
            return say("it is refused: {reason}", reason=getattr(error, "message", str(error)))
        if isinstance(body, Act):
            again = again.model_copy(update={"act_number": body.act_number, "signer": body.signer})
        found = next(_differences(body.model_dump(), again.model_dump(), ""), None)
        return found or (self._misindexed(record) if isinstance(body, Metered) else None)

    def _again(self, record: Record, body: Body) -> Body:
        match body:
            case Closing():
                return self._closing(record, body)
            case Opening():
                return self._opening(body)
            case Correction():
                return self._correction(record, body)
            case Pause():
                return body.model_copy(update={"state": self._gauge(body.state)})
            case Metered():
                return _weighed_again(body)
            case Inventory():
                return body.model_copy(update={"tanks": tuple(map(self._gauge, body.tanks))})
        return self._check(body)

    def _opening(self, body: Opening) -> Opening:
        return Opening.of(body.kind, self._gauge(body.before), body.waybill, body.counterpart)

    def _closing(self, record: Record, body: Closing) -> Closing:
        # The opening's own record is the witness, unless it went with a damaged database.
        opened = self._archive.record(body.operation)
        witness = body_of(opened) if opened and opened.kind in BODIES else body
        opening: Opening = body
        metered_t = body.metered_t
        if opened and isinstance(witness, Opening):
            operation = Operation(Entry(opened, witness), Entry(record, body))
            opening, metered_t = witness, self._metered_t(operation, record, metered_t)
        left_open = "left_open" in body.flags
        again = Closing.after_opening(
            body.operation, self._opening(opening), self._gauge(body.after), left_open=left_open
        )
        return again.revised(body.waybill, metered_t)

    def _correction(self, record: Record, body: Correction) -> Correction:
        if not self._archive.record(body.operation):
            return body
        operation = Ledger(self._archive, record.sequence).operation(body.operation)
        revised = operation.latest.model_copy(update={"waybill": body.waybill})
        if closing := operation.result:
            revised = closing.revised(body.waybill, self._metered_t(operation, record, body.metered_t or 0))
        return Correction.of(body.operation, revised, body.reason)

    def _metered_t(self, operation: Operation, record: Record, sealed_t: float) -> float:
        """A sum taken in another order may fall on the other side of half a kilogram."""
        exact_t = Ledger(self._archive, record.sequence).metered_t(operation)
        return sealed_t if abs(exact_t - sealed_t) <= _HALF_A_KILOGRAM_T else round_half_up(exact_t, 3)

    def _check(self, body: Body) -> Body:
        match body:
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
        return sealed.recomputed(site)

    def _misindexed(self, record: Record) -> Message | None:
        sealed = flows_of(record)
        indexed = self._archive.flows_of_record(record)
        wrong = (flow.reference for flow in sealed if indexed.get(flow.reference) != flow)
        return next(
            (
                say("the table of flows has “{reference}” otherwise, or not at all", reference=reference)
                for reference in wrong
            ),
            None,
        )


def _weighed_again(body: Metered) -> Metered:
    entries = tuple(
        flow
        if flow.volume_l is None
        else flow.model_copy(update={"mass_t": weighed_t(flow.volume_l, flow.density_kg_m3 or 0)})
        for flow in body.entries
    )
    return body.model_copy(update={"entries": entries})


def _differences(stored: Any, again: Any, path: str) -> Iterator[Message]:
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
            yield say(
                "{field} is {stored}, and is recomputed as {again}",
                field=path.lstrip("."),
                stored=str(stored),
                again=str(again),
            )
