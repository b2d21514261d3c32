"""What may move an account besides noise: the loss, a wrong table, the temperature and the gauge's habits."""

import math
from itertools import accumulate, chain, product

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from calc.geometry.cylinder import Array
from calc.losses._account import Account, Curve, Indices, centred
from calc.losses._stretches import Stretches

TABLE_TERMS = 14
TABLE = slice(1, 1 + TABLE_TERMS)
DAILY = slice(TABLE.stop + 2, TABLE.stop + 6)

_GRID_POINTS = 400
_ANY_LOSS_L_H = 1e4
_ORDERS = np.arange(1.0, TABLE_TERMS)
# Each guess is its odds before the data, and then the standard deviations of some coefficients.
# The table's error of scale, which includes the meter's bias, and its errors of shape.
_TABLE_GUESSES = [
    (odds, scale, *shape / _ORDERS**decay)
    for odds, scale, shape, decay in (
        (8, 0.002, 1e-7, 1),
        (4, 0.03, 1e-7, 1),
        (1, 0.03, 0.001, 1),
        (1, 0.03, 0.006, 2),
        (1, 0.03, 0.006, 1),
        (1, 0.03, 0.04, 2.5),
        (1, 0.1, 0.04, 1),
    )
]
# The expansion that is unaccounted for, per °C, and the shift of the gauge's zero, in mm per °C.
_THERMAL_GUESSES = [(2, 2e-5, 0.01), (1, 2e-4, 0.01), (1, 2e-5, 0.4), (1, 4e-4, 0.4)]
# A daily swing that no thermometer shows, as a share of the stock.
_SWINGS = (1e-8, 2e-4, 2e-3)
# The odd density, the lag behind this row's sales and the next's, settling and two widths of backlash, in mm.
_HABIT_GUESSES = [(4, 1, 0.01, 0.01, 0.01, 0.01, 0.01), (1, 1, 0.3, 0.3, 1.5, 0.7, 1.5)]
_PLAYS_MM = (0.8, 2.5)


def guesses(compensated: bool) -> Array:
    """A row for each combination, from the tightest to the loosest: the odds, and a size for each term."""
    swing_odds = (12, 1, 1) if compensated else (1, 2, 1)
    # The two phases of the swing, and those of its overtone.
    daily = [(odds, size, size, size / 5, size / 5) for odds, size in zip(swing_odds, _SWINGS, strict=True)]
    return np.array(
        [
            (math.prod(part[0] for part in parts), _ANY_LOSS_L_H, *chain(*(part[1:] for part in parts)))
            for parts in product(_TABLE_GUESSES, _THERMAL_GUESSES, daily, _HABIT_GUESSES)
        ]
    )


class TableShapes:
    """Smooth errors of a table, in litres from the lowest level seen: ∫ Tₖ(H)·dV, with Chebyshev's Tₖ.

    The first is the table's own volume, so a plain error of scale takes one coefficient.
    """

    def __init__(self, curve: Curve, level_mm: Array) -> None:
        low_mm, high_mm = level_mm.min(), level_mm.max()
        self._grid_mm = np.linspace(low_mm, max(high_mm, low_mm + 1), _GRID_POINTS + 1)
        middles = np.linspace(-1, 1, 2 * _GRID_POINTS + 1)[1::2]
        slices_l = chebvander(middles, TABLE_TERMS - 1) * np.diff(curve.volume_l(self._grid_mm))[:, None]
        self._shapes_l = np.vstack([np.zeros(TABLE_TERMS), np.cumsum(slices_l, axis=0)])

    def at(self, level_mm: Array) -> Array:
        """A column for each shape. Beyond the levels seen they stay as they are."""
        return np.column_stack([np.interp(level_mm, self._grid_mm, shape) for shape in self._shapes_l.T])


def terms(account: Account, stretches: Stretches, shapes: TableShapes, level_mm: Array) -> Array:
    """A column for each size of `guesses`, in litres of the account, at these fitted levels."""
    rows, number = stretches.rows, stretches.number
    hours, stock_l, area = account.hours[rows], account.stock_l[rows], account.area_l_mm[rows]
    celsius = np.zeros(len(rows)) if account.temperature_c is None else account.temperature_c[rows]
    turn = 2 * np.pi * hours / 24
    start = np.searchsorted(number, number)
    filled = np.diff(np.cumsum(stretches.rising)[rows], prepend=0)[start] > 0
    columns = [
        -hours,
        *(-shapes.at(level_mm).T * account.weight[rows]),
        _swelling(stock_l, celsius),
        area * (celsius - celsius.mean()),
        *(_swelling(stock_l, wave(turn * overtone)) for overtone in (1, 2) for wave in (np.sin, np.cos)),
        stock_l * account.odd_density[rows],
        account.sold_l[rows],
        np.append(account.sold_l[1:], 0)[rows],
        filled * area * np.exp((hours[start] - hours) / 2),
        *(area * _backlash(level_mm, play_mm) for play_mm in _PLAYS_MM),
    ]
    return _within(columns, number)


def _swelling(stock_l: Array, celsius: Array) -> Array:
    """∫ V·dT: only what is in the tank at the time expands."""
    return np.cumsum(stock_l * np.diff(celsius, prepend=celsius[0]))


def _backlash(level_mm: Array, play_mm: float) -> Array:
    """How far, from −1 to 1, a gauge with this much play to each side lags behind the level."""
    moves = (np.diff(level_mm) / play_mm).tolist()
    return np.array(list(accumulate(moves, lambda lag, move: max(-1.0, min(lag - move, 1.0)), initial=0.0)))


def _within(columns: list[Array], number: Indices) -> Array:
    return np.column_stack([centred(column, number) for column in columns])
