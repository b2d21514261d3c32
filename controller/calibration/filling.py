"""Where a filling strayed from ГОСТ 8.346, 5.3.5 and 9.2, in ways that a verifier may still accept."""

import math
from collections.abc import Iterator

import numpy as np

from calc.calibration.doses import Doses
from calc.calibration.plan import MOST_RISE_MM_S, SAMPLE_STEP_MM, STATIC_SHARE
from calc.calibration.rows import LEVEL_ERROR_MM, LONGEST_DOSE_MM, STEP_MM
from calc.message import Message, say
from calc.table import CalibrationTable
from config.protocols.volumetric import VolumetricProtocol

_ORDINARY_FROM_C = 5
_PETROL_UNDER_KG_M3 = 775


def filling_warnings(
    protocol: VolumetricProtocol, doses: Doses, table: CalibrationTable
) -> Iterator[Message]:
    yield from _coverage_warnings(protocol, table)
    yield from _dose_warnings(protocol, doses)
    yield from _dynamic_warnings(protocol, doses)
    yield from _condition_warnings(protocol, doses)


def _coverage_warnings(protocol: VolumetricProtocol, table: CalibrationTable) -> Iterator[Message]:
    if table.bottom_mm > STEP_MM:
        yield say(
            "the table starts at {level:g} mm, as the doses show nothing lower (ГОСТ 8.346, 5.3.5.7); "
            "no lower level of product or water can be gauged with it",
            level=table.bottom_mm,
        )
    limit_mm = protocol.limit_level_mm
    if limit_mm and table.top_mm + STEP_MM <= limit_mm:
        yield say(
            "the table ends at {level:g} mm, as the doses stop short of the limit level of {limit:g} mm "
            "(ГОСТ 8.346, 9.2.3.9)",
            level=table.top_mm,
            limit=limit_mm,
        )
    if not protocol.base_height_after_mm:
        yield say("no base_height_after_mm is given, so the check of ГОСТ 8.346, 9.2.3.11, was not made")


def _dose_warnings(protocol: VolumetricProtocol, doses: Doses) -> Iterator[Message]:
    steps_mm = np.diff(doses.level_mm).round(6)
    area_dm3_mm = doses.volume_dm3[1:] / steps_mm
    # The last dose is cut short by the limit level.
    uneven = (steps_mm > LONGEST_DOSE_MM + LEVEL_ERROR_MM) | np.append(
        steps_mm[:-1] < STEP_MM - LEVEL_ERROR_MM, False
    )
    flow_dm3_s = np.array([(row.flow_dm3_min or 0) / 60 for row in protocol.doses[1:]])
    # The level gauge's error alone can move a short step's area by a fifth.
    odd = (area_dm3_mm[1:-1] > 1.3 * np.maximum(area_dm3_mm[:-2], area_dm3_mm[2:])) | (
        area_dm3_mm[1:-1] < np.minimum(area_dm3_mm[:-2], area_dm3_mm[2:]) / 1.3
    )
    for found, what in (
        (uneven, say("the level rises by less than 10 mm or more than 30 mm (ГОСТ 8.346, 5.3.5.4)")),
        (
            flow_dm3_s > MOST_RISE_MM_S * area_dm3_mm,
            say("the level rises faster than 0.3 mm/s (ГОСТ 8.346, 5.3.5.8)"),
        ),
        (
            np.pad(odd, 1)[: len(steps_mm)],
            say("the volume does not fit the doses beside it; check it and its level"),
        ),
    ):
        if found.any():
            level_mm = protocol.doses[1 + int(found.argmax())].level_mm
            yield say(
                "the dose up to {level:g} mm (doses like it: {count}): {what}",
                level=level_mm,
                count=int(found.sum()),
                what=what,
            )


def _dynamic_warnings(protocol: VolumetricProtocol, doses: Doses) -> Iterator[Message]:
    dynamic = np.array([protocol.is_dynamic(row) for row in protocol.doses])
    if not dynamic.any():
        return
    held_dm3 = np.cumsum(doses.volume_dm3)
    capacity_dm3 = 1000 * protocol.tank.nominal_m3 if protocol.tank.nominal_m3 else held_dm3[-1]
    # The dose that crosses a twentieth may be of either kind.
    first_dm3, last_dm3 = held_dm3[dynamic][0], (held_dm3 - doses.volume_dm3)[dynamic][-1]
    if first_dm3 < STATIC_SHARE * capacity_dm3:
        yield say("the first twentieth of the capacity was not all filled dose by dose (ГОСТ 8.346, 9.2.4.2)")
    if last_dm3 > (1 - STATIC_SHARE) * capacity_dm3:
        yield say("the last twentieth of the capacity was not all filled dose by dose (ГОСТ 8.346, 9.2.4.4)")
    if np.diff(doses.level_mm, prepend=0)[dynamic].max().round(6) > STEP_MM + 2 * LEVEL_ERROR_MM:
        yield say("the dynamic part was not read at every 10 mm (ГОСТ 8.346, 3.14)")


def _condition_warnings(protocol: VolumetricProtocol, doses: Doses) -> Iterator[Message]:
    sampled_mm = [row.level_mm for row in protocol.doses if row.tank_temperature_c is not None]
    if np.diff([0, *sampled_mm, protocol.doses[-1].level_mm]).max() > SAMPLE_STEP_MM + LONGEST_DOSE_MM:
        yield say("the tank's temperature was not taken every 500 mm (ГОСТ 8.346, 9.2.3.7)")
    air_c = protocol.conditions.air_temperature_c
    if min(doses.dose_c.min(), doses.tank_c.min(), math.inf if air_c is None else air_c) < _ORDINARY_FROM_C:
        yield say(
            "under 5 °C, ГОСТ 8.346, 5.3.5.1, allows only a calibration rig or, for the liquid, diesel fuel"
        )
    if protocol.liquid == "product" and (protocol.density_kg_m3 or 0) < _PETROL_UNDER_KG_M3:
        yield say("the liquid is as light as petrol, which ГОСТ 8.346, 3.11, does not allow")
