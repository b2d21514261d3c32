"""Random weeks at a depot, whose books are held against what really went into and out of its tanks.

python -m tests.benchmarks.weeks [COUNT]
"""

import random
import sys
import tempfile
from collections import Counter
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from controller.custody.dips import Dip
from controller.custody.inventories import Inventory, last_shift_end
from controller.custody.operations import Opening, Waybill
from tests.controller.custody.depot import Depot
from tests.support.web import bench_with

HOUR_S = 3600
TONNES_MM = 0.0084
ROUNDING_T = 0.02
"""Far inside the limits that the balance itself states, which reach 0.3 t in a week."""


class Week:
    """`truth` has, for each tank, the tonnes that came `in`, went `out`, and are `unexplained` by any act."""

    def __init__(self, folder, seed):
        self.rng = random.Random(seed)
        self.depot = Depot(bench_with(folder, tanks=2))
        self.book, self.clock = self.depot.custody.operations, self.depot.clock
        self.truth = {tank: Counter() for tank in self.depot.bench.tanks}
        self.closed_shifts = {}
        self.later = []
        self.counts = Counter()
        self.wrong_by_s = 0
        self.pass_time(8 * HOUR_S + 60)
        self.start = self.shift_ends()[0]

    def run(self, days=7):
        """Every kind of event comes once before any comes again."""
        events = [getattr(self, name) for name in dir(self) if name.startswith("event_")]
        ends_s, deck = self.clock.monotonic() + days * 24 * HOUR_S, []
        while deck or self.clock.monotonic() < ends_s:
            deck = deck or self.rng.sample(events, len(events))
            event = deck.pop()
            event(self.rng.choice(sorted(self.truth)))
            self.counts[event.__name__] += 1
            self.pass_time(self.rng.uniform(0.1, 8) * HOUR_S)
            if self.later and self.rng.random() < 0.5:
                self.later.pop(0)()
        for deed in self.later:
            deed()
        self.set_clock(0)
        self.pass_time(28 * HOUR_S)
        self.check()

    # What happens.

    def event_operation(self, tank):
        kind, change_mm = self.plan(tank)
        number = self.depot.open(kind, tank, mass_t=abs(change_mm) * TONNES_MM * 1000)
        self.move(tank, change_mm)
        self.sell(tank, late=False)
        self.pass_time(self.rng.uniform(0, 1.5) * HOUR_S)
        self.depot.close(number)
        right = Waybill(mass_t=round(abs(change_mm) * TONNES_MM, 3))
        self.later.append(lambda: self.correct(number, right))

    def event_sales(self, tank):
        self.sell(tank, late=True)

    def event_transfer(self, _):
        source, target = sorted(self.truth, key=lambda tank: -self.level_mm(tank))
        moved_mm = min(self.level_mm(source) - 400, 2100 - self.level_mm(target), 500)
        number = self.book.open_transfer(source, target, "Ivanov", {}).id
        self.move(source, -max(moved_mm, 0))
        self.move(target, max(moved_mm, 0))
        self.pass_time(self.rng.uniform(0, 1.5) * HOUR_S)
        assert self.book.close_transfer(number, "Ivanov", {}).result.explained

    def event_theft(self, tank):
        before_t = self.account(tank).difference_t
        self.move(tank, -60, "unexplained")
        self.counts["thefts"] += 1
        assert self.account(tank).difference_t - before_t == pytest.approx(-60 * TONNES_MM, abs=ROUNDING_T)

    def event_forgotten(self, tank):
        kind, change_mm = self.plan(tank)
        number = self.depot.open(kind, tank)
        self.move(tank, change_mm)
        self.pass_time(self.rng.uniform(3.1, 30) * HOUR_S, most_s=HOUR_S * 3)
        self.event_theft(tank)
        self.pass_time(self.rng.uniform(0, 12) * HOUR_S)
        assert "left_open" in self.depot.close(number).flags

    def event_voided(self, tank):
        kind, change_mm = self.plan(tank)
        number = self.depot.open(kind, tank)
        self.move(tank, change_mm, "unexplained")
        self.depot.close(number)
        self.later.append(lambda: self.depot.custody.void(number, [Opening], "a mistake", "Ivanov"))

    def event_unopened(self, tank):
        self.set_clock(0)
        self.pass_time(4 * HOUR_S)
        kind, change_mm = self.plan(tank)
        opened_at = self.depot.sample(3, tank)
        self.move(tank, change_mm)
        closed_at = self.depot.sample(3, tank)
        self.pass_time(self.rng.uniform(0, 10) * HOUR_S)
        self.book.seal_after_the_fact(tank, kind, Waybill(), opened_at, closed_at, "Ivanov")

    def event_dead_sensor(self, tank):
        kind, change_mm = self.plan(tank)
        self.depot.bench.tanks[tank].says = {"pressure_mbar": None}
        self.pass_time(self.rng.uniform(0.1, 14) * HOUR_S)
        number = self.book.open(tank, kind, Waybill(), "Ivanov", self.dip(tank)).id
        self.move(tank, change_mm)
        self.book.close(number, Waybill(), "Ivanov", self.dip(tank))
        self.depot.bench.tanks[tank].says = {}
        self.depot.wait(5)

    def event_clock(self, _):
        self.set_clock(self.rng.choice([-3 * HOUR_S, 2 * HOUR_S, 3 * 365 * 24 * HOUR_S + 5 * HOUR_S]))
        self.check_closed_shifts()

    def event_power_cut(self, _):
        behind_s = self.rng.choice([0, 3 * HOUR_S]) if not self.wrong_by_s else 0
        self.clock.jump(-behind_s)
        self.wrong_by_s -= behind_s
        self.depot.restart(after_s=self.rng.uniform(10, HOUR_S))
        self.book = self.depot.custody.operations
        self.depot.wait(5)

    # The parts of those.

    def level_mm(self, tank):
        return self.depot.bench.tanks[tank].level_mm

    def dip(self, tank):
        return Dip(level_mm=self.level_mm(tank), temperature_c=20, density_kg_m3=840)

    def plan(self, tank):
        change_mm = self.rng.randrange(300, 600)
        return ("receipt", change_mm) if self.level_mm(tank) < 1500 else ("issue", -change_mm)

    def move(self, tank, change_mm, column=None):
        """With scans on both sides, or the estimator would take the steps for the sensor's noise."""
        self.depot.bench.run(8, step_s=1)
        self.depot.bench.tanks[tank].level_mm += change_mm
        self.truth[tank][column or ("in" if change_mm > 0 else "out")] += change_mm * TONNES_MM
        self.depot.bench.run(3, step_s=1)
        self.depot.wait(1)

    def sell(self, tank, late):
        """The till keeps the true time, and may send a sale late, and twice."""
        sold_mm, reference = self.rng.randrange(10, 50), f"sale {self.clock.monotonic()}"
        self.move(tank, -sold_mm)
        time = self.clock.now() - timedelta(seconds=max(self.wrong_by_s, 0) * late)

        def send():
            self.depot.meter(-sold_mm * 10, tank, min(time, self.clock.now()), reference)

        if not late or self.wrong_by_s:
            send()
        self.later.append(send)

    def correct(self, number, waybill):
        assert self.book.correct(number, lambda _: waybill, "kilograms", "Ivanov").latest.comparison.explained

    def set_clock(self, wrong_by_s):
        self.clock.jump(wrong_by_s - self.wrong_by_s)
        self.wrong_by_s = wrong_by_s
        self.depot.wait(1)

    def pass_time(self, seconds, most_s=12 * HOUR_S):
        """In long steps, which stop just after each shift's end."""
        site, ends_s = self.depot.bench.site, self.clock.monotonic() + seconds
        while (left_s := ends_s - self.clock.monotonic()) > 0.001:
            now = self.clock.now()
            shift_left_s = (last_shift_end(site, now) - now).total_seconds() + 12 * HOUR_S + 70
            self.depot.wait(min(left_s, shift_left_s, most_s))
            if shift_left_s <= min(left_s, most_s):
                self.note_closed_shift()

    # What must hold.

    def shift_ends(self):
        ledger = self.depot.custody.ledger()
        taken = ledger.entries(Inventory, newest_first=False)
        return [entry.body.shift_end for entry in taken if not ledger.timeline.was_ahead(entry.id)]

    def account(self, tank):
        return next(account for account in self.depot.balance(self.start).tanks if account.tank == tank)

    def note_closed_shift(self):
        span = tuple(self.shift_ends()[-2:])
        if len(span) == 2 and span not in self.closed_shifts and self.wrong_by_s < 24 * HOUR_S:
            self.closed_shifts[span] = self.depot.balance(*span)

    def check_closed_shifts(self):
        for span, balance in self.closed_shifts.items():
            assert self.depot.balance(*span) == balance, span

    def check(self):
        self.check_closed_shifts()
        self.counts["closed shifts"] = len(self.closed_shifts)
        shifts = [
            self.closed_shifts.get(span) or self.depot.balance(*span) for span in pairwise(self.shift_ends())
        ]
        for tank, truth in self.truth.items():
            whole = self.account(tank)
            expected = (self.level_mm(tank) * TONNES_MM, truth["in"], -truth["out"], truth["unexplained"])
            expected = pytest.approx(expected, abs=ROUNDING_T)
            assert (whole.closing_t, whole.receipts_t, whole.issues_t, whole.difference_t) == expected
            accounts = [account for shift in shifts for account in shift.tanks if account.tank == tank]
            summed = (
                accounts[-1].closing_t,
                sum(account.receipts_t for account in accounts),
                sum(account.issues_t for account in accounts),
                sum((account.difference_t or 0) + account.restated_t for account in accounts),
            )
            assert summed == expected, (summed, expected)
        numbers = [entry.act_number for entry in self.depot.custody.ledger().entries(Opening)]
        assert set(numbers) == set(range(1, numbers[0] + 1))
        self.depot.verify()


def run_week(folder, seed, days=7):
    """The counts of what happened in it."""
    week = Week(folder, seed)
    try:
        week.run(days)
    finally:
        week.depot.stop()
    return week.counts


if __name__ == "__main__":
    count, total = int(sys.argv[1]) if sys.argv[1:] else 50, Counter()
    for number in range(count):
        with tempfile.TemporaryDirectory() as place:
            try:
                total += run_week(Path(place), number)
            except Exception:
                print(f"The week with seed {number} failed")
                raise
    print(f"{count} weeks, all accounted for:", ", ".join(f"{name} {n}" for name, n in sorted(total.items())))
