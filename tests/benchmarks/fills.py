"""A seeded sweep on a manual clock: `python -m tests.benchmarks.fills [FAULTY HEALTHY DAYS]`.

Each case draws a tank, a way of gauging, a scan period, noise, waves, a dead band and a flow. A faulty fill
adds a failure at a random level, with a wiring under which docs/protection.md says that it is caught.
"""

import sys
from collections import Counter
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from controller.records.movements import Watch
from simulator.tank import Flow
from tests.support.yard import BY_LEVEL, CONTACT, SHAPES, SHARED, SWITCH, Yard, site_of

ALLOWED_MM = 25
WIRINGS = {
    "bare": {},
    "contact": {"pump_running": CONTACT},
    "rate": {"max_rate_mm_min": 600},
    "switch": {"high_level_switch": SWITCH},
    "sisters": {"pump_running": CONTACT, "tanks": 2} | SHARED,
}


def freeze(yard):
    yard.sensor.lie = yard.sensor.read()


def block(yard):
    yard.sensor.block()


def sink(yard):
    yard.sensor.block(yard.random.uniform(1, 6) / 60 * yard.per_mm)


def fall(yard):
    yard.sensor.gain = yard.random.uniform(0.2, 0.9)


def collapse(yard):
    yard.sensor.gain = 0


def die(yard):
    yard.dead.add("p1")


def read_heavy(yard):
    yard.depot.devices["d1"].sensors["density_kg_m3"].lie = yard.random.uniform(830, 880)


def lose_density(yard):
    yard.dead.add("d1")


def drift(yard):
    """Too slowly for any rule to see."""
    truth, began_s = yard.sensor.truth, yard.tank.age_s
    yard.sensor.truth = lambda: truth() - (yard.tank.age_s - began_s) * 0.3 * yard.per_mm


FAILURES = {
    freeze: ("contact", "sisters", "switch"),
    block: ("contact", "sisters", "switch"),
    sink: ("contact", "sisters", "switch"),
    "blocked beforehand": ("contact", "sisters", "switch"),
    fall: ("contact", "rate", "switch"),
    collapse: ("bare",),
    die: ("bare",),
    read_heavy: ("bare",),
    lose_density: ("bare",),
    drift: ("switch",),
}


@cache
def _site(folder, shape, wiring, by_level):
    place = folder / f"{shape}-{wiring}-{by_level}"
    return site_of(place, shape, **WIRINGS[wiring], **(BY_LEVEL if by_level else {}))


def _yard(folder, random, wiring, scans_s):
    """Waves whose period the scans keep step with look like a slow tide, so none is drawn."""
    shape = random.choice(list(SHAPES))
    site = _site(folder, shape, wiring, wiring != "sisters" and random.random() < 0.25)
    scan_s, period_s = random.choice(scans_s), random.uniform(2, 8)
    height_mm = random.choice([0, 0, random.uniform(3, 30), 30])
    roughness = {
        "noise_mm": random.choice([0, 0.1, random.uniform(0, 3), 3]),
        "dead_band_mm": random.choice([0, 0, random.uniform(1, 6), 6]),
        random.choice(["waves_mm", "splash_mm"]): height_mm,
        "period_s": period_s if scan_s < 1.5 else max(period_s, 3),
    }
    jitter = random.choice([0.02, 0.2, 0.8])
    yard = Yard(site, seed=random.random(), scan_s=scan_s, jitter=jitter, **roughness)
    yard.case = f"{shape} {site.tanks['1'].settings.method} {wiring} scan {scan_s} ±{jitter} {roughness}"
    return yard


def _fill(folder, random, wiring, seconds):
    """A yard that a tanker would bring to H0.95 in about so many seconds."""
    yard = _yard(folder, random, wiring, [0.05, 0.2, *[0.5] * 12, *[1] * 12, *[2] * 6])
    tank = yard.site.tanks["1"]
    trip_mm, area_m2 = tank.settings.trip_level_mm, tank.widest_m2
    m3_h = random.uniform(30, 600) if area_m2 > 100 else random.uniform(20, 20 + 3 * area_m2 + 40)
    yard.m3_h = m3_h
    shape = yard.tank.shape
    waves_mm = yard.tank.waves_mm + yard.tank.splash_mm
    yard.tank.level_mm = shape.level_mm(shape.volume_m3(trip_mm - waves_mm - 15) - m3_h * seconds / 3600)
    yard.tank.switch_mm = trip_mm
    yard.case += f" {m3_h:.0f} m³/h from {yard.tank.level_mm:.0f}"
    if wiring == "sisters":
        yard.depot.tanks["2"].draw = Flow(random.uniform(2, 30))
    yard.run(random.uniform(4, 20))
    return yard


