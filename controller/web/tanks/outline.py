"""What a tank looks like, worked out from its calibration table, so that nobody has to describe it."""

import math
from typing import Literal, TypedDict

from calc.table import CalibrationTable

# A lying cylinder holds 1.37 times as much in its middle third as in an outer one, and a prism as much.
_BELLY = 1.12


class Outline(TypedDict):
    """`aspect` is width over height, seen from the side."""

    shape: Literal["horizontal", "upright"]
    aspect: float
    top_mm: float


def outline(table: CalibrationTable) -> Outline:
    """
    >>> from calc.table import Row
    >>> outline(CalibrationTable([Row(0, 0), Row(4000, 12.566)]))
    {'shape': 'upright', 'aspect': 0.5, 'top_mm': 4000}
    """
    third_mm = (table.top_mm - table.bottom_mm) / 3
    levels_mm = (table.bottom_mm, table.bottom_mm + third_mm, table.top_mm - third_mm, table.top_mm)
    bottom, lower, upper, top = map(table.volume_m3, levels_mm)
    slenderness = table.full_m3 / (math.pi / 4 * (table.top_mm / 1000) ** 3)
    if upper - lower > _BELLY * (lower - bottom + top - upper) / 2:
        return Outline(shape="horizontal", aspect=round(slenderness, 2), top_mm=table.top_mm)
    return Outline(shape="upright", aspect=round(math.sqrt(slenderness), 2), top_mm=table.top_mm)
