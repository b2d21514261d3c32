"""The volumetric method's table and journal: ГОСТ 8.346, annexes Ж and И."""

import math
from collections.abc import Iterator

import numpy as np

from calc.calibration import doses as annex
from calc.calibration.rows import (
    between_doses_m3,
    is_empty_at_zero,
    whole_centimetres_mm,
)
from calc.density import compressibility_per_mpa, density_15
from calc.geometry.cylinder import Array
from calc.message import Message, say
from calc.table import CalibrationTable
from config.protocols.volumetric import Dose, Outlet, VolumetricProtocol
from controller.calibration.draft import Draft, common_warnings, millimetres, rising_table, visible_level_mm
from controller.calibration.filling import filling_warnings
from controller.calibration.forms import COLUMNS, table_cells
from controller.documents.model import Block, Fields, Heading, Notes, Number, Table


def draft_volumetric(protocol: VolumetricProtocol) -> Draft:
    doses = _doses(protocol)
    liquid = liquid_of(protocol)
    poured_m3 = _poured_m3(protocol, doses, liquid)
    capacity_m3 = annex.capacities_m3(poured_m3, doses.tank_c, liquid, protocol.tank_expansion_per_c)
    table = _table(protocol, doses.level_mm, capacity_m3)
    dead_mm = _dead_level_mm(protocol)
    journal = [
        *_figures(protocol, liquid, visible_level_mm(dead_mm)),
        *_dose_list(protocol, doses, liquid, poured_m3, capacity_m3),
        Heading(say("Compiling the table")),
        Table(COLUMNS[:3], [table_cells(row)[:3] for row in table.rows]),
    ]
    warnings = [
        *common_warnings(protocol.tank.nominal_m3 or table.full_m3, dead_mm),
        *filling_warnings(protocol, doses, table),
    ]
    method = say("the volumetric method")
    return Draft(protocol.tank, method, table, visible_level_mm(dead_mm), journal, warnings)


def way_of(protocol: VolumetricProtocol, dose: Dose) -> Message:
    if protocol.is_dynamic(dose):
        return say("meter, dynamic")
    return say("meter, static") if dose.is_metered else say("cans, static")


def _doses(protocol: VolumetricProtocol) -> annex.Doses:
    """Levels are moved to the tape's scale, by which the tank will be dipped."""
    rows, meter = protocol.doses, protocol.meter
    volume_dm3 = np.array([row.measured_dm3 for row in rows], dtype=float)
    if meter and meter.start_reading is not None:
        readings = {
            index: row.meter_reading for index, row in enumerate(rows) if row.meter_reading is not None
        }
        volume_dm3[list(readings)] = annex.metered_dm3(
            [meter.start_reading, *readings.values()], meter.pulses_per_dm3, meter.dosing_shift_dm3
        )
    return annex.Doses(
        np.array([row.level_mm + protocol.gauge_offset_mm for row in rows]),
        volume_dm3,
        np.array([row.temperature_c for row in rows]),
        annex.tank_temperatures_c([row.tank_temperature_c for row in rows]),
    )


def _poured_m3(protocol: VolumetricProtocol, doses: annex.Doses, liquid: annex.Liquid) -> Array:
    """Each dose by the formula of what measured it: (Ж.3) for cans, and (Ж.15) for a meter."""
    pressure_mpa = np.array([row.pressure_mpa or 0 for row in protocol.doses])
    return np.where(
        [row.is_metered for row in protocol.doses],
        annex.poured_m3(doses._replace(pressure_mpa=pressure_mpa), liquid),
        annex.poured_m3(doses, liquid, protocol.can_expansion_per_c),
    )


def liquid_of(protocol: VolumetricProtocol) -> annex.Liquid:
    first_sample_c = next(
        row.tank_temperature_c for row in protocol.doses if row.tank_temperature_c is not None
    )
    given = protocol.compressibility_per_mpa
    if protocol.liquid == "water" or protocol.density_kg_m3 is None:
        return annex.Liquid(None, given or annex.WATER_COMPRESSIBILITY_PER_MPA)
    density_15_kg_m3 = density_15("product", protocol.density_kg_m3, first_sample_c)
    return annex.Liquid(
        protocol.density_kg_m3, given or compressibility_per_mpa(density_15_kg_m3, first_sample_c)
    )


