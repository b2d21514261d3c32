"""The uncertainty of a loss: what the fit has seen, and what no fit can see."""

import math
from dataclasses import dataclass

import numpy as np

from calc.losses._account import EXPANSION_PER_C, Account
from calc.losses._fit import Fit
from calc.losses._stretches import Stretches
from calc.losses._terms import DAILY

# Assumed standard deviations of what looks exactly like a leak.
_DRIFT_MM_H = 1 / 720
_SEASON_C_H = 0.07 / 24
_YEAR_C = 8.0
_SMOOTH_WANDER = 2.5
_WEATHER_IN_SWINGS = 3
_SLOW_ERROR_MM, _SLOW_ERROR_H = 2, 4
# A dead band that shows as repeated readings, and one that noise hides; each with the travel that halves it.
_PLAIN_DEAD_BAND_MM = (2.5, 20)
_HIDDEN_DEAD_BAND_MM = (1.0, 2)
# The wander of a zero, for a forecast from a test too short to show it.
_WANDER_MM2_H = 0.03**2
_SHORT_H = 72
_USUAL_STRETCH_H = 120
_LONGEST_TEST_H = 366 * 24
_SMALLEST_SALE_L = 10
_TRADING_DAY_H = 20
_LEAST_TRADE_L_H, _USUAL_TRADE_L_H = 5, 100
# Trade runs ahead of its daily mean by at least this much.
_RUSH_H = 1


@dataclass(frozen=True)
class Budget:
    """Variances of the loss, in (l/h)², after `hours` of stretches that last up to `stretch_h`.

    `bounded` is from errors that do not grow with time, and `steady` from those that grow as a leak does.
    """

    hours: float
    stretch_h: float
    white: float
    wander: float
    expected_wander: float
    bounded: float
    steady: float
    sales: float

    @property
    def uncertainty_l_h(self) -> float:
        return math.sqrt(self.white + self.wander + self.bounded + self.steady + self.sales)

    def more_hours(self, wanted_l_h: float) -> float | None:
        """How long the same tank must go on as it did to reach an uncertainty, if a year will do."""
        hours = np.geomspace(self.hours * 1.05, self.hours + _LONGEST_TEST_H, 400)
        share = self.hours / hours
        lever = min(self.hours, self.stretch_h) / np.minimum(hours, self.stretch_h)
        shrinking = (self.white * lever**2 + self.expected_wander + self.bounded * share) * share
        enough = hours[shrinking + self.steady + self.sales <= wanted_l_h**2]
        return float(math.ceil(enough[0] - self.hours)) if len(enough) else None


def budget(account: Account, stretches: Stretches, fit: Fit, hours: float) -> Budget:
    rows = stretches.rows
    area = float(account.area_l_mm[rows].mean())
    loss_l_h, variance = float(fit.coefficients[0]), float(fit.covariance[0, 0])
    count = int(stretches.number[-1]) + 1
    sold_mm = abs(float(account.sold_l[rows].sum())) / area / count
    # A moving level carries a gauge through its dead band, and the fit then sees what is left of it.
    travel_mm = sold_mm + abs(loss_l_h) * hours / area / count
    band_mm, through_mm = _PLAIN_DEAD_BAND_MM if stretches.sticky else _HIDDEN_DEAD_BAND_MM
    dead_band_l = band_mm * area * math.sqrt(count) / (1 + travel_mm / through_mm)
    warming_c_h = 0.0 if account.compensated else min(_SEASON_C_H, _YEAR_C / hours)
    stock_l = float(account.stock_l[rows].mean())
    swelling_l_h = warming_c_h * EXPANSION_PER_C * stock_l
    swing_l = float(np.linalg.norm(fit.coefficients[DAILY])) * stock_l
    # A tank that feels the day feels the weather too, and a gauge's slow errors outlast a short test.
    weather_l = _WEATHER_IN_SWINGS * swing_l
    slow_l = _SLOW_ERROR_MM * area / (1 + hours / _SLOW_ERROR_H)
    # Warming is smooth, and so goes further in days than a wander that looks the same over hours.
    wander = (variance - fit.white_variance) * (
        _SMOOTH_WANDER if fit.wanders and not account.compensated else 1
    )
    stretch_h = _USUAL_STRETCH_H if sold_mm else math.inf
    return Budget(
        hours=hours,
        stretch_h=hours / count if count > 2 else stretch_h,
        white=fit.white_variance,
        wander=wander,
        expected_wander=min(wander, _WANDER_MM2_H * area**2 / hours) if hours < _SHORT_H else wander,
        bounded=(math.hypot(dead_band_l, weather_l, slow_l) / hours) ** 2,
        steady=(_DRIFT_MM_H * area) ** 2 + swelling_l_h**2,
        sales=loss_l_h**2 if _may_be_sales(account, stretches, fit, hours, swing_l) else 0.0,
    )


def _may_be_sales(account: Account, stretches: Stretches, fit: Fit, hours: float, swing_l: float) -> bool:
    """Whether sales too small to be seen one by one could make up the loss.

    A leak is smooth and keeps no hours. Sales come in jerks, follow the day, and are made good by deliveries.
    """
    loss_l_h, selling = float(fit.coefficients[0]), bool(account.sold_l.any())
    if stretches.restless:
        return True
    if loss_l_h < max(2 * math.sqrt(fit.covariance[0, 0]), _LEAST_TRADE_L_H * selling):
        return False
    if not account.metered and (hours < _TRADING_DAY_H or loss_l_h > _USUAL_TRADE_L_H):
        return True
    jerky = fit.walk_l2_h > loss_l_h * _SMALLEST_SALE_L
    daily = loss_l_h > _LEAST_TRADE_L_H and swing_l > loss_l_h * _RUSH_H
    refilled = 0 < np.diff(account.stock_l)[stretches.rising[1:]].sum() < 2 * loss_l_h * hours
    return bool(jerky or (not selling and (daily or refilled)))
