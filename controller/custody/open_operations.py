"""The operations that are open now: told to protection and the panel, and watched for being forgotten."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from calc.error_limits import limit_pct
from controller.custody.entries import Operation
from controller.custody.gauging import Gauging
from controller.custody.ledger import Ledger
from controller.custody.operations import LONGEST_OPERATION, Kind, Pause
from controller.custody.sealer import Sealer
from controller.custody.totalizers import Totalizers
from controller.records.database import StorageError

_DELIVERED_SHARE = 0.02
_STOPPED_S = 30.0
_PAUSE_S = 600.0
"""How long after the settling time a receipt's tank counts as at rest."""


@dataclass(frozen=True)
class Running:
    """An open operation. `counterpart` is the other tank of a transfer."""

    id: int
    act_number: int
    kind: Kind
    since: datetime
    opening_t: float | None
    waybill_t: float | None
    counterpart: str | None
    left_open: bool


class OpenOperations:
    """`by_tank` is replaced whole, so any thread may read it without waiting."""

    def __init__(self, sealer: Sealer, totalizers: Totalizers) -> None:
        self.by_tank: Mapping[str, Running] = {}
        self._expected: dict[str, bool] = {}
        self._sealer, self._totalizers = sealer, totalizers

    def tell(self, tank: str, operation: Operation | None) -> None:
        running = {name: found for name, found in self.by_tank.items() if name != tank}
        if operation:
            latest = operation.latest
            running[tank] = Running(
                id=operation.id,
                act_number=operation.act_number,
                kind=latest.kind,
                since=operation.opening.record.time,
                opening_t=latest.before.mass_t,
                waybill_t=latest.waybill.mass_t,
                counterpart=latest.counterpart,
                left_open=operation.left_open is not None,
            )
        self.by_tank = running
        self._expect_rise(tank)
        self._sealer.recorder.set_operation_open(tank, operation is not None and not operation.left_open)

    def watch_deliveries(self) -> None:
        if self.by_tank:
            with self._sealer.turn():
                for tank in self.by_tank:
                    self._expect_rise(tank)

    def follow_up(self, tank: str) -> None:
        """After a record is sealed, so a failure here must not look like a failure to seal it."""
        if tank in self._sealer.site.tanks:
            with suppress(StorageError):
                self.tell(tank, Ledger(self._sealer.recorder).open_operation(tank))

    def review(self, ledger: Ledger, tank: str) -> None:
        operation = ledger.open_operation(tank)
        if operation and self._pause(operation):
            self._totalizers.read(book_for=[tank])
            if pause := self._pause(operation):
                self._sealer.seal(pause, tank, None)
                operation = ledger.operation(operation.id)
        self.tell(tank, operation)

    def _expect_rise(self, tank: str) -> None:
        """A level that stands during a receipt is stuck, unless all that was sent has arrived."""
        running, protection = self.by_tank.get(tank), self._sealer.protection
        expected = running is not None and running.kind == "receipt" and not self._has_arrived(tank, running)
        if self._expected.get(tank) != expected:
            self._expected[tank] = expected
            protection.set_receipt_open(tank, expected)

    def _has_arrived(self, tank: str, receipt: Running) -> bool:
        """The waybill's mass, or in a transfer, what has left the other tank if that stands too."""
        if not (receipt.waybill_t or receipt.counterpart):
            return False
        views = self._sealer.protection.snapshot().tanks
        sent_t, slack_t = receipt.waybill_t or 0, 0.0
        if source := receipt.counterpart:
            view, issue = views.get(source), self.by_tank.get(source)
            if not (view and issue and view.state.mass_t is not None and view.still_s >= _STOPPED_S):
                return False
            sent_t = (issue.opening_t or 0) - view.state.mass_t
            slack_t = view.state.mass_t * (view.state.mass_error_pct or 0) / 100
        received_t = (views[tank].state.mass_t or 0) - (receipt.opening_t or 0)
        return abs(received_t - sent_t) <= max(sent_t * _DELIVERED_SHARE, slack_t)

    def _pause(self, operation: Operation) -> Pause | None:
        """The record that is due, if the operation has been forgotten or its receipt has come to rest."""
        settings, opening = self._sealer.site.settings, operation.latest
        state = self._sealer.gauge(operation.tank)
        if state.mass_t is None or state.quality == "bad":
            return None
        open_s = LONGEST_OPERATION.total_seconds()
        if not (state.clock_doubtful or opening.before.clock_doubtful):
            open_s = (state.time - opening.before.time).total_seconds()
        idle = min(state.still_s, open_s) >= settings.books.left_open_h * 3600
        if not operation.left_open and (idle or opening.is_overdue_at(state)):
            return Pause(operation=operation.id, state=state, left_open=True)
        last = operation.pauses[-1].body.state if operation.pauses else opening.before
        at_rest = state.still_s >= settings.site.settling_time_s + _PAUSE_S
        if opening.kind == "receipt" and at_rest and has_moved(last, state):
            return Pause(operation=operation.id, state=state, left_open=operation.left_open is not None)
        return None


def has_moved(earlier: Gauging, later: Gauging) -> bool:
    """By more than the two states' errors explain."""
    if earlier.mass_t is None or later.mass_t is None:
        return False
    return abs(later.mass_t - earlier.mass_t) > limit_pct(earlier.own_error_t, later.own_error_t)
