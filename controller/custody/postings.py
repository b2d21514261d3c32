"""Every change of a tank's mass, put in exactly one column.

A tank's period is a path through its sealed states. Each leg's change, less the metered flows in it, belongs
to the operation that was open, or else is unexplained. What is learnt later about an earlier period is posted
in the period in which it is learnt, as two entries that cancel, so a closed period never changes.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from calc.error_limits import limit_pct
from calc.rounding import round_half_up
from controller.custody.entries import Operation
from controller.custody.gauging import Gauging, Mark
from controller.custody.inventories import Inventory
from controller.custody.ledger import Ledger, mark_of
from controller.custody.operations import Closing, Opening, meter_error_t

Column = Literal[
    "received",
    "issued",
    "transferred_in",
    "transferred_out",
    "metered_in",
    "metered_out",
    "restated",
    "unexplained",
]


class Posting(NamedTuple):
    """`tonnes` is what it adds to the tank."""

    column: Column
    tonnes: float
    operation: int | None = None


@dataclass
class Leg:
    """`errors_t` are the terms that it adds to the limit of the unexplained column."""

    start: Gauging
    end: Gauging
    postings: list[Posting] = field(default_factory=list)
    errors_t: list[float] = field(default_factory=list)

    def move(self, tonnes: float, source: Column, target: Column, operation: int | None = None) -> None:
        self.postings += [Posting(source, -tonnes, operation), Posting(target, tonnes, operation)]


def legs_of(at_start: Ledger, at_end: Ledger, opening: Mark, closing: Mark) -> list[Leg]:
    """`opening` is a tank's last state in the books `at_start`, or its first after them."""
    # A voiding in a shift in which the tank was not measured waits for the next in which it is.
    at_start = at_start.with_voids_to_shift_of(opening.sequence)
    at_end = at_end.with_voids_to_shift_of(closing.sequence)
    path = _Path(at_end, opening, closing)
    for operation in path.operations:
        if operation.id < opening.sequence and _is_vouched_for(at_end, operation):
            for posting in _earlier_postings(at_start, operation.id, opening):
                if posting.column == "unexplained":
                    path.legs[-1].move(posting.tonnes, "restated", _column(operation), operation.id)
    for number in at_end.voided_since(at_start, opening.gauging.tank):
        for posting in _earlier_postings(at_start, number, opening):
            if posting.column not in ("unexplained", "restated"):
                path.legs[-1].move(posting.tonnes, posting.column, "unexplained")
    return path.legs


def _earlier_postings(at_start: Ledger, number: int, until: Mark) -> Iterator[Posting]:
    """What the periods before have booked to an operation."""
    for entry in at_start.standing(Opening, after=number - 1, before=min(number + 1, until.sequence)):
        earlier = at_start.as_of(number).last_mark(until.gauging.tank) if entry.body.after_the_fact else None
        for leg in _Path(at_start, earlier or mark_of(entry), until).legs:
            yield from (posting for posting in leg.postings if posting.operation == number)


