"""A laboratory density, which holds until product comes in or it is too old."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from controller.gauging.estimator import STEP_MM, Trend
from controller.gauging.inputs import LabDensity

_MOST_GROWTH_A_DEGREE = 0.002
"""Of the level: the product's own expansion, doubled by the narrowing top of a horizontal tank."""


@dataclass(frozen=True)
class LabSample:
    """`lowest_mm` is the lowest that the estimator has seen the tank since, at `lowest_c`."""

    density: LabDensity
    lowest_mm: float | None = None
    lowest_c: float | None = None
    diluted: bool = False

    def is_stale(self, time: datetime, valid_h: float) -> bool:
        """A clock that has been set far back leaves its age unknown, which counts as too old."""
        return self.diluted or abs(time - self.density.time) > timedelta(hours=valid_h)

    def after(self, trend: Trend, temperature_c: float | None) -> "LabSample":
        """The mark moves down in steps, to spare the disk."""
        if self.diluted or trend.most_mm - trend.least_mm > 4 * STEP_MM:
            return self
        if self.lowest_mm is None or trend.most_mm < self.lowest_mm - STEP_MM / 2:
            return replace(self, lowest_mm=trend.most_mm, lowest_c=temperature_c)
        warmed_c = 0 if temperature_c is None or self.lowest_c is None else temperature_c - self.lowest_c
        swollen_mm = self.lowest_mm * (1 + _MOST_GROWTH_A_DEGREE * max(warmed_c, 0))
        return replace(self, diluted=True) if trend.least_mm > swollen_mm + STEP_MM else self
