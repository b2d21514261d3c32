"""The stretches of an account in which only the meters and a steady loss moved the fuel.

A delivery ends a stretch, as its waybill is out by more than weeks of a leak. So does any step that the
meters do not explain: a delivery that nobody booked, a theft, an unmetered sale, or rows lost with their
flows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from calc.geometry.cylinder import Array
from calc.losses._account import EXPANSION_PER_C, Account, Indices, Mask, means
from calc.losses.result import Step

LEAST_NOISE_MM = 0.02
_SETTLING_H = 0.5
_BLOCK_H = 1.0
# A waybill is booked up to this long before or after the fuel arrives.
_BOOKING_H = 12.0
_SIGMAS = 5.0
# The share of a sale by which a wrong table may miss it, beyond the table's mean error.
_TABLE_SLACK = 0.25
_WARMING_C_H = 0.3
_LEAST_QUIET_H = 3.0
_LEAST_STEP_MM = 2.5
_LEAST_CHANGES = 3
_LEAST_LOAD_L, _LEAST_DELIVERY_L = 400, 1500
_MAD_TO_SIGMA = 1.4826


@dataclass(frozen=True)
class Stretches:
    """`rows` are the account's usable rows, and `number` is the stretch of each, counted from 0.

    `rising` marks each row of the account that follows a delivery, booked or not. `restless` is a tank that
    has small unmetered sales on most days, and `sticky` a gauge that mostly repeats its last reading.
    """

    rows: Indices
    number: Indices
    noise_mm: float
    steps: tuple[Step, ...]
    rising: Mask
    restless: bool
    sticky: bool


def find_stretches(account: Account) -> Stretches:
    hours = account.hours
    total_l = _levelled(account)
    noise_mm = _noise_mm(account, total_l)
    since_delivery_h = hours - np.maximum.accumulate(np.where(account.delivered, hours, -np.inf))
    # Where rows are hours apart, the row that books a delivery was read after it had settled.
    sparse = np.diff(hours, prepend=-np.inf) > 4 * _SETTLING_H
    usable = ((since_delivery_h > _SETTLING_H) | sparse) & ~_spikes(account, total_l, noise_mm)
    breaks = account.delivered | _lost_rows(account, total_l, noise_mm)
    rising, steps = account.delivered.copy(), []
    for first, last, change_l in _moves(account, total_l, noise_mm, usable, breaks):
        usable[first + 1 : last] = False
        breaks[last] = True
        rising[first + 1 : last + 1] |= change_l > 0
        booked = np.abs(hours[account.delivered] - hours[first]) < _BOOKING_H
        if change_l and not (change_l > 0 and booked.any()):
            steps.append(Step(float(hours[first]) * 3600, float(hours[last]) * 3600, round(change_l)))
    restless = _is_restless(account, steps)
    rows, piece = np.flatnonzero(usable), np.cumsum(breaks, dtype=np.intp)
    rows = rows[_long_enough(hours[rows], piece[rows], _LEAST_QUIET_H if restless else 0)]
    held = _held(account, rows, piece[rows])
    rows = rows[~held]
    number = np.unique(piece[rows], return_inverse=True)[1]
    return Stretches(rows, number, noise_mm, tuple(steps), rising, restless, bool(held.any()))


def blocks(hours: Array, number: Indices, width_h: float) -> Indices:
    """Number the rows by blocks of time, none of which crosses from one stretch to the next."""
    start_h = hours[np.searchsorted(number, number)]
    slot = np.floor((hours - start_h) / width_h + 1e-6)
    return np.cumsum(np.append(False, (np.diff(slot) != 0) | (np.diff(number) != 0)))


def _levelled(account: Account) -> Array:
    """The account without the table's mean error, so that a wrong table does not look like steps."""
    total_l, sold_l = account.total_l, np.cumsum(account.sold_l)
    lag = max(1, int(_BLOCK_H / np.median(np.diff(account.hours))))
    sales_l, changes_l = sold_l[lag:] - sold_l[:-lag], total_l[lag:] - total_l[:-lag]
    selling = sales_l > 5 * account.area_l_mm[lag:]
    if selling.sum() < 10:
        return total_l
    return total_l - float(np.clip(np.median(changes_l[selling] / sales_l[selling]), -1, 0.5)) * sold_l


