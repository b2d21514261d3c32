"""What a tank's gauge and its meters said, row by row."""

from dataclasses import dataclass

import numpy as np

from calc.geometry.cylinder import Array
from calc.message import RefusedError, say


@dataclass(frozen=True)
class Log:
    """Columns of one length, in order of time. `None` is a missing column, and NaN an unknown value.

    A row's flows are those since the row before, in litres at the tank's temperature.
    """

    time_s: Array
    level_mm: Array
    temperature_c: Array | None = None
    density_kg_m3: Array | None = None
    water_level_mm: Array | None = None
    metered_in_l: Array | None = None
    metered_out_l: Array | None = None

    def __post_init__(self) -> None:
        if any(column is not None and len(column) != len(self.time_s) for column in vars(self).values()):
            raise RefusedError(say("the columns of a log must be of one length"))
        if not (np.diff(self.time_s) > 0).all():
            raise RefusedError(say("the times of a log must rise from row to row"))
