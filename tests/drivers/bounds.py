"""What docs/line.md promises of any line, checked on one that is drawn at random."""

import logging
from random import Random
from typing import NamedTuple

from tests.drivers.paper import PaperLine


class Ages(NamedTuple):
    level_s: float
    other_s: float
    feed_s: float


WITHOUT_THE_ALARM = Ages(4.5, 16.5, 3.0)
_LONGEST_START_S = 900


def draw(seed):
    """Any number of its devices but one may be doomed. Half of those are dead from the start."""
    chance = Random(seed)
    tanks = chance.randint(1, 24)
    paper = PaperLine(
        tanks,
        modules=chance.randint(1, min((tanks + 1) // 2, 4)),
        latency_s=chance.choice([0, 0.3, chance.uniform(0, 0.05), chance.uniform(0, 0.3)]),
        jitter_s=0.005,
        hold_s=chance.choice([0, 0, 1]),
    )
    doomed = chance.sample(paper.names, round(chance.random() ** 3 * (len(paper.names) - 1)))
    paper.dead = set(doomed[::2])
    paper.urgent_devices = set(chance.sample(paper.live("p") or [""], chance.randint(0, 1)))
    return paper, set(doomed)


def check(seed):
    """Returns the greatest ages while no alarm stood, and whether one did."""
    paper, doomed = draw(seed)
    logging.disable(logging.WARNING)
    try:
        with paper.running():
            _hear_everybody(paper, seed)
            paper.dead, died_s = doomed, paper.now_s
            oldest = _watch(paper, 30)
            _hear_everybody(paper, seed)
    finally:
        logging.disable(logging.NOTSET)
    assert all(age_s <= bound_s for age_s, bound_s in zip(oldest, WITHOUT_THE_ALARM, strict=True)), (
        seed,
        oldest,
    )
    blamed = [name for name in paper.live("pdwr") if any(at_s > died_s for at_s in paper.failed_s[name])]
    assert not blamed, f"seed {seed}: {blamed} are healthy, and were reported as failing"
    return oldest, bool(paper.overloads)


def _hear_everybody(paper, seed):
    """Nobody starves, alarm or no alarm."""
    since_s = paper.now_s
    while not all(paper.good_s[name][-1:] > [since_s] for name in paper.live("pdwr")):
        assert paper.now_s < since_s + _LONGEST_START_S, f"seed {seed}: somebody starves"
        paper.run(1)


def _watch(paper, duration_s):
    """So many may die at once that the line is called lost. Ages then count from its return."""
    groups = (
        (paper.good_s, paper.live("p")),
        (paper.good_s, paper.live("dw")),
        (paper.asked_s, paper.live("r")),
    )
    oldest, until_s, back_s = Ages(0, 0, 0), paper.now_s + duration_s, 0
    while paper.now_s < until_s:
        latest_s = [min((times_s[name][-1] for name in names), default=until_s) for times_s, names in groups]
        was_overloaded = paper.overload
        paper.line._turn()
        if paper.is_lost:
            back_s = paper.now_s
        elif not (was_overloaded or paper.overload):
            oldest = Ages(*map(max, oldest, (paper.now_s - max(at_s, back_s) for at_s in latest_s)))
    return oldest
