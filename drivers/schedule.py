"""Whose turn it is on the line. There is no I/O here, and the time is an argument."""

import math
from collections.abc import Sequence
from enum import IntEnum, auto

from drivers.budget import Demand, ModuleCost, Periods, share_out
from drivers.job import Job, Kind, Standing
from drivers.relay import RelayModule
from drivers.reply_times import USUAL_HOLD_S

_WATCHDOG_MARGIN_S = 0.3
# After a missed reply, what it held up gets this long, or as long as the miss took, before the next risk.
_CATCHING_UP_S = 0.35
# A silent device is asked twice, and then the line gets twice as long for those that answer.
_REST_PER_SILENT_TRY = 6
_SILENCE_REMEMBERED_S = 20.0


class Lane(IntEnum):
    """Jobs in a lane take turns, and lanes share the line by weight. The order here settles ties."""

    URGENT = auto()
    RELAY = auto()
    LEVEL = auto()
    FIRST_READ = auto()
    OTHER = auto()
    SILENT = auto()


_LANES = {Kind.URGENT: Lane.URGENT, Kind.RELAY: Lane.RELAY, Kind.LEVEL: Lane.LEVEL, Kind.OTHER: Lane.OTHER}
# `LEVEL` and `OTHER` weigh 1 together. The budget splits that, and weighs `RELAY` against them.
_WEIGHTS = {Lane.URGENT: 4.0, Lane.FIRST_READ: 1.0, Lane.SILENT: 1 / 6}
_LEAST_WEIGHTS = {Lane.RELAY: 0.4, Lane.LEVEL: 0.05, Lane.OTHER: 0.05}
# Urgent reads go first as long as they are no further than this ahead of their share, in virtual seconds.
_URGENT_CREDIT = 0.25

Due = list[tuple[Job, Standing]]


