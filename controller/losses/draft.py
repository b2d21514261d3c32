"""The table as the meters would have it: a draft for a verifier."""

from collections.abc import Iterator

import numpy as np

from calc.losses.result import Analysis
from calc.table import CalibrationTable

_COARSE_MM = 50
_STEP_MM = 10


def draft_csv(table: CalibrationTable, found: Analysis) -> str:
    """Flows fix only a table's slope. So rows under the known levels stay, and those above move as one."""
    level_mm = np.array(list(_levels_mm(table)))
    known = np.array([(point.level_mm, point.correction_l / 1000) for point in found.by_level])
    volume_m3 = np.array([table.volume_m3(level) for level in level_mm]) + np.interp(level_mm, *known.T)
    lines = ["level_mm,volume_m3,status"]
    for level, volume in zip(level_mm, np.maximum.accumulate(volume_m3), strict=True):
        checked = any(low <= level <= high for low, high in found.known_levels_mm)
        lines.append(f"{level:.10g},{volume:.4f},{'draft' if checked else 'draft unchecked'}")
    return "\n".join(lines) + "\n"


def _levels_mm(table: CalibrationTable) -> Iterator[float]:
    """The table's own, and more between those that lie too far apart to carry a correction."""
    for lower, upper in zip(table.rows, table.rows[1:], strict=False):
        yield lower.level_mm
        if upper.level_mm - lower.level_mm > _COARSE_MM:
            yield from np.arange(lower.level_mm + _STEP_MM, upper.level_mm - 1, _STEP_MM).tolist()
    yield table.top_mm
