"""The stock of each product, over its tanks."""

from collections.abc import Iterable

from pydantic import Field

from controller.gauging.flags import QUALITIES, Quality
from controller.gauging.state import TankState
from controller.protection.snapshot import TankView
from controller.web.shell.models import Answer


class ProductTotal(Answer):
    """While one of its tanks has no value the total has none, since a part would pass for the whole."""

    product: str = Field(examples=["ДТ-З-К5"])
    quality: Quality = Field(description="The worst of its tanks'.")
    mass_t: float | None = Field(description="Tonnes.", examples=[41.307])
    volume_m3: float | None = Field(description="m³.", examples=[50.1])


def totals_by_product(views: Iterable[TankView]) -> list[ProductTotal]:
    states: dict[str, list[TankState]] = {}
    for view in views:
        states.setdefault(view.tank.settings.product, []).append(view.state)
    return [_total(product, found) for product, found in states.items()]


def _total(product: str, states: list[TankState]) -> ProductTotal:
    stocks = [state.stock for state in states if state.stock]
    whole = len(stocks) == len(states)
    return ProductTotal(
        product=product,
        quality=max((state.quality for state in states), key=QUALITIES.index),
        mass_t=round(sum(stock.mass_t for stock in stocks), 3) if whole else None,
        volume_m3=round(sum(stock.volume_m3 for stock in stocks), 3) if whole else None,
    )