def faulty_fill(folder, seed):
    """How far the level got over H0.95 with the permit on, and the case in words."""
    random = Random(f"faulty {seed}")
    failure = random.choice(list(FAILURES))
    wiring = random.choice(FAILURES[failure])
    is_early = failure == "blocked beforehand"
    yard = _fill(folder, random, wiring, random.uniform(40, 150))
    tank, shape = yard.site.tanks["1"], yard.tank.shape
    if is_early:
        # It is caught in time only with room for what comes during the wait.
        # A sister under high waves may be given four times as long to show a rise.
        wait_s = tank.stuck_wait_s * (4 if wiring == "sisters" and yard.tank.waves_mm > 10 else 1)
        room_m3 = yard.m3_h * wait_s / 3600 * random.uniform(1, 1.5)
        if wiring != "switch":
            yard.tank.level_mm = shape.level_mm(shape.volume_m3(tank.settings.trip_level_mm - 45) - room_m3)
            yard.run(30)
        block(yard)
    yard.fill(m3_h=yard.m3_h)
    if not is_early:
        at_mm = random.uniform(yard.tank.level_mm, tank.settings.trip_level_mm)
        yard.run(9000, until=lambda: yard.tank.level_mm >= at_mm or not yard.permit)
        if failure in (freeze, block, sink) and wiring != "switch":
            # Reckoning needs a flow to go by.
            yard.run(9000, until=lambda: not yard.permit or yard.view().rate_m3_h)
            yard.run(yard.scan_s * 2)
        yard.case += f" at {yard.tank.level_mm:.0f}"
        failure(yard)
    yard.run(9000, until=lambda: not yard.permit or yard.overfill_mm > 200)
    return yard.overfill_mm, f"{getattr(failure, '__name__', failure)} {yard.case}"


def healthy_fill(folder, seed):
    """What was raised without cause, and the case. The fill may pause or slow on its way to the trip."""
    random = Random(f"healthy {seed}")
    wiring = random.choice(list(WIRINGS))
    yard = _fill(folder, random, wiring, random.uniform(60, 200))
    tank = yard.site.tanks["1"]
    settings, course = tank.settings, random.choice(["straight", "paused", "slowed"])
    yard.tank.switch_mm += 60
    yard.fill(m3_h=yard.m3_h)
    yard.run(random.uniform(10, 60), until=lambda: not yard.permit)
    if course == "paused":
        yard.tank.tanker = None
        yard.run(random.uniform(5, 60))
        yard.fill(m3_h=yard.m3_h)
    elif course == "slowed" and yard.tank.level_mm < settings.trip_level_mm - 100:
        # Any nearer to H0.95, a flow that is cut cannot be told from a frozen sensor in time.
        yard.fill(m3_h=max(yard.m3_h * random.uniform(0.3, 0.7), 30 if tank.widest_m2 > 100 else 20))
    yard.run(9000, until=lambda: not yard.permit)
    yard.run(45)
    raised = Counter(yard.raised())
    # The first crest to reach a mark raises its alarm. It may come again once, if the waves are dying down.
    false = {kind for kind, count in raised.items() if kind not in ("high", "high_high") or count > 2}
    false |= set(yard.causes()) - {"high_high"}
    false |= set(yard.view().state.flags) - {"outside_method"}
    false |= {"early"} if yard.tank.level_mm < settings.trip_level_mm - 50 else set()
    false |= {"late"} if yard.overfill_mm > ALLOWED_MM else set()
    return false, f"{course} {yard.case} to {yard.tank.level_mm:.0f}"


def still_day(folder, seed, hours=24):
    """The trips, alarms and movements of a tank that only warms and cools, and the case."""
    random = Random(f"still {seed}")
    yard = _yard(folder, random, random.choice(["bare", "contact", "rate", "switch"]), [2])
    tank, watch, false = yard.site.tanks["1"], Watch(), Counter()
    yard.tank.level_mm = random.uniform(300, tank.settings.warn_level_mm * 0.95)
    yard.tank.daily_swing_c = 5
    for _ in range(round(hours * 360)):
        yard.run(9.5)
        snapshot = yard.protection.snapshot()
        if watch.observe(tank, snapshot.tanks["1"].state, snapshot.time, yard.clock.monotonic()):
            false["movement"] += 1
    false.update(event.details.get("alarm", event.kind) for event in yard.events.drain())
    return dict(false), yard.case


def main(faulty=2000, healthy=1000, days=30):
    with TemporaryDirectory() as name:
        folder, worst_mm, failed = Path(name), 0, Counter()
        for seed in range(faulty):
            over_mm, case = faulty_fill(folder, seed)
            worst_mm = max(worst_mm, over_mm)
            if over_mm > ALLOWED_MM:
                failed["faulty"] += 1
                print(f"  {seed}: {over_mm:.0f} mm over: {case}", flush=True)
        print(f"{faulty} faulty fills: {failed['faulty']} overfilled; at worst {worst_mm:.1f} mm over H0.95")
        for title, count, play in (("healthy fills", healthy, healthy_fill), ("still days", days, still_day)):
            for seed in range(count):
                false, case = play(folder, seed)
                if false:
                    failed[title] += 1
                    print(f"  {seed}: {false}: {case}", flush=True)
            print(f"{count} {title}: {failed[title]} with a false trip, alarm or movement", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
