"""ГОСТ Р 8.786: the level, temperature and volume of fuel oil in a horizontal tank."""

from collections.abc import Sequence
from statistics import fmean, pvariance

from calc.expansion import LINEAR_PER_C, STEEL_PER_C, Rod, thermal_factor
from calc.message import RefusedError, say
from calc.rounding import round_half_up

CAPACITY_RANGE_M3 = (22.5, 220.0)
"""Section 1 names nominal sizes of 25 to 200 m³; a table's top row may be a tenth either side."""

TABLE_ERROR_PCT = 0.25
LEVEL_ERROR_MM = 3.0
LAB_ERROR_KG_M3 = 0.5
PORTABLE_ERROR_KG_M3 = 1.5
BASE_HEIGHT_TOLERANCE_PCT = 0.1
ROD_TOLERANCE_MM = 1.0
ELECTRONIC_TAPE_TOLERANCE_MM = 2.0


def accepted_readings(readings_mm: Sequence[float], tolerance_mm: float, clause: str) -> Sequence[float]:
    """The first two if they agree, else the closest three of four: 8.2.2 г), 8.2.3.2 and 8.2.4.

    >>> accepted_readings([2410, 2411], 1, "8.2.2"), accepted_readings([2410, 2415, 2411, 2409], 1, "8.2.2")
    ([2410, 2411], [2409, 2410, 2411])
    """
    if len(readings_mm) not in (2, 4):
        raise RefusedError(
            say(
                "give two readings, or four, not {count} (ГОСТ Р 8.786, {clause})",
                count=len(readings_mm),
                clause=clause,
            )
        )
    if _agree(readings_mm, tolerance_mm):
        return readings_mm[:2]
    if len(readings_mm) == 2:
        raise RefusedError(
            say(
                "the readings {first:g} and {second:g} mm differ by more than {tolerance:g} mm; "
                "take two more and give all four (ГОСТ Р 8.786, {clause})",
                first=readings_mm[0],
                second=readings_mm[1],
                tolerance=tolerance_mm,
                clause=clause,
            )
        )
    ordered = sorted(readings_mm)
    return min(ordered[:3], ordered[1:], key=lambda three: (round(three[2] - three[0], 6), pvariance(three)))


def mean_of_pair_mm(readings_mm: Sequence[float], clause: str) -> float:
    """Two readings within 1 mm, averaged to a whole millimetre: 6.5, 8.1.3 and 8.1.4.

    >>> mean_of_pair_mm([3350, 3351], "8.1.3")
    3351.0
    """
    if not _agree(readings_mm, ROD_TOLERANCE_MM):
        raise RefusedError(
            say(
                "the readings {first:g} and {second:g} mm differ by more than 1 mm; "
                "measure again (ГОСТ Р 8.786, {clause})",
                first=readings_mm[0],
                second=readings_mm[1],
                clause=clause,
            )
        )
    return round_half_up(fmean(readings_mm), 0)


def base_height_change_pct(measured_mm: float, certified_mm: float) -> float:
    """Against the tank's certificate: 8.1.5.

    >>> base_height_change_pct(3003, 3000)
    0.1
    """
    return round((measured_mm - certified_mm) / certified_mm * 100, 9)


def level_by_ullage_mm(base_height_mm: float, ullage_mm: float, rod: Rod, temperature_c: float) -> float:
    """H = Hб − Hг·(1 + (αм − αст)·(T − 20)): (7) and (8), which for steel are (5) and (6).

    >>> round(level_by_ullage_mm(3000, 1000, "aluminium", 70), 3)
    1999.475
    """
    return base_height_mm - ullage_mm * thermal_factor(LINEAR_PER_C[rod] - STEEL_PER_C, temperature_c)


def level_by_gauge_mm(
    base_height_mm: float, ullage_mm: float, gauge_offset_mm: float, temperature_c: float
) -> float:
    """H = Hб·(1 + αст·(T − 20)) + G − Hг, for a non-contact gauge and G of either sign: (9)–(14).

    >>> round(level_by_gauge_mm(3000, 1000, -12, 60), 1)
    1989.5
    """
    return base_height_mm * thermal_factor(STEEL_PER_C, temperature_c) + gauge_offset_mm - ullage_mm


def weighted_mean(middle: float, others: Sequence[float]) -> float:
    """(lower + 6·middle + upper)/8 by (15) and (23), or (3·middle + other)/4 by (16) and (24).

    >>> weighted_mean(60, [56, 68]), weighted_mean(60, [56])
    (60.5, 59.0)
    """
    return (3 * middle + fmean(others)) / 4


def capacity_factor(rod: Rod, temperature_c: float) -> float:
    """1 + (3·αст + αs)·(T − 20): (25) and (26), and with no rod (27) and (28); ГОСТ Р 8.787, (9).

    >>> round(capacity_factor("steel", 60), 4)
    1.002
    """
    return thermal_factor(3 * STEEL_PER_C + LINEAR_PER_C[rod], temperature_c)


def _agree(readings_mm: Sequence[float], tolerance_mm: float) -> bool:
    return round(abs(readings_mm[0] - readings_mm[1]), 6) <= tolerance_mm
