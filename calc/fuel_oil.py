"""What ГОСТ Р 8.786 (section 6) and ГОСТ Р 8.787 (section 9) require of fuel oil and its surroundings."""

import math
from typing import Literal, NamedTuple

Grade = Literal["F5", "F12", "40", "100", "100-paraffinic"]

AIR_RANGE_C = (-40.0, 50.0)
DENSITY_RANGE_KG_M3 = (900.0, 990.0)
LAB_PRESSURE_RANGE_KPA = (97.3, 105.3)
LAB_HUMIDITY_RANGE_PCT = (30.0, 80.0)
SETTLING_H = 2.0
TEMPERATURE_ERROR_C = 0.5

NET_ALLOWANCE_PCT = 0.1
"""Every limit for net mass is this much above that for gross: 8.786, table 1; 8.787, table 2."""


class Requirements(NamedTuple):
    """The temperatures at which a grade may be measured, and the most that ГОСТ 10585 allows it."""

    temperature_range_c: tuple[float, float]
    density_20_kg_m3: float
    water_pct: float
    solids_pct: float


REQUIREMENTS: dict[Grade | None, Requirements] = {
    "F5": Requirements((20, 90), 955, 0.3, 0.10),
    "F12": Requirements((20, 90), 960, 0.3, 0.12),
    "40": Requirements((40, 90), math.inf, 1.0, 0.5),
    "100": Requirements((40, 90), math.inf, 1.0, 1.0),
    "100-paraffinic": Requirements((50, 90), math.inf, 1.0, 1.0),
    # With no grade named, only what no grade allows is flagged.
    None: Requirements((20, 90), math.inf, 1.0, 1.0),
}
