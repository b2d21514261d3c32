"""Error limits of a difference or a sum of measurements, and whether two measurements agree."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from calc.error_limits import limit_pct


class Share(NamedTuple):
    """An amount and its relative error."""

    amount: float
    error_pct: float

    @property
    def error(self) -> float:
        """Δ = x·δ/100, in the amount's unit."""
        return self.amount * self.error_pct / 100


def transfer_limit_pct(moved_t: float, states: Iterable[Share], processing_pct: float) -> float:
    """δM = 1.1·√(Σ(m/M)²·C² + δN²), where C is a state's own error, without the 1.1 and δN.

    ГОСТ Р 8.595, (24) and (25); ГОСТ Р 8.786, (41); SIMON-3M method, (9).

    >>> round(transfer_limit_pct(10, [Share(20, 0.2), Share(10, 0.3)], 0), 2)
    0.55
    """
    return limit_pct(*(state.amount / moved_t * state.error_pct for state in states), processing_pct)


def sum_limit_pct(shares: Iterable[Share]) -> float:
    """δ = √(Σ(x·δx)²)/Σx, for independent errors: ГОСТ Р 8.787, (26) and (28).

    >>> round(sum_limit_pct([Share(60, 0.6)] * 4), 2)
    0.3
    """
    shares = list(shares)
    return 100 * math.hypot(*(share.error for share in shares)) / sum(share.amount for share in shares)


def allowed_difference(first: Share, second: Share) -> float:
    """√(Δ₁² + Δ₂²): how far two independent measurements of one amount may differ.

    >>> round(allowed_difference(Share(10, 0.3), Share(10, 0.4)), 3)
    0.05
    """
    return math.hypot(first.error, second.error)
