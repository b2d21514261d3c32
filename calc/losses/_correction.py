"""Whether a table agrees with the meters, and over which levels that is known."""

from dataclasses import dataclass

import numpy as np

from calc.geometry.cylinder import Array
from calc.losses._account import Account, Curve
from calc.losses._fit import Fit
from calc.losses._stretches import Stretches
from calc.losses._terms import TABLE, TableShapes
from calc.losses.result import LevelPoint, TableVerdict
from calc.simon import LEVEL_ERROR_MM, TABLE_ERROR_PCT
from calc.table import CalibrationTable

METER_ERROR_PCT = 0.25
_POINTS = 101
_LEAST_SPAN_MM = 50


@dataclass(frozen=True)
class Correction:
    verdict: TableVerdict = "unknown"
    known_levels_mm: tuple[tuple[float, float], ...] = ()
    by_level: tuple[LevelPoint, ...] = ()


def judge_table(
    table: CalibrationTable, account: Account, stretches: Stretches, shapes: TableShapes, fit: Fit
) -> Correction:
    """A table disagrees if, between any two levels, it is out by three uncertainties more than the limits."""
    known = _sold_through(account, stretches)
    if not known:
        return Correction()
    curve = Curve(table)
    level_mm = np.linspace(known[0][0], known[-1][1], _POINTS)
    errors = shapes.at(level_mm)
    correction_l = errors @ fit.coefficients[TABLE]
    covariance = errors @ fit.covariance[TABLE, TABLE] @ errors.T
    variance = np.diag(covariance)
    uncertainty_l = np.sqrt(np.maximum(variance[:, None] + variance - 2 * covariance, 0))
    apart_l = np.abs(correction_l[:, None] - correction_l)

    volume_l = curve.volume_l(level_mm)
    table_pct = np.array([table.error_pct(level) or TABLE_ERROR_PCT for level in level_mm])
    own_l = np.hypot(volume_l * table_pct / 100, LEVEL_ERROR_MM * curve.area_l_mm(level_mm))
    between_l = np.abs(volume_l[:, None] - volume_l)
    limit_l = np.hypot(own_l[:, None], own_l) + between_l * METER_ERROR_PCT / 100

    # Over a few centimetres the limits allow almost any slope, and agreement would mean nothing.
    telling = limit_l + 3 * uncertainty_l < 3 * between_l * (table_pct.max() + METER_ERROR_PCT) / 100
    verdict: TableVerdict = "agrees" if telling.any() else "unknown"
    if (apart_l > limit_l + 3 * uncertainty_l).any():
        verdict = "disagrees"
    if verdict == "unknown":
        return Correction()
    columns: Array = np.array([level_mm, correction_l - correction_l[0], uncertainty_l[0], limit_l[0]])
    return Correction(verdict, known, tuple(LevelPoint(*point) for point in columns.T.round(2).tolist()))


def _sold_through(account: Account, stretches: Stretches) -> tuple[tuple[float, float], ...]:
    """The spans of level that metered sales went through."""
    starts = np.flatnonzero(np.diff(stretches.number, prepend=-1))
    level_mm = account.level_mm[stretches.rows]
    lows, highs = np.minimum.reduceat(level_mm, starts), np.maximum.reduceat(level_mm, starts)
    sold_mm = np.add.reduceat((account.sold_l / account.area_l_mm)[stretches.rows], starts)
    sold = sold_mm > (highs - lows) / 4
    spans: list[tuple[float, float]] = []
    for low, high in sorted(zip(lows[sold].tolist(), highs[sold].tolist(), strict=True)):
        if spans and low <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(high, spans[-1][1]))
        else:
            spans.append((low, high))
    return tuple((round(low, 2), round(high, 2)) for low, high in spans if high - low >= _LEAST_SPAN_MM)
