"""Thermal growth of tank walls, rods and tapes, which are all true at 20 °C."""

from typing import Literal

Wall = Literal["steel", "concrete"]
Rod = Literal["steel", "aluminium", "none"]
"""What the level was read on. `none` is a gauge that has no scale in the liquid."""

LINEAR_PER_C: dict[Wall | Rod, float] = {"steel": 12.5e-6, "aluminium": 23e-6, "concrete": 10e-6, "none": 0.0}
STEEL_PER_C = LINEAR_PER_C["steel"]


def thermal_factor(expansion_per_c: float, temperature_c: float) -> float:
    """1 + α·(T − 20). Each method adds up its own α from those of the wall and the rod.

    >>> round(thermal_factor(2 * STEEL_PER_C, -32), 4)
    0.9987
    """
    return 1 + expansion_per_c * (temperature_c - 20)
