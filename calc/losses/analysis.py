"""A tank's steady loss and its table's errors, fitted together so that neither swallows the other."""

import math
from dataclasses import replace

import numpy as np

from calc.geometry.cylinder import Array
from calc.losses._account import Account, Curve, Indices, Mask, centred, means, open_account
from calc.losses._correction import Correction, judge_table
from calc.losses._fit import FINE, ROUGH, Fit, Series, fit
from calc.losses._stretches import LEAST_NOISE_MM, Stretches, blocks, find_stretches
from calc.losses._terms import TABLE, TableShapes, guesses, terms
from calc.losses._uncertainty import budget
from calc.losses.log import Log
from calc.losses.result import Analysis, TimePoint, Verdict
from calc.table import CalibrationTable

# The US EPA's 0.2 gal/h, to be found 95 times in 100.
_LEAK_L_H = 0.76
_SURE = 1.645
_LEAST_ROWS = 6
_BLOCKS = 700
_WIDEST_BLOCK_H = 4
_TIME_POINTS = 240


def analyse(log: Log, table: CalibrationTable) -> Analysis:
    """The loss with its standard uncertainty and a verdict, and what the meters say of the table.

    A prism of 10 l/mm that falls by 0.1 mm an hour for a month loses a litre an hour:

    >>> from calc.table import Row
    >>> hours = np.arange(720.0)
    >>> found = analyse(Log(hours * 3600, 1000 - hours / 10), CalibrationTable([Row(0, 0), Row(2000, 20)]))
    >>> round(found.loss_l_h, 2), found.verdict
    (1.0, 'fail')
    """
    if len(log.time_s) < _LEAST_ROWS:
        return Analysis()
    curve = Curve(table)
    account = open_account(log, curve)
    if len(account.hours) < _LEAST_ROWS:
        return Analysis()
    stretches = find_stretches(account)
    rows, number = stretches.rows, stretches.number
    found = Analysis(
        unmetered_sales=stretches.restless,
        row_rms_l=_row_rms_l(account.total_l, stretches),
        steps=stretches.steps,
    )
    if len(rows) - len(np.unique(number)) < _LEAST_ROWS - 1:
        return found

    shapes = TableShapes(curve, account.level_mm[rows])
    fitted = _fit_twice(curve, account, stretches, shapes)
    elapsed_h = np.cumsum(np.append(0, np.diff(account.hours[rows]) * (np.diff(number) == 0)))
    doubts = budget(account, stretches, fitted, float(elapsed_h[-1]))
    loss_l_h, uncertainty_l_h = float(fitted.coefficients[0]), doubts.uncertainty_l_h
    detectable_l_h, verdict = _judge(loss_l_h, uncertainty_l_h)
    unmetered_sales = stretches.restless or doubts.sales > 0
    correction = Correction() if unmetered_sales else judge_table(table, account, stretches, shapes, fitted)
    corrected_l = account.total_l
    if correction.by_level:
        corrected_l += shapes.at(account.level_mm) @ fitted.coefficients[TABLE] * account.weight
    return replace(
        found,
        loss_l_h=loss_l_h,
        uncertainty_l_h=uncertainty_l_h,
        detectable_l_h=detectable_l_h,
        verdict=verdict,
        hours=doubts.hours,
        more_hours=doubts.more_hours(_LEAK_L_H / (3 + _SURE)) if verdict == "inconclusive" else None,
        unmetered_sales=unmetered_sales,
        table_verdict=correction.verdict,
        known_levels_mm=correction.known_levels_mm,
        corrected_row_rms_l=_row_rms_l(corrected_l, stretches),
        over_time=_over_time(
            account.hours[rows], elapsed_h, corrected_l[rows], number, loss_l_h, uncertainty_l_h
        ),
        by_level=correction.by_level,
    )


