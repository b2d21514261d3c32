"""A line's load in words: estimated before it runs, and watched while it does."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from calc.message import Message, say
from config.device import Device
from config.line import LineSettings
from drivers.budget import Demand, ModuleCost, share_out, watchdog_s
from drivers.fetch import plan
from drivers.job import Job
from drivers.relay import RelayModule, visit_requests
from drivers.requests import Request

# The makers' manuals seldom give a time to answer. These two bracket most of those that do.
_QUICK_REPLY_S = 0.01
_SLOW_REPLY_S = 0.04

_RTU_OVERHEAD = 3
_LONGEST_SCAN_PERIOD_S = 2.0
# Periods that have stretched this far raise the alarm, and it stays until they are nearly met again.
_RAISING_STRETCH = 1.2
_CLEARING_STRETCH = 1.1
_STEADY_S = 3.0
_NEW_FIGURE = 1.15
# A line that has been silent for longer is about to be called lost, and needs no second alarm.
_ALIVE_S = 1.5
_SPEED_UP = say("raise the baud rate, shorten the devices' reply delay, or move some devices to another line")


class Estimate(NamedTuple):
    summary: Message
    warning: Message | None


def estimate(line: LineSettings, devices: Sequence[Device]) -> Estimate:
    """From the lengths of the frames, for quick devices and for slow ones."""
    quick, slow = (_demand(line, devices, reply_s) for reply_s in (_QUICK_REPLY_S, _SLOW_REPLY_S))
    summary = say(
        "Line {line}: an estimated load of {quick:.0f} % if its devices answer in {quick_ms:g} ms, "
        "and {slow:.0f} % at {slow_ms:g} ms",
        line=line.id,
        quick=100 * quick.load,
        quick_ms=1000 * _QUICK_REPLY_S,
        slow=100 * slow.load,
        slow_ms=1000 * _SLOW_REPLY_S,
    )
    if _stretch(quick) <= _RAISING_STRETCH:
        return Estimate(summary, None)
    warning = say(
        "Line {line} will be overloaded even with quick devices: {reason}",
        line=line.id,
        reason=_reason(quick, _period_s(quick), ()),
    )
    return Estimate(summary, warning)


class OverloadWatch:
    """`reason` stands while the budget cannot meet the periods, or a device is in fact left waiting too long.

    The time that urgent tanks get is left out of the budget here, or a receipt could raise the alarm.
    """

    def __init__(self) -> None:
        self.reason: Message | None = None
        self._told_s = 0.0
        self._agreed_s = -math.inf

    def judge(self, now_s: float, demand: Demand | None, jobs: Sequence[Job]) -> bool:
        """Whether `reason` has changed. There is no demand while the line is lost, or not yet measured."""
        period_s = overdue_s = 0.0
        if demand:
            demand = replace(demand, urgent_s=0.0)
            limit = _CLEARING_STRETCH if self.reason else _RAISING_STRETCH
            if demand.load > 1 and _stretch(demand) > limit:
                period_s = _period_s(demand)
            if any(now_s - job.polled.misses.replied_s < _ALIVE_S for job in jobs):
                overdue_s = max(job.overdue_s(now_s) for job in jobs)
        figure_s = period_s or overdue_s
        is_as_told = figure_s <= self._told_s * _NEW_FIGURE and self._told_s <= figure_s * _NEW_FIGURE
        if is_as_told:
            self._agreed_s = now_s
        if now_s - self._agreed_s < _STEADY_S and (self.reason or not overdue_s):
            return False
        self._told_s, self._agreed_s, self.reason = figure_s, now_s, None
        silent = list(dict.fromkeys(job.polled.device.id for job in jobs if job.polled.misses.count))
        if demand and period_s:
            self.reason = _reason(demand, period_s, silent)
        elif overdue_s:
            self.reason = say(
                "a device has waited {real:.1f} s for its turn; {cure}",
                real=overdue_s,
                cure=_mend(silent) if silent else _SPEED_UP,
            )
        return True


def _stretch(demand: Demand) -> float:
    return share_out(demand).level_s / demand.expected_period_s


def _period_s(demand: Demand) -> float:
    periods = share_out(demand)
    return periods.level_s if demand.levels_s else periods.other_s


def _reason(demand: Demand, period_s: float, silent: Sequence[str]) -> Message:
    cure = _cure(demand, period_s, silent)
    if not demand.levels_s:
        return say("its devices are read only every {real:.1f} s; {cure}", real=period_s, cure=cure)
    return say(
        "each tank is read every {real:.1f} s in place of {wanted:.1f} s; {cure}",
        real=period_s,
        wanted=demand.scan_period_s or demand.expected_period_s,
        cure=cure,
    )


def _cure(demand: Demand, period_s: float, silent: Sequence[str]) -> Message:
    if silent and _stretch(replace(demand, silent=0.0)) <= _CLEARING_STRETCH:
        return _mend(silent)
    for tenths in range(math.ceil(10 * period_s), round(10 * _LONGEST_SCAN_PERIOD_S) + 1):
        if _stretch(replace(demand, scan_period_s=tenths / 10)) <= 1:
            return say("{cure}; or accept scan_period_ms = {period}", cure=_SPEED_UP, period=100 * tenths)
    return _SPEED_UP


def _mend(silent: Sequence[str]) -> Message:
    return say("mend or remove the devices that do not answer: {devices}", devices=", ".join(silent))


def _demand(line: LineSettings, devices: Sequence[Device], reply_s: float) -> Demand:
    def cost_s(requests: Sequence[Request]) -> float:
        characters = sum(len(r.pdu) + r.reply_size + 2 * _RTU_OVERHEAD for r in requests)
        rest_s = line.gap_s + reply_s + max(line.gap_s, line.pause_ms / 1000)
        return characters * line.character_s + len(requests) * rest_s

    taken: defaultdict[int, set[bytes]] = defaultdict(set)
    fetches = [fetch for device in devices for fetch in plan(device, taken[device.settings.address])]
    visits = [(device, visit_requests(device)) for device in devices if RelayModule.serves(device)]
    return Demand(
        scan_period_s=line.scan_period_ms / 1000,
        levels_s=sum(cost_s(fetch.requests) for fetch in fetches if fetch.gauges_level),
        others_s=sum(cost_s(fetch.requests) for fetch in fetches if not fetch.gauges_level),
        modules=[ModuleCost(cost_s(visit) / len(visit), len(visit), watchdog_s(d)) for d, visit in visits],
    )
