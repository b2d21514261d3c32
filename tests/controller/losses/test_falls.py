import math
import random

import pytest

from controller.losses.falls import FallWatch

STEP_S = 10


class Station:
    """A tank with 15 kg of noise. Its till reports each sale `delay_s` after the end, or never."""

    def __init__(self, delay_s, credit=0):
        self.now_s, self.mass_kg, self.delay_s = 0, 60_000.0, delay_s
        self.sold, self.alarms_s, self.random = [], [], random.Random(1)
        self.watch = FallWatch(credit, self.sales)

    def sales(self, since_s):
        return [(at_s, kg) for at_s, kg in self.sold if since_s < at_s <= self.now_s - self.delay_s]

    def run(self, seconds, kg_min=0, closed=False, wave_kg=0):
        for _ in range(seconds // STEP_S):
            self.now_s += STEP_S
            self.mass_kg -= kg_min * STEP_S / 60
            error_kg = self.random.gauss(0, 15) + wave_kg * math.sin(self.now_s)
            self.watch.take(self.now_s, self.mass_kg + error_kg, 70, closed)
            if self.watch.alarming:
                self.alarms_s.append(self.now_s)

    def trade(self, hours, kg_min=30, longest_s=120, rest_s=300):
        end_s = self.now_s + hours * 3600
        while self.now_s < end_s:
            seconds = self.random.randrange(longest_s // 3, longest_s, STEP_S)
            self.run(seconds, kg_min)
            self.sold.append((self.now_s, kg_min * seconds / 60))
            self.run(int(self.random.expovariate(1 / rest_s)))

    def minutes_to_alarm(self, kg_min, **conditions):
        assert not self.alarms_s
        self.run(1800, **conditions)
        start_s = self.now_s
        self.run(3000, kg_min, **conditions)
        return (self.alarms_s[0] - start_s) / 60 if self.alarms_s else math.inf


def test_a_metered_station_hears_of_a_theft_within_minutes_and_the_alarm_ends_after_it():
    station = Station(delay_s=20)
    station.trade(6)
    assert station.minutes_to_alarm(kg_min=40) < 7
    station.run(3 * 3600)
    assert not station.watch.alarming


@pytest.mark.parametrize("delay_s", [900, 86_400, math.inf])
def test_a_till_that_reports_late_or_never_gives_no_false_alarm(delay_s):
    station = Station(delay_s)
    for _ in range(2):
        station.trade(8)
        station.run(4 * 3600)
    assert not station.alarms_s


def test_a_long_loading_that_is_reported_at_its_end_gives_no_false_alarm():
    station = Station(delay_s=60)
    station.run(600)
    station.trade(8, kg_min=400, longest_s=1200, rest_s=3600)
    assert not station.alarms_s
    assert station.watch.credit > 0


def test_closed_hours_guard_a_tank_that_has_no_meters():
    station = Station(math.inf)
    station.trade(4)
    station.run(3600)
    assert station.minutes_to_alarm(kg_min=40, closed=True) < 7


@pytest.mark.parametrize(("unopened_hours", "guarded"), [(0, True), (4, False)])
def test_issues_guard_a_tank_only_where_operators_open_them(unopened_hours, guarded):
    station = Station(math.inf)
    station.trade(unopened_hours)
    station.watch.operate(station.now_s, is_issue=True)
    station.mass_kg -= 5000
    assert (station.minutes_to_alarm(kg_min=40) < 7) == guarded


def test_waves_are_no_fall():
    station = Station(0, credit=10)
    station.run(4 * 3600, wave_kg=400)
    assert not station.alarms_s
