"""Least squares in noise whose nature is not known beforehand.

The noise is a mixture of white noise, an error that lasts for hours, a zero that wanders with time, and a
meter whose errors add up with the sales. A Kalman filter gives the likelihood of each mixture on a grid,
and of each guess at the sizes of the coefficients. The answer is their mean, weighted by likelihood, so
what the data cannot rule out stays in the uncertainty.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from calc.geometry.cylinder import Array
from calc.losses._account import Indices

_CHUNK = 64
_LIKELY_MIXTURES = 16
_BLOCK_H = 48
_LEAST_BLOCKS = 5


@dataclass(frozen=True)
class Series:
    """Means over blocks of rows. `columns` ends with what is explained, and begins with the time.

    `noise_l` is the white noise of a reading, and `white_l2` the variance that it leaves in the mean.
    """

    hours: Array
    sold_l: Array
    stretch: Indices
    noise_l: Array
    white_l2: Array
    columns: Array


@dataclass(frozen=True)
class Fit:
    """`white_variance` is the first coefficient's if the noise is white and the guess the tightest.

    `walk_l2_h` is the likely wander, and `wanders` says that there is little doubt of one.
    """

    coefficients: Array
    covariance: Array
    white_variance: float
    walk_l2_h: float
    wanders: bool


def _mixtures(lasting: list[tuple[float, float]], walks: list[float], meters: list[float]) -> Array:
    """Rows of: the lasting error and its hours, the wander in an hour, the meter's in a mean hour, the odds.

    Sizes are in units of the white noise. Each part is as likely to be absent as present.
    """
    rows = []
    for (size, hours), walk, meter in product(lasting, walks, meters):
        parts = ((size, lasting), (walk, walks), (meter, meters))
        odds = np.prod([1 / (len(choices) - 1) for value, choices in parts if value])
        rows.append((size, hours, walk, meter, odds))
    return np.array(rows)


ROUGH = _mixtures([(0, 1), (1, 3)], [0, 0.1, 1], [0, 0.5])
FINE = _mixtures(
    [(0, 1), (0.4, 1.5), (1.5, 1.5), (0.2, 8), (0.5, 8), (1.5, 8)],
    [0, 0.02, 0.045, 0.1, 0.22, 0.5, 1.5, 6],
    [0, 0.06, 0.25, 1],
)


def fit(series: Series, guesses: Array, mixtures: Array) -> Fit:
    """A guess is its odds, and then the standard deviation of each coefficient before the data."""
    unit = guesses[:, 1:].max(axis=0)
    series = replace(series, columns=series.columns * np.append(unit, 1))
    sizes = guesses[:, 1:] / unit
    count = len(series.hours) - int(series.stretch[-1]) - 1
    normal = np.zeros((len(mixtures), len(unit) + 1, len(unit) + 1))
    cost = -2 * np.log(mixtures[:, 4])
    for whitened, log_variance in _whiten(series, mixtures):
        normal += whitened.transpose(0, 2, 1) @ whitened
        cost += log_variance

    # The mixtures are sifted under the tightest, a middling and the loosest guess, to spare the work.
    sifted = _solve(normal, cost, sizes[[0, len(sizes) // 2, -1]], count)[0]
    likely = np.argsort(sifted.min(axis=1))[:_LIKELY_MIXTURES]
    costs, factors, scales = _solve(normal[likely], cost[likely], sizes, count)
    odds = np.exp((costs.min() - costs) / 2) * guesses[:, 0]
    mixture, guess = np.nonzero(odds > 1e-3 * odds.max())
    odds, scales = odds[mixture, guess] / odds[mixture, guess].sum(), scales[mixture, guess]
    estimates, covariances = _estimates(factors[mixture, guess], sizes[guess])
    mean = odds @ estimates
    apart = estimates - mean
    covariance = np.tensordot(odds * scales, covariances, 1) + (apart.T * odds) @ apart

    best = int(odds.argmax())
    seen = _scatter(series, mixtures[likely[mixture[best]]], estimates[best], covariances[best])
    covariance *= max(1, seen / covariance[0, 0])
    white = _estimates(_solve(normal[:1], cost[:1], sizes[:1], count)[1][0], sizes[:1])[1][0, 0, 0]
    walks = mixtures[likely[mixture], 2] ** 2 * np.mean(series.noise_l**2)
    white_variance = min(white * float(odds @ scales), covariance[0, 0]) * unit[0] ** 2
    return Fit(
        mean * unit,
        covariance * np.outer(unit, unit),
        float(white_variance),
        walk_l2_h=float(odds * scales @ walks),
        wanders=bool(odds @ (walks > 0) > 0.9),
    )


def _whiten(series: Series, mixtures: Array) -> Iterator[tuple[Array, Array]]:
    """In chunks: each column's innovations under each mixture, and the log of the determinant."""
    lasting2, lasting_h, walk2, meter2 = (mixtures[:, :4] ** [2, 1, 2, 2]).T[:, :, None]
    elapsed_h = np.diff(series.hours, prepend=series.hours[0])
    sales = np.abs(np.diff(series.sold_l, prepend=series.sold_l[0]))
    sales *= elapsed_h.sum() / max(sales.sum(), 1) * np.mean(series.noise_l**2)
    starts = np.diff(series.stretch, prepend=-1) > 0
    # The state is the wander w, in litres, and the lasting error e, in units of the noise.
    w, e = np.zeros((2, len(mixtures), series.columns.shape[1]))
    ww, we, ee = np.zeros((3, len(mixtures), 1))
    for first in range(0, len(starts), _CHUNK):
        rows = range(first, min(first + _CHUNK, len(starts)))
        whitened = np.zeros((len(mixtures), len(rows), w.shape[1]))
        variances = np.ones((len(mixtures), len(rows), 1))
        for row in rows:
            noise, white = series.noise_l[row], series.white_l2[row]
            if starts[row]:
                w, e = np.zeros_like(w) + series.columns[row], np.zeros_like(e)
                ww, we, ee = white + noise**2 * lasting2, -noise * lasting2, lasting2
                continue
            kept = np.exp(-elapsed_h[row] / lasting_h)
            e *= kept
            ww = ww + walk2 * (noise**2 * elapsed_h[row]) + meter2 * sales[row]
            we, ee = we * kept, lasting2 + (ee - lasting2) * kept**2
            with_w, with_e = ww + noise * we, we + noise * ee
            variance = with_w + noise * with_e + white
            innovation = series.columns[row] - w - noise * e
            gain_w, gain_e = with_w / variance, with_e / variance
            w += gain_w * innovation
            e += gain_e * innovation
            ww, we, ee = ww - gain_w * with_w, we - gain_w * with_e, ee - gain_e * with_e
            whitened[:, row - first], variances[:, row - first] = innovation, variance
        yield whitened / np.sqrt(variances), np.log(variances).sum(axis=(1, 2))