def _judge(loss_l_h: float, uncertainty_l_h: float) -> tuple[float, Verdict]:
    threshold_l_h = max(_LEAK_L_H / 2, 3 * uncertainty_l_h)
    detectable_l_h = threshold_l_h + _SURE * uncertainty_l_h
    if abs(loss_l_h) > threshold_l_h:
        return detectable_l_h, "fail"
    return detectable_l_h, "pass" if detectable_l_h <= _LEAK_L_H else "inconclusive"


def _fit_twice(curve: Curve, account: Account, stretches: Stretches, shapes: TableShapes) -> Fit:
    """The table's errors are taken at the fitted level: at the gauged one they would explain the noise."""
    rows, number = stretches.rows, stretches.number
    hours, area = account.hours[rows], account.area_l_mm[rows]
    total_l = centred(account.total_l[rows], number)
    used_h = np.diff(hours)[np.diff(number) == 0].sum()
    block = blocks(hours, number, min(used_h / _BLOCKS, _WIDEST_BLOCK_H))
    selling = account.sold_l[rows] != 0
    sold_l, gauged_l = np.cumsum(account.sold_l)[rows], curve.volume_l(account.level_mm[rows])
    plain = np.column_stack([centred(hours, number), centred(sold_l, number)])
    residual_l = total_l - plain @ np.linalg.lstsq(plain, total_l)[0]
    noise_mm = np.full(len(rows), stretches.noise_mm)
    all_guesses = guesses(account.compensated)
    for mixtures, tried in ((ROUGH, all_guesses[-1:]), (FINE, all_guesses)):
        level_mm = curve.level_mm(gauged_l - residual_l)
        columns = np.column_stack([terms(account, stretches, shapes, level_mm), total_l])
        white_l2 = (noise_mm * area) ** 2
        precision = means(1 / white_l2, block)
        series = Series(
            hours=means(hours, block),
            sold_l=means(sold_l, block),
            stretch=means(number.astype(float), block).round().astype(np.intp),
            noise_l=means(area, block) * float(np.median(noise_mm)),
            white_l2=1 / (precision * np.bincount(block)),
            columns=np.column_stack([means(column / white_l2, block) / precision for column in columns.T]),
        )
        fitted = fit(series, tried, mixtures)
        residual_l = columns @ np.append(-fitted.coefficients, 1)
        noise_mm = _noise_mm(residual_l / area, number, selling)
    return fitted


def _noise_mm(residual_mm: Array, number: Indices, selling: Mask) -> Array:
    """Of each reading. Pumps stir a tank, so selling hours may be noisier than quiet ones."""
    joined = np.diff(number) == 0
    halves = np.diff(residual_mm) ** 2 / 2
    overall = max(float(halves[joined].mean()), LEAST_NOISE_MM**2)
    quiet, busy = halves[joined & ~selling[1:] & ~selling[:-1]], halves[joined & selling[1:]]
    if min(len(quiet), len(busy)) < 50:
        return np.full(len(number), math.sqrt(overall))
    busy_mm, quiet_mm = (math.sqrt(max(part.mean(), overall / 4)) for part in (busy, quiet))
    return np.where(selling, busy_mm, quiet_mm)


def _row_rms_l(total_l: Array, stretches: Stretches) -> float | None:
    changes_l = np.diff(total_l)[~stretches.rising[1:]]
    return float(np.sqrt(np.mean(changes_l**2))) if len(changes_l) else None


def _over_time(
    hours: Array, elapsed_h: Array, total_l: Array, number: Indices, loss_l_h: float, uncertainty_l_h: float
) -> tuple[TimePoint, ...]:
    """Each stretch is laid on the line of the steady loss, as nothing joins it to the one before."""
    steady_l = -loss_l_h * elapsed_h
    columns = (
        hours * 3600,
        steady_l + centred(total_l - steady_l, number),
        steady_l,
        uncertainty_l_h * elapsed_h,
    )
    block = blocks(hours, np.zeros_like(number), float(np.ptp(hours)) / _TIME_POINTS)
    points = np.column_stack([means(column, block) for column in columns]).round(1)
    return tuple(TimePoint(*point) for point in points.tolist())
