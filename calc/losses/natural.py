"""Natural loss: how much of a shortage a site may write off under its own norms."""

from dataclasses import dataclass

from calc.rounding import round_half_up


@dataclass(frozen=True)
class Shortage:
    """Three parts that add up to the shortage, in tonnes."""

    within_error_t: float
    written_off_t: float
    left_t: float


def split_shortage(shortage_t: float, error_limit_t: float, norm_t: float) -> Shortage:
    """The error limit takes its part first, and the norm covers what it can of the excess.

    A surplus is a negative shortage, and no norm covers it.

    >>> split_shortage(0.300, error_limit_t=0.278, norm_t=0.009)
    Shortage(within_error_t=0.278, written_off_t=0.009, left_t=0.013)
    """
    shortage_t, error_limit_t, norm_t = (round_half_up(t, 3) for t in (shortage_t, error_limit_t, norm_t))
    within_t = max(-error_limit_t, min(shortage_t, error_limit_t))
    excess_t = round_half_up(shortage_t - within_t, 3)
    written_off_t = max(0.0, min(norm_t, excess_t))
    return Shortage(within_t, written_off_t, round_half_up(excess_t - written_off_t, 3))