def _solve(normal: Array, cost: Array, sizes: Array, count: int) -> tuple[Array, Array, Array]:
    """By mixture and guess: −2·log of the odds, the Cholesky factor, and the noise's scale."""
    scale = np.append(sizes, np.ones((len(sizes), 1)), axis=1)
    matrices = normal[:, None] * (scale[:, :, None] * scale[:, None, :])
    diagonal = np.einsum("...ii->...i", matrices)
    diagonal += 1 + 1e-12 * diagonal
    factors = np.linalg.cholesky(matrices).astype(float, copy=False)
    roots = np.einsum("...ii->...i", factors)
    misfit = roots[..., -1] ** 2
    costs = cost[:, None] + 2 * np.log(roots[..., :-1]).sum(axis=-1) + count * np.log(misfit)
    return costs, factors, misfit / max(count - 3, 1)


def _estimates(factors: Array, sizes: Array) -> tuple[Array, Array]:
    inverse = np.linalg.inv(factors[:, :-1, :-1]) * sizes[:, None, :]
    return (factors[:, -1:, :-1] @ inverse)[:, 0], inverse.transpose(0, 2, 1) @ inverse


def _scatter(series: Series, mixture: Array, estimate: Array, covariance: Array) -> float:
    """The first coefficient's variance by how the days disagree, which needs no model of the noise.

    It is itself noisy, so it is lowered by its own standard error.
    """
    block = ((series.hours - series.hours[0]) // max(_BLOCK_H, np.ptp(series.hours) / 40)).astype(np.intp)
    count = len(np.unique(block))
    if count < _LEAST_BLOCKS:
        return 0.0
    whitened = np.concatenate([chunk[0] for chunk, _ in _whiten(series, mixture[None])])
    pulls = (whitened[:, :-1] @ covariance[0]) * (whitened @ np.append(-estimate, 1))
    return float((np.bincount(block, pulls) ** 2).sum() * count / (count - 1) / (1 + np.sqrt(2 / count)))
