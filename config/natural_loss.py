"""The `[[natural_loss]]` tables of the site file: a site's own norms, by product and season."""

from collections.abc import Iterable
from datetime import date
from itertools import combinations
from typing import Annotated

from pydantic import AfterValidator, Field

from calc.message import RefusedError, say
from config.document import Section
from config.keys import Name

_DAYS_IN_MONTH = 30

_Norm = Annotated[float, Field(ge=0, le=50)]


class LossNorm(Section):
    product: Name
    order: Name
    months: tuple[Annotated[int, Field(ge=1, le=12)], ...] = Field(default=tuple(range(1, 13)), min_length=1)
    transit_kg_t: _Norm = 0
    receipt_kg_t: _Norm = 0
    storage_kg_t_month: _Norm = 0
    issue_kg_t: _Norm = 0

    def in_transit_t(self, waybill_t: float) -> float:
        """What a delivery may have lost on its way."""
        return waybill_t * self.transit_kg_t / 1000

    def in_tank_t(self, *, received_t: float, issued_t: float, mean_stock_t: float, days: float) -> float:
        """What a tank may have lost in a period.

        >>> norm = LossNorm(product="ДТ", order="№ 1", storage_kg_t_month=0.5, issue_kg_t=0.1)
        >>> norm.in_tank_t(received_t=0, issued_t=30, mean_stock_t=20, days=15)
        0.008
        """
        stored_kg = mean_stock_t * self.storage_kg_t_month * days / _DAYS_IN_MONTH
        return (received_t * self.receipt_kg_t + stored_kg + issued_t * self.issue_kg_t) / 1000


def norm_for(norms: Iterable[LossNorm], product: str, day: date) -> LossNorm | None:
    """The norm in force for a product on a day of the site's calendar, if the site has entered one."""
    return next((norm for norm in norms if _same(norm.product, product) and day.month in norm.months), None)


def _same(product: str, other: str) -> bool:
    return product.casefold().split() == other.casefold().split()


def _one_for_each_month(norms: tuple[LossNorm, ...]) -> tuple[LossNorm, ...]:
    for norm, other in combinations(norms, 2):
        if _same(norm.product, other.product) and (shared := set(norm.months) & set(other.months)):
            raise RefusedError(
                say(
                    "“{product}” has two norms for month {month}; give each season its own months",
                    product=norm.product,
                    month=min(shared),
                )
            )
    return norms


LossNorms = Annotated[tuple[LossNorm, ...], Field(max_length=500), AfterValidator(_one_for_each_month)]