class Schedule:
    """Start-time fair queueing between the lanes, so that none can starve another at any latency.

    Three things go out of turn: a frame to a module whose watchdog is near its end, a second try at a device
    that has just missed a reply, and after a miss behind a gateway, a frame that shows the line to be alive.
    """

    def __init__(self, scan_period_s: float, modules: Sequence[RelayModule], is_gateway: bool) -> None:
        self.next_s = -math.inf
        self._scan_period_s = scan_period_s
        self._modules = modules
        self._is_gateway = is_gateway
        self._weights = _WEIGHTS | dict.fromkeys(_LEAST_WEIGHTS, 0.5)
        # In virtual time, which passes for a lane by the cost of its frames over its weight.
        self._finished = dict.fromkeys(Lane, 0.0)
        self._started = 0.0
        self._lane: Lane | None = None
        self._missed_lane: Lane | None = None
        self._just_missed = False
        self._missed_s = self._caught_up_s = self._silent_from_s = -math.inf
        self._feeding_since_s = math.inf
        self._silent = 0.0

    def budget(self, jobs: Sequence[Job], now_s: float) -> tuple[Demand, Periods] | None:
        """Share the line out anew, once something has been measured. The rest is taken to cost as much."""
        known_s = [job.frame_s for job in jobs if job.frame_s]
        if not known_s:
            return None
        usual_s = sum(known_s) / len(known_s)
        rounds_s = dict.fromkeys(Kind, 0.0)
        for job in jobs:
            if not job.polled.is_silent:
                rounds_s[job.kind] += job.frames * (job.frame_s or usual_s)
        demand = Demand(
            scan_period_s=self._scan_period_s,
            levels_s=rounds_s[Kind.LEVEL] + rounds_s[Kind.URGENT],
            others_s=rounds_s[Kind.OTHER],
            modules=[
                ModuleCost(module.frame_s or usual_s, module.frames, module.watchdog_s)
                for module in self._modules
                if not module.polled.is_silent
            ],
            urgent_s=rounds_s[Kind.URGENT],
            silent=self._silent_share(now_s),
        )
        periods = share_out(demand)
        levels, others = rounds_s[Kind.LEVEL] / periods.level_s, demand.others_s / periods.other_s
        for lane, share in ((Lane.RELAY, periods.relay_share), (Lane.LEVEL, levels), (Lane.OTHER, others)):
            self._weights[lane] = max(share / (levels + others or 1), _LEAST_WEIGHTS[lane])
        if any(module.is_in_a_hurry for module in self._modules if module.polled.is_answering):
            self._weights[Lane.RELAY] = max(self._weights[Lane.RELAY], 1.0)
        return demand, periods

    def choose(self, jobs: Sequence[Job], now_s: float, miss_s: float, is_lost: bool) -> Job | None:
        """The job to serve now; with none, `next_s` is when to ask again. A miss would cost `miss_s`."""
        self._lane = None
        due = self._due(jobs, now_s, is_lost)
        visits = [job for job, standing in due if job.kind is Kind.RELAY and standing is Standing.ANSWERING]
        if hungry := self._hungry(visits, now_s + miss_s):
            return hungry
        if self._is_gateway and (job := self._for_the_gateway(jobs, now_s)):
            return job
        if now_s < self._caught_up_s:
            due = self._catching_up(due)
        if not due:
            self._started = max(self._finished.values())
            return None
        job, lane = self._next_in_turn(due)
        if not job.polled.is_answering and (hungry := self._feed_first(now_s, miss_s)):
            return hungry
        self._lane = lane
        return job

    def is_any_hungry(self, now_s: float, miss_s: float) -> bool:
        """Whether a watchdog could end while a reply is waited for in vain."""
        return bool(self._hungry([m for m in self._modules if m.polled.is_answering], now_s + miss_s))

    def account(self, job: Job, began_s: float, now_s: float) -> None:
        """After each request. A gateway that was still waiting for a silent device charges the next one."""
        lane, self._lane = self._lane, None
        spent_s, misses = now_s - began_s, job.polled.misses
        if lane:
            self._finished[lane] = max(self._started, self._finished[lane])
            if lane is not Lane.URGENT:
                self._started = self._finished[lane]
        if misses.last_s >= began_s:
            self._just_missed, self._missed_lane = True, lane
            self._charge_miss(spent_s, now_s)
        elif misses.replied_s >= began_s:
            if self._just_missed and self._is_gateway:
                queued_s = max(spent_s - (job.frame_s or spent_s), 0)
                self._charge_miss(queued_s, now_s)
                spent_s -= queued_s
            else:
                job.note_cost(spent_s)
            self._just_missed = False
            self._charge(lane, spent_s)

    def forget_silence(self) -> None:
        """The line was lost as a whole, which says nothing of its devices."""
        self._silent, self._silent_from_s = 0.0, -math.inf
        self._finished[Lane.SILENT] = self._started

    def _due(self, jobs: Sequence[Job], now_s: float, is_lost: bool) -> Due:
        due, self.next_s = [], math.inf
        for job in jobs:
            from_s = job.due_s
            if from_s <= now_s:
                from_s, standing = job.claim()
                if standing is Standing.SILENT and not is_lost:
                    from_s = max(from_s, self._silent_from_s)
                if from_s <= now_s:
                    due.append((job, standing))
                    continue
            if from_s < self.next_s:
                self.next_s = from_s
        return due

    def _for_the_gateway(self, jobs: Sequence[Job], now_s: float) -> Job | None:
        """Any request may start its long wait, so visits come early if the line can afford whole ones."""
        if self._just_missed and (witness := _witness(jobs)):
            return witness
        visited = [module for module in self._modules if module.polled.is_answering and not module.is_spread]
        return self._hungry([m for m in visited if m.watchdog_s > 2 * USUAL_HOLD_S], now_s + USUAL_HOLD_S)

    def _feed_first(self, now_s: float, miss_s: float) -> Job | None:
        """A module that could not wait out a likely miss. Each is fed once, or the try might never come."""
        self._feeding_since_s = min(self._feeding_since_s, now_s)
        alive = [module for module in self._modules if module.polled.misses.count < 2]
        unfed = [
            module for module in alive if -math.inf < module.polled.misses.replied_s < self._feeding_since_s
        ]
        if not (hungry := self._hungry(unfed, now_s + miss_s)):
            self._feeding_since_s = math.inf
        return hungry

    def _hungry(self, jobs: Sequence[Job], free_s: float) -> Job | None:
        """The module among these that is nearest to its watchdog's end, if it could not wait for `free_s`."""
        if not jobs:
            return None
        answering = [module for module in self._modules if module.polled.is_answering]
        latest_s = free_s + sum(module.frame_s or 0 for module in answering) + _WATCHDOG_MARGIN_S
        at_risk = [module for module in self._modules if module.fed_until_s <= latest_s and module in jobs]
        return min(at_risk, key=lambda m: (m.polled.misses.count, m.fed_until_s), default=None)

    def _catching_up(self, due: Due) -> Due:
        """Timeouts do not stack. Levels and relays catch up first, and behind a gateway, the rest too."""
        sure: Due = [(job, standing) for job, standing in due if standing is Standing.ANSWERING]
        held_up = [job for job, _ in sure if job.due_s <= self._missed_s]
        if any(job.kind is not Kind.OTHER for job in held_up):
            return [(job, standing) for job, standing in sure if job.kind is not Kind.OTHER]
        return sure if held_up and self._is_gateway else due

    def _next_in_turn(self, due: Due) -> tuple[Job, Lane | None]:
        heads: dict[Lane, Job] = {}
        retries = []
        for job, standing in due:
            if standing is Standing.JUST_MISSED:
                retries.append(job)
            elif (lane := _lane_of(job, standing)) not in heads or job.due_s < heads[lane].due_s:
                heads[lane] = job
        if Lane.URGENT in heads and self._finished[Lane.URGENT] <= self._started + _URGENT_CREDIT:
            return heads[Lane.URGENT], Lane.URGENT
        if retries:
            return min(retries, key=lambda job: (job.kind is Kind.OTHER, job.due_s)), None
        lane = min(heads, key=lambda lane: (max(self._finished[lane], self._started), lane))
        if lane is Lane.URGENT:
            self._started = max(self._started, self._finished[lane])
        return heads[lane], lane

    def _charge(self, lane: Lane | None, spent_s: float) -> None:
        if lane:
            self._finished[lane] += spent_s / self._weights[lane]

    def _charge_miss(self, spent_s: float, now_s: float) -> None:
        self._silent = self._silent_share(now_s) + spent_s / _SILENCE_REMEMBERED_S
        self._missed_s, self._caught_up_s = now_s, now_s + max(_CATCHING_UP_S, spent_s)
        if self._missed_lane is Lane.SILENT:
            self._charge(Lane.SILENT, spent_s)
            self._silent_from_s = max(self._silent_from_s, now_s - spent_s) + _REST_PER_SILENT_TRY * spent_s

    def _silent_share(self, now_s: float) -> float:
        return self._silent * math.exp((self._missed_s - now_s) / _SILENCE_REMEMBERED_S)


def _lane_of(job: Job, standing: Standing) -> Lane:
    if standing is Standing.SILENT:
        return Lane.SILENT
    if standing is Standing.UNTRIED and job.kind is Kind.OTHER:
        return Lane.FIRST_READ
    return _LANES[job.kind]


def _witness(jobs: Sequence[Job]) -> Job | None:
    """Devices die in groups, as they share a fuse. The one that answered last is the least likely to have."""
    free = [job for job in jobs if job.frames and job.claim() == (job.due_s, Standing.ANSWERING)]
    return max(
        free,
        key=lambda job: (job.kind is Kind.RELAY, job.kind is not Kind.OTHER, job.polled.misses.replied_s),
        default=None,
    )
