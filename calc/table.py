"""A tank's calibration table: capacity at 20 °C against level. Nothing here extrapolates."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from calc.message import RefusedError, say


@dataclass(frozen=True, slots=True)
class Row:
    """One printed line, with the capacity coefficient ΔV₀ and the error δK where the table gives them."""

    level_mm: float
    volume_m3: float
    capacity_m3_mm: float | None = None
    error_pct: float | None = None


class CalibrationTable:
    """Rows in rising order, read by linear interpolation.

    >>> table = CalibrationTable([Row(2900, 72.959), Row(2910, 73.080)])
    >>> round(table.volume_m3(2904), 4), round(table.level_mm(73.0074), 1)
    (73.0074, 2904.0)
    """

    def __init__(self, rows: Iterable[Row], stated_error_pct: float | None = None) -> None:
        """`stated_error_pct` is the one error that a title page gives for the whole table."""
        self.rows = tuple(rows)
        self.stated_error_pct = stated_error_pct
        if len(self.rows) < 2:
            raise RefusedError(say("a calibration table needs at least two rows"))
        for lower, upper in pairwise(self.rows):
            if not (upper.level_mm > lower.level_mm and upper.volume_m3 >= lower.volume_m3):
                raise RefusedError(
                    say("the table does not rise at {level:g} mm; correct that row", level=upper.level_mm)
                )
        self._levels = [row.level_mm for row in self.rows]
        self._volumes = [row.volume_m3 for row in self.rows]
        self._rows_with_error = [row for row in self.rows if row.error_pct is not None]

    @property
    def bottom_mm(self) -> float:
        return self._levels[0]

    @property
    def top_mm(self) -> float:
        return self._levels[-1]

    @property
    def full_m3(self) -> float:
        return self._volumes[-1]

    def covers(self, level_mm: float) -> bool:
        return self.bottom_mm <= level_mm <= self.top_mm

    def volume_m3(self, level_mm: float) -> float:
        """V₀(H)."""
        index = self._index(level_mm)
        return self._volumes[index] + self._slope(index) * (level_mm - self._levels[index])

    def water_m3(self, water_level_mm: float, level_mm: float) -> float:
        """V₀(Hв), and exactly zero with no water: a tilted tank's V₀(0) is above zero, and is product."""
        if water_level_mm > level_mm:
            raise RefusedError(
                say(
                    "the water ({water:g} mm) stands above the liquid level ({level:g} mm); check both",
                    water=water_level_mm,
                    level=level_mm,
                )
            )
        return self.volume_m3(water_level_mm) if water_level_mm else 0.0

    def level_mm(self, volume_m3: float) -> float:
        """The lowest level at which the tank holds this volume."""
        if not self._volumes[0] <= volume_m3 <= self.full_m3:
            raise RefusedError(
                say(
                    "{volume:g} m³ is outside the table, which runs from {low:g} to {high:g} m³",
                    volume=volume_m3,
                    low=self._volumes[0],
                    high=self.full_m3,
                )
            )
        index = bisect_left(self._volumes, volume_m3)
        if self._volumes[index] == volume_m3:
            return self._levels[index]
        return self._levels[index - 1] + (volume_m3 - self._volumes[index - 1]) / self._slope(index - 1)

    def capacity_m3_mm(self, level_mm: float) -> float:
        """ΔV₀, the volume of one millimetre: as printed in the row at or below, else the slope from it."""
        index = self._index(level_mm)
        printed = self.rows[index].capacity_m3_mm
        return self._slope(index) if printed is None else printed

    def error_pct(self, level_mm: float, otherwise: float | None = None) -> float | None:
        """δK: the last printed one at or below this level, else `otherwise`, else the title page's.

        With none of these, a level under the first printed error takes that one.
        """
        printed = self._rows_with_error
        count_below = bisect_right(printed, level_mm, key=lambda row: row.level_mm)
        if count_below:
            return printed[count_below - 1].error_pct
        return otherwise or self.stated_error_pct or (printed[0].error_pct if printed else None)

    def _index(self, level_mm: float) -> int:
        if not self.covers(level_mm):
            raise RefusedError(
                say(
                    "the level {level:g} mm is outside the table, which runs from {low:g} to {high:g} mm; "
                    "check the level, its unit and the table",
                    level=level_mm,
                    low=self.bottom_mm,
                    high=self.top_mm,
                )
            )
        return bisect_right(self._levels, level_mm) - 1

    def _slope(self, index: int) -> float:
        """Of the step up from this row; the top row takes the step below it."""
        index = min(index, len(self.rows) - 2)
        rise_m3 = self._volumes[index + 1] - self._volumes[index]
        return rise_m3 / (self._levels[index + 1] - self._levels[index])