class _Path:
    def __init__(self, ledger: Ledger, opening: Mark, closing: Mark) -> None:
        self._ledger, self._tank, self._opening, self._closing = (
            ledger,
            opening.gauging.tank,
            opening,
            closing,
        )
        self.operations = ledger.operations_between(self._tank, opening.sequence, closing.sequence)
        live = [operation for operation in self.operations if not operation.latest.after_the_fact]
        marks = self._marks(live)
        self.legs = [Leg(start.gauging, end.gauging) for start, end in pairwise(marks)]
        metered_t = self._post_flows(marks)
        running: Operation | None = None
        waiting = live[::-1]
        for leg, (start, end), leg_metered_t in zip(self.legs, pairwise(marks), metered_t, strict=True):
            if waiting and waiting[-1].id <= start.sequence:
                running = waiting.pop()
            if running and running.closing and running.closing.id <= start.sequence:
                running = None
            self._post_leg(leg, start, end, running, leg_metered_t)
        for operation in self.operations:
            if operation.closing and operation.closing.body.after_the_fact:
                self._post_after_the_fact(operation.id, operation.closing.body)

    def _marks(self, operations: list[Operation]) -> list[Mark]:
        """An inventory matters only inside an operation, which it splits between two shifts."""
        first, last = self._opening.sequence, self._closing.sequence
        inside: list[Mark | None] = []
        for operation in operations:
            closing = operation.closing
            inside += map(mark_of, [operation.opening, *operation.pauses, *([closing] if closing else [])])
            span = {"after": max(first, operation.id), "before": min(last, closing.id if closing else last)}
            inside += (
                entry.body.mark(entry.id, self._tank) for entry in self._ledger.standing(Inventory, **span)
            )
        between = sorted(mark for mark in inside if mark and first < mark.sequence < last)
        return [self._opening, *between, self._closing]

    def _post_flows(self, marks: list[Mark]) -> list[float]:
        """Gives what each leg has of them, for it to take out of its change."""
        archive, opening, last = self._ledger.archive, self._opening, self.legs[-1]
        metered_t = [0.0] * len(self.legs)
        for follows, number, mass_t in archive.flow_sums(
            self._tank, opening.sequence, self._closing.sequence
        ):
            column: Column = "metered_in" if mass_t > 0 else "metered_out"
            place = sum(mark.sequence <= follows for mark in marks[:-1]) - 1
            operation = self._ledger.operation(number) if number else None
            counted = operation and operation.closing and not operation.opening.void
            if (
                operation
                and counted
                and (operation.latest.after_the_fact or (place < 0 and not operation.left_open))
            ):
                # Reported late, and so far a part of that operation's change.
                last.postings += [Posting(column, mass_t), Posting(_column(operation), -mass_t, number)]
            elif place < 0:
                last.move(mass_t, "restated", column)
            else:
                self.legs[place].postings.append(Posting(column, mass_t))
                metered_t[place] += mass_t
        if opening.gauging.recollection:
            # The books begin with an operation that was sealed after the flows in it were booked.
            mass_t = archive.metered_t(self._tank, opening.gauging.time, last.end.time, opening.sequence)
            self.legs[0].postings.append(Posting("metered_in" if mass_t > 0 else "metered_out", mass_t))
            metered_t[0] += mass_t
        return metered_t

    def _post_leg(
        self, leg: Leg, start: Mark, end: Mark, operation: Operation | None, metered_t: float
    ) -> None:
        net_t = _mass_t(leg.end) - _mass_t(leg.start) - metered_t
        errors_t = [leg.start.own_error_t, leg.end.own_error_t, meter_error_t(metered_t)]
        if not (operation and self._accounts_for(operation, start, end, net_t, limit_pct(*errors_t))):
            leg.postings.append(Posting("unexplained", net_t, operation.id if operation else None))
            leg.errors_t += errors_t
            return
        leg.postings.append(Posting(_column(operation), net_t, operation.id))
        if operation.transfer == operation.id and operation.closing and operation.closing.id == end.sequence:
            transfer = self._ledger.transfer(operation.id)
            result, forgotten = transfer.result, transfer.issue.left_open or transfer.receipt.left_open
            if result and not result.explained and not forgotten:
                leg.move(result.difference_t, "transferred_out", "unexplained", operation.id)

    def _accounts_for(
        self, operation: Operation, start: Mark, end: Mark, net_t: float, limit_t: float
    ) -> bool:
        """A receipt explains no fall, and an issue that was forgotten explains nothing more.

        Release 1.0.0 had neither rule, and the shifts that it closed stay as it printed them.
        """
        if end.gauging.is_of_release_1:
            return True
        opening, closing, paused = operation.opening.body, operation.closing, operation.left_open
        forgotten = (paused and paused.id <= start.sequence) or opening.is_overdue_at(end.gauging)
        whole = closing and (start.sequence, end.sequence) == (operation.id, closing.id)
        if (not forgotten and (whole or operation.transfer)) or _is_vouched_for(self._ledger, operation):
            return True
        return net_t * opening.direction >= -limit_t and not (forgotten and opening.kind == "issue")

    def _post_after_the_fact(self, number: int, closing: Closing) -> None:
        """Its mass has been unexplained until now: in this period, or in part or whole in an earlier one."""
        start, column = self._opening.gauging, _COLUMNS[closing.kind, False]
        inside_t = closing.net_t
        if closing.after.time <= start.time:
            inside_t = 0
        elif closing.before.time < start.time:
            metered_t = self._ledger.archive.metered_t(self._tank, start.time, closing.after.time, number)
            inside_t = _mass_t(closing.after) - _mass_t(start) - metered_t
        leg = self.legs[-1]
        leg.postings += [
            Posting(column, closing.net_t, number),
            Posting("unexplained", -inside_t),
            Posting("restated", inside_t - closing.net_t),
        ]
        if inside_t:
            leg.errors_t += [closing.before.own_error_t, closing.after.own_error_t]


_COLUMNS: dict[tuple[str, bool], Column] = {
    ("receipt", False): "received",
    ("issue", False): "issued",
    ("receipt", True): "transferred_in",
    ("issue", True): "transferred_out",
}


def _column(operation: Operation) -> Column:
    return _COLUMNS[operation.latest.kind, operation.transfer is not None]


def _is_vouched_for(ledger: Ledger, operation: Operation) -> bool:
    """Whether a second account agrees with the whole of it: its waybill, or the other tank of a transfer."""
    if not operation.closing:
        return False
    witness = (
        ledger.transfer(operation.transfer).result
        if operation.transfer
        else operation.closing.body.comparison
    )
    return witness is not None and witness.explained


def _mass_t(state: Gauging) -> float:
    return round_half_up(state.mass_t or 0, 3)
