"""Booking what tills and meters report."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from calc.message import Message, say
from calc.rounding import round_half_up
from config.problems import BadInputError, Problem
from controller.conflict import ConflictError
from controller.custody.bodies import Body
from controller.custody.entries import Operation
from controller.custody.inventories import Inventory
from controller.custody.ledger import Ledger, states_of
from controller.custody.metered import Metered, MeteredFlow, weighed_t
from controller.custody.operations import Correction, Opening
from controller.custody.sealer import Sealer
from controller.records import history
from controller.records.flows import Flow, Source
from controller.records.samples import from_ms, to_ms

_RECENT = timedelta(seconds=30)
_TILL_AHEAD = timedelta(minutes=10)
_LARGEST_FLOW_TANKS = 100


@dataclass(frozen=True)
class Report:
    """A flow as reported, with one of its two amounts. An issue is negative. `row` is its place in a file."""

    reference: str
    time: datetime
    volume_l: float | None = None
    mass_t: float | None = None
    row: Message | None = None


@dataclass(frozen=True)
class Booked:
    """`repeated` had come before. Those in `differing` had other figures then, which stand."""

    accepted: int
    repeated: int
    differing: list[str]
    mass_t: float


class Metering:
    def __init__(self, sealer: Sealer) -> None:
        self._sealer = sealer

    def book(
        self,
        tank: str,
        reports: Sequence[Report],
        who: str | None,
        source: Source = "api",
        bookmarks: Mapping[str, object] | None = None,
    ) -> Booked:
        """All or none. A flow that falls in a closed operation corrects it, in the same write."""
        with self._sealer.turn() as ledger:
            if source == "api":
                self._check(tank, reports)
            known: dict[str, Flow | Report] = {}
            known |= ledger.archive.flows_by_reference(tank, {report.reference for report in reports})
            new = [report for report in reports if known.setdefault(report.reference, report) is report]
            differing = [r.reference for r in reports if not _same_amount(known[r.reference], r)]
            flows, corrections = self._placed(ledger, tank, new) if new else ([], [])
            if flows:
                bodies: list[Body] = [Metered(source=source, entries=tuple(flows)), *corrections]
                self._sealer.seal_together(who, lambda _: [(tank, body) for body in bodies], bookmarks)
        mass_t = round_half_up(sum(flow.mass_t for flow in flows), 3)
        return Booked(len(new), len(reports) - len(new), differing, mass_t)

    def _check(self, tank: str, reports: Sequence[Report]) -> None:
        sealer, problems = self._sealer, list[Problem]()
        latest = None if sealer.clock_doubtful else sealer.clock.now() + _TILL_AHEAD
        most_m3 = sealer.site.tanks[tank].table.full_m3 * _LARGEST_FLOW_TANKS
        for place, report in enumerate(reports):
            wrong: dict[str, Message] = {}
            if latest and report.time > latest:
                wrong["time"] = say("is in the future; check the till's clock and its time zone")
            for key, m3 in (("volume_l", (report.volume_l or 0) / 1000), ("mass_t", report.mass_t or 0)):
                if abs(m3) > most_m3:
                    wrong[key] = say("is over a hundred times what the tank holds; check the unit")
            problems += (
                Problem("", report.row or f"entries[{place + 1}].{key}", why) for key, why in wrong.items()
            )
        if problems:
            raise BadInputError(*problems)

    def _placed(
        self, ledger: Ledger, tank: str, reports: Sequence[Report]
    ) -> tuple[list[MeteredFlow], list[Correction]]:
        earliest = min(report.time for report in reports)
        marks, operations = self._since(ledger, tank, earliest)
        densities = self._densities(ledger, tank, reports)
        flows, late_t = [], dict[int, float]()
        for report in reports:
            time = from_ms(to_ms(report.time))
            follows = next((number for number, sealed in marks if sealed is None or sealed <= time), 0)
            operation = next((found for found in operations if _spans(found, follows, time)), None)
            density_kg_m3 = densities.get(report.reference)
            flow = MeteredFlow(
                reference=report.reference,
                time=time,
                volume_l=report.volume_l,
                density_kg_m3=density_kg_m3,
                mass_t=report.mass_t or weighed_t(report.volume_l or 0, density_kg_m3 or 0),
                follows=follows,
                operation=operation.id if operation else None,
            )
            flows.append(flow)
            if operation:
                late_t[operation.id] = late_t.get(operation.id, 0) + flow.mass_t
        corrections = []
        for operation in operations:
            if (closing := operation.result) and operation.id in late_t:
                metered_t = round_half_up(ledger.metered_t(operation) + late_t[operation.id], 3)
                corrections.append(
                    Correction.of(operation.id, closing.revised(closing.waybill, metered_t), None)
                )
        return flows, corrections

    def _since(
        self, ledger: Ledger, tank: str, earliest: datetime
    ) -> tuple[list[tuple[int, datetime | None]], list[Operation]]:
        """The tank's sealed states back to that time, newest first, and its operations among them.

        A stamp that cannot be trusted is `None`, and no flow is placed before that state.
        """
        sealer, marks, numbers = self._sealer, list[tuple[int, datetime | None]](), list[int]()
        now, doubtful = sealer.clock.now(), sealer.clock_doubtful
        for entry in ledger.with_states(tank):
            if not isinstance(entry.body, Inventory):
                numbers.append(getattr(entry.body, "operation", entry.id))
            if isinstance(entry.body, Opening) and entry.body.after_the_fact:
                continue
            sealed = from_ms(to_ms(entry.record.time))
            trusted = not (doubtful or sealed > now or any(s.clock_doubtful for s in states_of(entry.body)))
            marks.append((entry.id, sealed if trusted else None))
            if not trusted or sealed <= earliest:
                break
        # One that was open through the last of those states has no record among them.
        if marks and (running := ledger.as_of(marks[-1][0]).open_operation(tank)):
            numbers.append(running.id)
        operations = map(ledger.operation, dict.fromkeys(numbers))
        return marks, [operation for operation in operations if not operation.opening.void]

    def _densities(self, ledger: Ledger, tank: str, reports: Iterable[Report]) -> dict[str, float]:
        """For those given in litres: the tank's density at the time, or else the nearest known."""
        times = {report.reference: report.time for report in reports if report.mass_t is None}
        if not times:
            return {}
        snapshot = self._sealer.protection.snapshot()
        known: list[tuple[datetime, float]] = []
        if (first := min(times.values())) < snapshot.time - _RECENT:
            points = ledger.archive.history(tank, first - _RECENT, max(times.values()), history.MAX_POINTS)
            known += ((p.time, density) for p in points if (density := p.mean["density_kg_m3"]))
        state = snapshot.tanks[tank].state
        if density := state.density_kg_m3 if "density_lost" not in state.flags else None:
            known.append((snapshot.time - _RECENT, density))
        if not known:
            mark = ledger.last_mark(tank)
            if not (density := (mark and mark.gauging.density_kg_m3) or state.density_kg_m3):
                raise ConflictError(
                    say("The tank's density is not known yet; give mass_t, or send these later")
                )
            known.append((snapshot.time, density))
        known.sort()
        places = {name: bisect_right(known, time, key=lambda pair: pair[0]) for name, time in times.items()}
        return {name: round(known[max(place - 1, 0)][1], 3) for name, place in places.items()}


def _spans(operation: Operation, follows: int, time: datetime) -> bool:
    closing = operation.closing
    if closing and closing.body.after_the_fact:
        return to_ms(closing.body.before.time) < to_ms(time) <= to_ms(closing.body.after.time)
    return operation.id <= follows and (closing is None or follows < closing.id)


def _same_amount(first: Flow | Report, again: Report) -> bool:
    return first.volume_l == again.volume_l and again.mass_t in (None, first.mass_t)
