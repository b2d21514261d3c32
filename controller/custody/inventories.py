"""What every tank holds at one moment (SIMON-3M method, 12.3.1 and 12.4.1), and the ends of shifts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from calc.combined_limits import Share, sum_limit_pct
from calc.rounding import round_half_up
from config.site import Site
from controller.custody.bodies import Act, Instant
from controller.custody.gauging import Gauging, Mark

SHIFT_GRACE = timedelta(minutes=15)
"""How late a shift's inventory may be. After that the tanks no longer say what they held at its end."""


@dataclass(frozen=True)
class ProductStock:
    """Unknown if any of the product's tanks is."""

    product: str
    volume_m3: float | None
    mass_t: float | None
    mass_error_pct: float | None
    estimated: bool


class Inventory(Act):
    """`shift_end` is `None` for one that a person asked for. `open_operations` are by their ids."""

    shift_end: Instant | None
    tanks: tuple[Gauging, ...]
    open_operations: tuple[int, ...] = ()

    def mark(self, sequence: int, tank: str) -> Mark | None:
        states = (s for s in self.tanks if s.tank == tank and s.mass_t is not None and s.quality != "bad")
        return next((Mark(sequence, state) for state in states), None)

    @property
    def products(self) -> list[ProductStock]:
        names = dict.fromkeys(tank.product for tank in self.tanks)
        return [_total(name, [tank for tank in self.tanks if tank.product == name]) for name in names]


def sum_of(amounts: Iterable[float | None]) -> float | None:
    """To three decimals, and unknown if any part is.

    >>> sum_of([0.1, 0.2]), sum_of([0.1, None])
    (0.3, None)
    """
    parts = list(amounts)
    return None if None in parts else round_half_up(sum(filter(None, parts)), 3)


def last_shift_end(site: Site, moment: datetime) -> datetime | None:
    """At or before this moment; `None` on a site without shifts."""
    today = moment.astimezone(site.time_zone).date()
    ends = (
        datetime.combine(day, end, site.time_zone).astimezone(UTC)
        for day in (today - timedelta(days=1), today)
        for end in site.settings.site.shift_ends
    )
    return max((end for end in ends if end <= moment), default=None)


def shift_start(site: Site, end: datetime) -> datetime:
    """A day earlier, if the site has since done away with shifts."""
    return last_shift_end(site, end - timedelta(seconds=1)) or end - timedelta(days=1)


def _total(product: str, tanks: list[Gauging]) -> ProductStock:
    mass_t = sum_of(tank.mass_t for tank in tanks)
    shares = [Share(tank.mass_t or 0, tank.mass_error_pct or 0) for tank in tanks]
    return ProductStock(
        product=product,
        volume_m3=sum_of(tank.volume_m3 for tank in tanks),
        mass_t=mass_t,
        mass_error_pct=sum_limit_pct(shares) if mass_t else None,
        estimated=any(tank.quality == "estimated" for tank in tanks),
    )
