"""The pieces that the standards' error formulas have in common. Every limit is in per cent."""

import math

from calc.density import Group, density_15, expansion_15_per_c
from calc.table import CalibrationTable

PROCESSING_ERROR_PCT = 0.05
"""δN, allowed for the arithmetic itself."""

# β·10⁵ for 690–699.9, 700–709.9, … 990–999.9 kg/m³.
_EXPANSION_FROM_690 = (
    *(130, 126, 123, 119, 116, 113, 109, 106, 103, 100, 97, 94, 92, 89, 86, 84),
    *(81, 79, 76, 74, 72, 70, 67, 65, 63, 61, 59, 57, 55, 53, 52),
)


def limit_pct(*terms_pct: float) -> float:
    """1.1·√(Σδ²): independent limits combined at a confidence of 0.95.

    >>> round(limit_pct(0.3, 0.4), 2)
    0.55
    """
    return 1.1 * math.hypot(*terms_pct)


def relative_pct(error: float, value: float) -> float:
    """δ = Δ/x·100: SIMON-3M method, formulas (6) and (7).

    >>> round(relative_pct(1, 330), 2)
    0.3
    """
    return error / value * 100


def shape_factor(table: CalibrationTable, level_mm: float) -> float:
    """Kф = ΔV₀·H/V₀, how a relative error of level grows into one of volume: SIMON-3M method, formula (8).

    >>> from calc.table import Row
    >>> round(shape_factor(CalibrationTable([Row(330, 0.988), Row(340, 1.032)]), 330), 3)
    1.47
    """
    return table.capacity_m3_mm(level_mm) * level_mm / table.volume_m3(level_mm)


def expansion_per_c(group: Group, density_kg_m3: float, temperature_c: float) -> float:
    """β for error limits: SIMON-3M method, table Г.1; outside that table, β₁₅ of the density formula.

    >>> expansion_per_c("product", 826.5, 15.2)
    0.00089
    """
    row = int(density_kg_m3 // 10) - 69
    if 0 <= row < len(_EXPANSION_FROM_690):
        return _EXPANSION_FROM_690[row] / 1e5
    return expansion_15_per_c(group, density_15(group, density_kg_m3, temperature_c))
