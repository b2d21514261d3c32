"""The periodic checks of a tank, and when each falls due."""

import calendar
from dataclasses import dataclass
from datetime import date, timedelta
from typing import ClassVar, Literal, Self

from calc.gost_8786 import BASE_HEIGHT_TOLERANCE_PCT
from calc.message import RefusedError, say
from calc.rounding import round_half_up
from controller.conflict import ConflictError
from controller.custody.bodies import Act, Body
from controller.custody.gauging import Gauging
from controller.custody.wording import flags_text
from controller.gauging.flags import Flag

CheckKind = Literal["tape", "base_height", "table"]
Status = Literal["ok", "soon", "overdue", "failed", "unknown"]

PERIOD_MONTHS: dict[CheckKind, int] = {"tape": 3, "base_height": 12}
"""SIMON-3M method, 14.2; ГОСТ 8.346, 9.1.14.2."""

_BASE_HEIGHT_SPREAD_MM = 2.0
_SETTLED_BY_A_DIP = (Flag.LEVEL_DOUBTFUL, Flag.DENSITY_UNSTEADY, Flag.DENSITY_STALE)
_NOTICE_DAYS: dict[CheckKind, int] = {"tape": 14, "base_height": 30, "table": 90}


class TapeCheck(Act):
    """SIMON-3M method, clause 14. `difference_mm` is the gauge's level less the tape's."""

    kind: ClassVar[CheckKind] = "tape"
    gauging: Gauging
    tape_level_mm: float
    tolerance_mm: float
    difference_mm: float
    passed: bool

    @classmethod
    def of(cls, gauging: Gauging, tape_level_mm: float, tolerance_mm: float) -> Self:
        """A dip is what settles a doubt about the level, so only a level that is not measured is refused."""
        against = [f for f in gauging.flags if f.quality != "good" and f not in _SETTLED_BY_A_DIP]
        if against or gauging.level_mm is None:
            raise ConflictError(
                say(
                    "Tank {tank} cannot be measured for a record now: {reasons}",
                    tank=gauging.tank,
                    reasons=flags_text(against or gauging.flags),
                )
            )
        difference_mm = round_half_up(gauging.level_mm - tape_level_mm, 1)
        return cls(
            gauging=gauging,
            tape_level_mm=tape_level_mm,
            tolerance_mm=tolerance_mm,
            difference_mm=difference_mm,
            passed=abs(difference_mm) <= tolerance_mm,
        )


class Commission(Body):
    """The blanks of the act in annex М of ГОСТ 8.346. Any may be left to fill in by hand."""

    order: str | None = None
    chair: str | None = None
    members: tuple[str, ...] = ()
    tank_type: str | None = None
    air_temperature_c: float | None = None


class BaseHeightCheck(Act):
    """ГОСТ 8.346, 9.1.14, as amended. `certified_mm` is the base height in the tank's verification record."""

    kind: ClassVar[CheckKind] = "base_height"
    gauging: Gauging
    heights_mm: tuple[float, float]
    certified_mm: float
    commission: Commission
    mean_mm: float
    change_pct: float
    passed: bool

    @classmethod
    def of(
        cls, gauging: Gauging, heights_mm: tuple[float, float], certified_mm: float, commission: Commission
    ) -> Self:
        """δб = ((Hб)к − (Hб)п)/(Hб)п·100, where (Hб)к is the mean of the two measurements: annex М."""
        first_mm, second_mm = heights_mm
        if (spread_mm := round(abs(first_mm - second_mm), 6)) > _BASE_HEIGHT_SPREAD_MM:
            raise RefusedError(
                say(
                    "The two measurements differ by {spread:g} mm, and ГОСТ 8.346 allows 2 mm; measure again",
                    spread=spread_mm,
                )
            )
        mean_mm = (first_mm + second_mm) / 2
        change_pct = round((mean_mm - certified_mm) / certified_mm * 100, 9)
        return cls(
            gauging=gauging,
            heights_mm=heights_mm,
            certified_mm=certified_mm,
            commission=commission,
            mean_mm=mean_mm,
            change_pct=change_pct,
            passed=abs(change_pct) <= BASE_HEIGHT_TOLERANCE_PCT,
        )


class TableCheck(Act):
    """Sealed by the service when it first sees a table's last valid day, and again when that day is past."""

    kind: ClassVar[CheckKind] = "table"
    expires: date
    passed: bool


@dataclass(frozen=True)
class Reminder:
    """`due` is the last day on which the check is in time, and `last` the number of its latest record."""

    tank: str
    kind: CheckKind
    status: Status
    due: date | None
    last: int | None

    @property
    def raises_flag(self) -> bool:
        return self.status in ("overdue", "failed")


def status_on(today: date, kind: CheckKind, due: date | None) -> Status:
    if due is None:
        return "unknown"
    if today > due:
        return "overdue"
    return "soon" if due - today <= timedelta(days=_NOTICE_DAYS[kind]) else "ok"


def months_after(day: date, months: int) -> date:
    """The same day of a later month, or the last day of one that is too short.

    >>> months_after(date(2030, 11, 30), 3)
    datetime.date(2031, 2, 28)
    """
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