def _noise_mm(account: Account, total_l: Array) -> float:
    """Of one reading. With no meters only the calmest hours show it."""
    bends = (np.diff(total_l, 2) / account.area_l_mm[1:-1]) ** 2 / 6
    by_dozen = means(bends, np.arange(len(bends)) // 12)
    variance = np.median(by_dozen) if account.sold_l.any() else 2 * np.quantile(by_dozen, 0.15)
    moves_mm = np.abs(np.diff(account.level_mm))
    # A gauge that seldom changes its reading is no better than its least step.
    held = (moves_mm == 0).mean() > 0.25 and moves_mm.any()
    resolution_mm = min(float(moves_mm[moves_mm > 0].min()), 10) if held else 0
    return max(float(np.sqrt(variance)), resolution_mm / np.sqrt(12), LEAST_NOISE_MM)


def _spikes(account: Account, total_l: Array, noise_mm: float) -> Mask:
    """Readings far from their neighbours on both sides. A step or a slope is no spike."""
    around = sliding_window_view(np.pad(total_l, 3, mode="edge"), 7)
    slack_l = _SIGMAS * noise_mm * account.area_l_mm + _TABLE_SLACK * np.abs(account.sold_l)
    spikes: Mask = np.abs(total_l - np.median(around, axis=1)) > slack_l
    return spikes


def _lost_rows(account: Account, total_l: Array, noise_mm: float) -> Mask:
    """The rows after those gaps in a regular log that took their sales with them."""
    intervals_h = np.diff(account.hours)
    usual_h = np.median(intervals_h)
    lost = np.zeros(len(total_l), dtype=bool)
    if (np.abs(intervals_h / usual_h - 1) < 0.2).mean() < 0.6:
        return lost
    gaps = np.flatnonzero((intervals_h > 1.5 * usual_h) & ~account.delivered[1:]) + 1
    falls = (total_l[gaps - 1] - total_l[gaps]) / (np.sqrt(2) * noise_mm * account.area_l_mm[gaps])
    lost[gaps] = (falls > 3) | (falls.sum() > 3 * np.sqrt(len(gaps)))
    return lost


def _moves(
    account: Account, total_l: Array, noise_mm: float, usable: Mask, breaks: Mask
) -> list[tuple[int, int, float]]:
    """The rows before and after each unexplained move, and its size: 0 if the level came back."""
    rows = np.flatnonzero(usable)
    if len(rows) < 3:
        return []
    piece = np.cumsum(breaks, dtype=np.intp)[rows]
    block = blocks(account.hours[rows], piece, _BLOCK_H)
    counts = np.bincount(block)
    firsts, lasts = rows[np.cumsum(counts) - counts], rows[np.cumsum(counts) - 1]
    joined = np.diff(np.cumsum(breaks)[firsts]) == 0
    if joined.sum() < _LEAST_CHANGES:
        return []
    change_l, elapsed_h, sold_l = (
        np.diff(means(column[rows], block)) for column in (total_l, account.hours, np.cumsum(account.sold_l))
    )
    spread_l = noise_mm * account.area_l_mm[firsts[1:]] * np.sqrt(1 / counts[1:] + 1 / counts[:-1])
    rates = (change_l / elapsed_h)[joined]
    if account.sold_l.any():
        change_l -= np.median(rates) * elapsed_h
        spread_l *= max(1, _MAD_TO_SIGMA * float(np.median(np.abs(change_l / spread_l)[joined])))
    else:
        change_l -= _calmest_rate(rates, float(np.median(spread_l / elapsed_h))) * elapsed_h
    warming_l = _WARMING_C_H * EXPANSION_PER_C * account.stock_l[firsts[1:]] * np.minimum(elapsed_h, 12)
    slack_l = _SIGMAS * spread_l + _TABLE_SLACK * np.abs(sold_l) + warming_l
    slack_l = np.maximum(slack_l, _LEAST_STEP_MM * account.area_l_mm[firsts[1:]])
    moved = joined & (np.abs(change_l) > slack_l)
    edges = np.flatnonzero(np.diff(moved, prepend=False, append=False)).reshape(-1, 2)
    moves = []
    for start, end in edges:
        first, last = firsts[start], lasts[end]
        net_l = float(total_l[last] - total_l[first])
        moves.append((int(first), int(last), net_l if abs(net_l) > slack_l[start:end].min() else 0.0))
    return moves


def _calmest_rate(rates: Array, spread: float) -> float:
    """Sales only lower the level, so a tank with no meters rests at the highest rate that is common."""
    high = np.quantile(rates, 0.85)
    return min(0.0, float(np.median(rates[rates > high - 4 * spread])))


def _is_restless(account: Account, steps: list[Step]) -> bool:
    """A depot that fills a few tankers a day is not: between them it really stands still."""
    span_h = float(np.ptp(account.hours))
    falling_h = sum(step.end_s - step.start_s for step in steps if step.change_l < 0) / 3600
    small = sum(-_LEAST_LOAD_L < step.change_l < _LEAST_DELIVERY_L for step in steps)
    return falling_h > 0.35 * span_h or small > max(2, span_h / 120)


def _long_enough(hours: Array, piece: Indices, least_h: float) -> Mask:
    span_h = hours[np.searchsorted(piece, piece, side="right") - 1] - hours[np.searchsorted(piece, piece)]
    return span_h > least_h


def _held(account: Account, rows: Indices, piece: Indices) -> Mask:
    """The repeats of a gauge with a dead band, which would pass for proof that nothing leaks.

    One a day is kept, so that a tank which really stands still is judged too.
    """
    repeated = np.append(False, (np.diff(account.level_mm[rows]) == 0) & (np.diff(piece) == 0))[: len(rows)]
    quiet = account.sold_l[rows] == 0
    if repeated[quiet].sum() <= 0.6 * quiet.sum():
        return np.zeros(len(rows), dtype=bool)
    day = blocks(account.hours[rows], np.cumsum(~repeated), 24)
    return np.append(False, np.diff(day) == 0)
