"""The periods that a line can keep, from what its exchanges cost. Pure arithmetic.

The watchdogs get their due first, then the urgent tanks. Densities and the like give way until they come
every 4 s. Past that, every period stretches by the same factor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from config.device import Device

OTHER_PERIOD_S = 1.0
# The time between two visits to a relay module, as a share of its watchdog's time.
USUAL_RELAY, LONGEST_RELAY = 1 / 3, 2 / 3

_URGENT_PERIOD_S = 0.1
_SLOWEST_OTHER_PERIOD_S = 4.0
# A line that is set to scan faster than this, or without a pause, is not overloaded until it is slower.
_USUAL_PERIOD_S = 0.5
_FREE_RUNNING_PERIOD_S = 1.0
# Protection gives up on a relay module after as long, so it stands in where a module has no watchdog.
_LONGEST_WATCHDOG_S = 3.0

_MOST_FOR_WHOLE_VISITS = 0.42
_MOST_FOR_WATCHDOGS = 0.7
# These two are shares of what the relay modules leave.
_EXTRA_FOR_URGENT_TANKS = 0.28
_MOST_FOR_SILENT_DEVICES = 0.25

_LONGEST_PERIOD_S = 3600.0
_HALVINGS = 16


def watchdog_s(device: Device) -> float:
    return min([_LONGEST_WATCHDOG_S, *(e.value for e in device.setup if e.watchdog and e.value)])


class ModuleCost(NamedTuple):
    frame_s: float
    frames: int
    watchdog_s: float


@dataclass(frozen=True)
class Demand:
    """The seconds that one round of each kind takes. `levels_s` includes `urgent_s`.

    `silent` is the share of the line's time that goes in waiting for replies which do not come.
    """

    scan_period_s: float
    levels_s: float
    others_s: float
    modules: Sequence[ModuleCost]
    urgent_s: float = 0.0
    silent: float = 0.0

    @property
    def expected_period_s(self) -> float:
        return max(self.scan_period_s, _USUAL_PERIOD_S) if self.scan_period_s else _FREE_RUNNING_PERIOD_S

    @property
    def load(self) -> float:
        """The share of the line that is needed before anything stretches."""
        visits = _Visits.of(self.modules).whole / USUAL_RELAY
        sensors = self.levels_s / self.expected_period_s + self.others_s / _SLOWEST_OTHER_PERIOD_S
        return visits + sensors + min(self.silent, _MOST_FOR_SILENT_DEVICES)


@dataclass(frozen=True)
class Periods:
    """`relay` is a share of each module's watchdog time.

    It lies between whole visits, or if the line is too slow for those and they are `spread`, between frames.
    """

    level_s: float
    urgent_s: float
    other_s: float
    relay: float
    spread: bool
    relay_share: float


def share_out(demand: Demand) -> Periods:
    """The shortest periods that fit, none shorter than the site asks for.

    >>> round(share_out(Demand(scan_period_s=0.5, levels_s=1.0, others_s=4.0, modules=[])).level_s, 2)
    1.5
    """
    visits = _Visits.of(demand.modules)
    short_s, long_s = max(demand.scan_period_s, 0.001), _LONGEST_PERIOD_S
    periods, share = _fit(demand, visits, short_s)
    if share <= 1:
        return periods
    for _ in range(_HALVINGS):
        middle_s = (short_s * long_s) ** 0.5
        if _fit(demand, visits, middle_s)[1] <= 1:
            long_s = middle_s
        else:
            short_s = middle_s
    return _fit(demand, visits, long_s)[0]


class _Visits(NamedTuple):
    """The share of the line that all the modules take, with one frame or one visit in a watchdog's time."""

    frames: float
    whole: float

    @classmethod
    def of(cls, modules: Sequence[ModuleCost]) -> "_Visits":
        return cls(
            sum(module.frame_s / module.watchdog_s for module in modules),
            sum(module.frame_s * module.frames / module.watchdog_s for module in modules),
        )

    def at(self, stretch: float) -> tuple[float, bool, float]:
        """`Periods.relay`, `Periods.spread` and `Periods.relay_share`."""
        if self.whole / LONGEST_RELAY <= _MOST_FOR_WHOLE_VISITS:
            relay = min(USUAL_RELAY * stretch, LONGEST_RELAY)
            return relay, False, self.whole / relay
        relay = max(min(USUAL_RELAY / 2 * stretch, LONGEST_RELAY), self.frames / _MOST_FOR_WATCHDOGS)
        return relay, True, self.frames / relay


def _fit(demand: Demand, visits: _Visits, level_s: float) -> tuple[Periods, float]:
    """The other periods that go with this one, and the share of the line that all of them take."""
    stretch = max(1.0, level_s / demand.expected_period_s)
    in_turn = not demand.scan_period_s and stretch == 1
    other_s = level_s if in_turn else _SLOWEST_OTHER_PERIOD_S * stretch
    relay, spread, for_relays = visits.at(stretch)
    left = 1 - for_relays
    urgent_s = level_s
    if demand.urgent_s:
        fastest_s = 1 / (1 / level_s + _EXTRA_FOR_URGENT_TANKS * left / demand.urgent_s)
        urgent_s = max(fastest_s, min(_URGENT_PERIOD_S, demand.scan_period_s))
    levels = (demand.levels_s - demand.urgent_s) / level_s + demand.urgent_s / urgent_s
    silent = min(demand.silent, _MOST_FOR_SILENT_DEVICES * left)
    share = for_relays + levels + demand.others_s / other_s + silent
    return Periods(level_s, urgent_s, other_s, relay, spread, for_relays), share