def _table(protocol: VolumetricProtocol, dose_level_mm: Array, capacity_m3: Array) -> CalibrationTable:
    if is_empty_at_zero(dose_level_mm, capacity_m3):
        dose_level_mm, capacity_m3 = np.append(0.0, dose_level_mm), np.append(0.0, capacity_m3)
    top_mm = min(dose_level_mm[-1], protocol.limit_level_mm or math.inf)
    level_mm = whole_centimetres_mm(max(dose_level_mm[0], 0), top_mm)
    stated_pct = 0.2 if protocol.dose_error_pct <= 0.1 else 0.25  # 5.1.2
    return rising_table(
        level_mm,
        between_doses_m3(dose_level_mm, capacity_m3, level_mm),
        np.full_like(level_mm, stated_pct),
        cure=say("check the levels and the volumes of the doses near it"),
        stated_error_pct=stated_pct,
    )


def outlet_height_mm(protocol: VolumetricProtocol, outlet: Outlet) -> float:
    if outlet.pipe_length_mm is None:
        return outlet.height_mm or 0
    plumb_mm = (protocol.base_height_mm or 0) / (1 if protocol.gauge_pipe else math.hypot(1, protocol.tilt))
    return annex.outlet_height_mm(plumb_mm, outlet.flange_offset_mm, outlet.pipe_length_mm, outlet.gasket_mm)


def _dead_level_mm(protocol: VolumetricProtocol) -> float | None:
    if not (outlet := protocol.outlet):
        return None
    return annex.dead_level_mm(
        outlet_height_mm(protocol, outlet),
        outlet.from_raised_end_mm or 0,
        protocol.dip_from_raised_end_mm or 0,
        protocol.tilt,
    )


def _measured_by(protocol: VolumetricProtocol) -> Message:
    metered = {row.is_metered for row in protocol.doses}
    if len(metered) > 1:
        return say("measuring cans and a liquid meter")
    return say("a liquid meter") if True in metered else say("measuring cans")


def _figures(protocol: VolumetricProtocol, liquid: annex.Liquid, dead_mm: float | None) -> Iterator[Block]:
    taped = protocol.tape_level_mm is not None
    yield Heading(say("Sizes and levels"))
    yield Fields(
        [
            (say("Limit level Hпр, mm"), millimetres(protocol.limit_level_mm)),
            (say("Base height Hб, mm (Д.61)"), millimetres(protocol.base_height_mm)),
            (say("Base height after the filling, mm"), millimetres(protocol.base_height_after_mm)),
            (say("Highest level by the tape, mm (Ж.11)"), millimetres(protocol.tape_level_mm)),
            (
                say("The tape less the level gauge ΔH, mm (Ж.12)"),
                millimetres(protocol.gauge_offset_mm if taped else None),
            ),
            (say("Level of the dead cavity Hм.п, mm"), millimetres(dead_mm)),
            (
                say("Calibration liquid"),
                say("water") if protocol.liquid == "water" else say("light oil product"),
            ),
            (say("Doses measured by"), _measured_by(protocol)),
            (say("Density ρ₀, kg/m³"), Number(liquid.product_density_kg_m3, 1)),
            (say("Compressibility γ, 1/MPa"), Number(liquid.compressibility_per_mpa, 6)),
            (say("Expansion of the cans βм, 1/°C"), Number(protocol.can_expansion_per_c or None, 7)),
            (say("Expansion of the tank βр, 1/°C"), Number(protocol.tank_expansion_per_c, 7)),
        ]
    )


def _dose_list(
    protocol: VolumetricProtocol,
    doses: annex.Doses,
    liquid: annex.Liquid,
    poured_m3: Array,
    capacity_m3: Array,
) -> Iterator[Block]:
    pressures_mpa = [row.pressure_mpa for row in protocol.doses]
    columns = [
        (say("Level by the tape, mm"), doses.level_mm.tolist(), 1),
        (say("Dose as measured, dm³"), doses.volume_dm3.tolist(), 2),
        (say("Temperature of the dose, °C"), doses.dose_c.tolist(), 1),
        (say("Temperature in the tank, °C"), doses.tank_c.tolist(), 2),
        *([] if set(pressures_mpa) == {None} else [(say("Pressure in the meter, MPa"), pressures_mpa, 3)]),
        (say("Dose in the tank, m³"), poured_m3.tolist(), 6),
        (say("Capacity at 20 °C, m³"), capacity_m3.tolist(), 4),
    ]
    yield Heading(say("Capacity at each dose (Ж.3), (Ж.15), (Ж.17)"))
    if annex.is_steady(doses.tank_c, liquid):
        yield Notes([say("The conditions of Ж.4.3 hold, so (Ж.17) makes no correction for temperature.")])
    yield Table(
        [say("Dose"), *(heading for heading, _, _ in columns)],
        [
            [index + 1, *(Number(values[index], decimals) for _, values, decimals in columns)]
            for index in range(len(poured_m3))
        ],
    )
