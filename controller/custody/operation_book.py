"""Opening, closing and correcting operations and transfers."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

from calc.message import Message, say
from calc.rounding import round_half_up
from config.problems import BadInputError, Problem
from controller.conflict import ConflictError
from controller.custody.after_the_fact import recalled_states
from controller.custody.dips import Dip
from controller.custody.entries import Operation, Transfer
from controller.custody.gauging import Gauging
from controller.custody.ledger import Ledger
from controller.custody.open_operations import OpenOperations, has_moved
from controller.custody.operations import Closing, Correction, Kind, Opening, Waybill
from controller.custody.sealer import Sealer
from controller.custody.totalizers import Totalizers
from controller.records.database import StorageError

_HELD_S = 300.0


class OperationBook:
    def __init__(self, sealer: Sealer, totalizers: Totalizers, running: OpenOperations) -> None:
        self._sealer, self._totalizers, self._running = sealer, totalizers, running
        self._held: dict[int, tuple[str, float, list[Closing]]] = {}

    def open(self, tank: str, kind: Kind, waybill: Waybill, who: str, dip: Dip | None = None) -> Operation:
        with self._sealer.turn() as ledger:
            self._make_ready(ledger, tank)
            return self._open(ledger, who, Opening.of(kind, self._sealer.gauge(tank, dip), waybill))[0]

    def open_transfer(self, source: str, target: str, who: str, dips: Mapping[str, Dip]) -> Transfer:
        with self._sealer.turn() as ledger:
            self._make_ready(ledger, source, target)
            out, into = self._gauge([source, target], dips)
            sides = (
                Opening.of("issue", out, Waybill(), target),
                Opening.of("receipt", into, Waybill(), source),
            )
            return Transfer(*self._open(ledger, who, *sides))

    def close(
        self, number: int, waybill: Waybill, who: str, dip: Dip | None = None, held: str | None = None
    ) -> Operation:
        """What `waybill` leaves out stays as it was. `held` is the token that `hold` gave."""
        with self._sealer.turn() as ledger:
            operation = ledger.operation(number)
            if operation.transfer:
                raise ConflictError(
                    say(
                        "This is one side of a transfer; close transfer {id} as a whole",
                        id=operation.transfer,
                    )
                )
            (closing,) = self._closings(ledger, [operation], {operation.tank: dip} if dip else {}, held)
            self._close(who, closing.completed_by(waybill))
            return ledger.operation(number)

    def close_transfer(
        self, number: int, who: str, dips: Mapping[str, Dip], held: str | None = None
    ) -> Transfer:
        with self._sealer.turn() as ledger:
            transfer = ledger.transfer(number)
            self._close(who, *self._closings(ledger, [transfer.issue, transfer.receipt], dips, held))
            return ledger.transfer(number)

    def hold(self, number: int, dips: Mapping[str, Dip]) -> tuple[str, list[Closing]]:
        """What closing would seal now, and a token with which exactly that is sealed once a person agrees."""
        with self._sealer.turn() as ledger:
            sides = ledger.sides(ledger.operation(number))
            closings, token = self._closings(ledger, sides, dips, None), secrets.token_hex(8)
            now_s = self._sealer.clock.monotonic()
            self._held = {key: held for key, held in self._held.items() if now_s - held[1] < _HELD_S}
            self._held[sides[0].id] = token, now_s, closings
            return token, closings

    def seal_after_the_fact(
        self, tank: str, kind: Kind, waybill: Waybill, opened_at: datetime, closed_at: datetime, who: str
    ) -> Operation:
        with self._sealer.turn() as ledger:
            before, after = recalled_states(self._sealer, ledger, tank, opened_at, closed_at)
            opening = self._sealer.numbered(Opening.of(kind, before, waybill), ledger)
            metered_t = round_half_up(ledger.archive.metered_t(tank, opened_at, closed_at, ledger.before), 3)
            opened, closed = self._sealer.seal_together(
                who,
                lambda first: [
                    (tank, opening),
                    (tank, Closing.after_opening(first, opening, after, metered_t)),
                ],
            )
            return Operation(opened, closed)

    def correct(self, number: int, change: Callable[[Waybill], Waybill], reason: str, who: str) -> Operation:
        with self._sealer.turn() as ledger:
            operation = ledger.operation(number)
            if operation.opening.void:
                raise ConflictError(say("This record is voided already"))
            latest, closing = operation.latest, operation.result
            if (waybill := change(latest.waybill)) == latest.waybill:
                why = say(
                    "nothing differs from the record; give the waybill's number, counterparty or mass anew"
                )
                raise BadInputError(Problem("", "waybill_mass_t", why))
            revised = (
                closing.revised(waybill, closing.metered_t)
                if closing
                else latest.model_copy(update={"waybill": waybill})
            )
            self._sealer.seal(Correction.of(number, revised, reason), operation.tank, who)
            self._running.follow_up(operation.tank)
            return ledger.operation(number)

    def _make_ready(self, ledger: Ledger, *tanks: str) -> None:
        for tank in tanks:
            if running := ledger.open_operation(tank):
                raise ConflictError(
                    say(
                        "Operation No. {number} is open on this tank; close or void it first",
                        number=running.act_number,
                    )
                )
        self._totalizers.read(book_for=tanks)

    def _gauge(self, tanks: Sequence[str], dips: Mapping[str, Dip]) -> list[Gauging]:
        for stranger in dips.keys() - set(tanks):
            why = say("is not a tank of this operation")
            raise BadInputError(Problem("", f"manual.{stranger}", why))
        snapshot = self._sealer.protection.snapshot()
        return [
            self._sealer.gauge(
                tank, dips.get(tank), snapshot, field=f"manual.{tank}" if tanks[1:] else "manual"
            )
            for tank in tanks
        ]

    def _open(self, ledger: Ledger, who: str, *openings: Opening) -> list[Operation]:
        numbered = [(opening.before.tank, self._sealer.numbered(opening, ledger)) for opening in openings]
        # Told first, so that the watch for unrecorded movements stands down in the same write.
        for tank, _ in numbered:
            self._sealer.recorder.set_operation_open(tank, True)
        try:
            operations = list(map(Operation, self._sealer.seal_together(who, lambda _: numbered)))
        except StorageError:
            for tank, _ in numbered:
                self._running.tell(tank, None)
            raise
        for operation in operations:
            self._running.tell(operation.tank, operation)
        return operations

    def _closings(
        self, ledger: Ledger, sides: Sequence[Operation], dips: Mapping[str, Dip], held: str | None
    ) -> list[Closing]:
        if not sides[0].is_open:
            raise ConflictError(say("This operation is closed or voided already"))
        tanks = [side.tank for side in sides]
        if not self._sealer.site.tanks.keys() >= set(tanks):
            raise ConflictError(say("This tank is no longer in the site file; void the operation"))
        if held:
            return self._still_held(ledger, sides, held)
        self._totalizers.read(book_for=tanks)
        return [closing_now(ledger, *pair) for pair in zip(sides, self._gauge(tanks, dips), strict=True)]

    def _still_held(self, ledger: Ledger, sides: Sequence[Operation], token: str) -> list[Closing]:
        kept, held_s, closings = self._held.get(sides[0].id, ("", 0, []))
        if kept != token or self._sealer.clock.monotonic() - held_s > _HELD_S:
            raise ConflictError(_STALE)
        for side, closing in zip(sides, closings, strict=True):
            shown, mark = closing.after, ledger.last_mark(side.tank)
            moved = not shown.dip and has_moved(shown, self._sealer.gauge(side.tank))
            overtaken = mark is not None and mark.sequence > side.id and mark.gauging.time > shown.time
            if moved or overtaken or closing_now(ledger, side, shown) != closing:
                raise ConflictError(_STALE)
        return closings

    def _close(self, who: str, *closings: Closing) -> None:
        self._sealer.seal_together(who, lambda _: [(closing.after.tank, closing) for closing in closings])
        for closing in closings:
            self._running.tell(closing.after.tank, None)


_STALE: Message = say("The tank has changed since that figure was shown; look at the new one")


def closing_now(ledger: Ledger, operation: Operation, after: Gauging, waiting_t: float = 0) -> Closing:
    """What would be sealed with this state. `waiting_t` has been counted by meters, and is not booked yet."""
    left_open = operation.left_open is not None or operation.latest.is_overdue_at(after)
    metered_t = round_half_up(ledger.metered_t(operation) + waiting_t, 3)
    return Closing.after_opening(operation.id, operation.latest, after, metered_t, left_open=left_open)
