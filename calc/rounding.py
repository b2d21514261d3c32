"""Rounding as it is done on paper."""

import math


def round_half_up(value: float, decimals: int) -> float:
    """Round a half away from zero, even where binary arithmetic has left it a hair short.

    >>> round_half_up(1.005 * 500 / 1000, 3), round(1.005 * 500 / 1000, 3)
    (0.503, 0.502)
    """
    scale = float(10**decimals)
    units = math.floor(round(abs(value) * scale, 7) + 0.5)
    return (units if value > 0 else -units) / scale
