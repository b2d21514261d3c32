"""The record of a batch of metered flows."""

from calc.rounding import round_half_up
from controller.custody.bodies import Body, Instant
from controller.records.flows import Source


class MeteredFlow(Body):
    """As `records.flows.Flow`. Litres were weighed at `density_kg_m3`, the tank's at that time."""

    reference: str
    time: Instant
    volume_l: float | None
    density_kg_m3: float | None
    mass_t: float
    follows: int
    operation: int | None


class Metered(Body):
    source: Source
    entries: tuple[MeteredFlow, ...]


def weighed_t(volume_l: float, density_kg_m3: float) -> float:
    """To the gram, so that thousands of small sales add up to the kilogram.

    >>> weighed_t(-40, 840.5)
    -0.03362
    """
    return round_half_up(volume_l * density_kg_m3 / 1e6, 6)
