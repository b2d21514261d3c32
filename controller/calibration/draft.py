"""A calibration table that has been computed and not yet approved, with all that its forms say."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from calc.calibration.rows import table_rows
from calc.geometry.cylinder import Array
from calc.geometry.heads import Shape
from calc.message import Message, RefusedError, say
from calc.table import CalibrationTable
from config.protocols.readings import Particulars
from controller.documents.model import Block, Number

SCOPE_M3 = (3, 200)


@dataclass(frozen=True)
class Draft:
    """`journal` is the body of form Е or И. `dead_level_mm` is `None` where it is not known."""

    tank: Particulars
    method: Message
    table: CalibrationTable
    dead_level_mm: float | None
    journal: Sequence[Block]
    warnings: Sequence[Message]
    heads: Sequence[Shape] = ()


def rising_table(
    level_mm: Array,
    volume_m3: Array,
    error_pct: Array,
    *,
    cure: Message,
    stated_error_pct: float | None = None,
) -> CalibrationTable:
    """The rounded rows. `cure` names the input to blame if they do not rise."""
    if len(level_mm) < 2:
        raise RefusedError(say("the table would have under two rows; check that the levels are in mm"))
    rows = table_rows(level_mm, volume_m3, error_pct)
    falls = np.flatnonzero(np.diff([0, *(row.volume_m3 for row in rows)]) < 0)
    if falls.size:
        raise RefusedError(
            say("the volume falls at {level:g} mm; {cure}", level=level_mm[falls[0]], cure=cure)
        )
    return CalibrationTable(rows, stated_error_pct)


def visible_level_mm(dead_level_mm: float | None) -> float | None:
    """An outlet under the tape's zero has no level: ГОСТ 8.346, Д.11.2 в) and Ж.5.2 б)."""
    return None if dead_level_mm is None or dead_level_mm < 0 else dead_level_mm


def common_warnings(capacity_m3: float, dead_level_mm: float | None) -> Iterator[Message]:
    least_m3, most_m3 = SCOPE_M3
    if not least_m3 <= capacity_m3 <= most_m3:
        yield say(
            "the tank holds {capacity:.1f} m³, and ГОСТ 8.346 covers {least} to {most} m³",
            capacity=capacity_m3,
            least=least_m3,
            most=most_m3,
        )
    if dead_level_mm is not None and dead_level_mm < 0:
        yield say("the outlet lies under level zero, so the dead cavity has no level")


def millimetres(value: float | None) -> Number:
    """The journal keeps one decimal more than the standard's forms, so that its figures can be retraced."""
    return Number(value, 1)
