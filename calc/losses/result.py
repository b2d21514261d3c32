"""What an analysis of losses finds. Times are those of the log, and an unknown value is `None`."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "fail", "inconclusive"]
TableVerdict = Literal["agrees", "disagrees", "unknown"]


@dataclass(frozen=True)
class Step:
    """A change of stock that no meter or delivery explains. A fall is negative."""

    start_s: float
    end_s: float
    change_l: float


@dataclass(frozen=True)
class TimePoint:
    """Gauged less metered since the start, by the corrected table, and what the steady loss makes of it."""

    time_s: float
    difference_l: float
    steady_l: float
    uncertainty_l: float


@dataclass(frozen=True)
class LevelPoint:
    """What the meters add to the table's volume, counted from the lowest level at which that is known."""

    level_mm: float
    correction_l: float
    uncertainty_l: float
    limit_l: float


@dataclass(frozen=True)
class Analysis:
    """`hours` is the time that could be used. `more_hours` is for an inconclusive test that time can settle.

    `unmetered_sales` says that the loss cannot be told from sales that no meter reported.
    """

    loss_l_h: float | None = None
    uncertainty_l_h: float | None = None
    detectable_l_h: float | None = None
    verdict: Verdict = "inconclusive"
    hours: float = 0.0
    more_hours: float | None = None
    unmetered_sales: bool = False
    table_verdict: TableVerdict = "unknown"
    known_levels_mm: tuple[tuple[float, float], ...] = ()
    row_rms_l: float | None = None
    corrected_row_rms_l: float | None = None
    steps: tuple[Step, ...] = ()
    over_time: tuple[TimePoint, ...] = ()
    by_level: tuple[LevelPoint, ...] = ()
