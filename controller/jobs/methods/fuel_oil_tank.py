"""ГОСТ Р 8.786: fuel oil in a horizontal tank."""

import math
from collections.abc import Sequence
from statistics import fmean

from calc import fuel_oil, gost_8595, gost_8786
from calc.combined_limits import Share
from calc.expansion import Rod
from calc.message import RefusedError, say
from calc.rounding import round_half_up
from calc.table import CalibrationTable
from config.jobs.fuel_oil import FuelOilState, FuelOilTankJob, Samples
from controller.jobs import density, steps
from controller.jobs.fuel_oil import check_density, check_surroundings, check_temperature, judge_gross_and_net
from controller.jobs.method import FUEL_OIL, Method
from controller.jobs.worksheet import Working, Worksheet, Writer

CONDITIONS = 6
CLAUSES = {
    "measured_base_height_mm": "8.1.4",
    "base_height_change_pct": "8.1.5",
    "gauge_offset_mm": "6.5 (1)",
    "lab_density_kg_m3": "8.4.1",
    "density_15_kg_m3": "8.4.1.3",
    "expansion_15_per_c": "8.4.1.4 (19)",
    "density_20_kg_m3": "8.4.1.5 (21)",
    "density_kg_m3": "8.4.1.4 (17)",
    "liquid_m3": "8.5.1",
    "volume_15_m3": "8.5.3 (29)",
    "volume_20_m3": "8.595, (4а)",
    "table_error_pct": "5.1.1",
    "shape_factor": "8.595, (22)",
    "level_error_pct": "9.2.1",
    "density_error_pct": "9.2.1",
    "thermal_pct": "8.595, (20)",
    "expansion_per_c": "8.595, А.1",
    "temperature_ratio": "8.595, (17)",
    "limit_pct": "4.1.1",
    "water_pct": "10.2",
    "solids_pct": "10.2",
    "net_mass_t": "10.3 (44), (45)",
    "water_error_pct": "10.4 (48)",
    "solids_error_pct": "10.4 (48)",
    "net_mass_error_pct": "10.4 (46), (47)",
    "net_limit_pct": "4.1.1",
}


def work_fuel_oil_tank(job: FuelOilTankJob, tables: steps.Tables) -> Worksheet:
    writer = Writer(job.method, say("ГОСТ Р 8.786-2012"), CLAUSES)
    table = tables(job.table)
    with writer.part("", say("Tank and conditions")) as work:
        _check_instruments(work, job, table)
        check_surroundings(work, job, CONDITIONS)
        bottom_is_sound = _check_base_height(work, job)
        gauge_offset_mm = _gauge_offset_mm(work, job)
    stocks = []
    for state, title in zip(job.states, steps.state_titles(job.states), strict=True):
        with writer.part("states", title) as work:
            temperature_c = _mean(
                work, "temperature_c", state.temperature_c, state.temperatures_c, "8.3.1.2", 15
            )
            level_mm = _dip_mm(work, job, state, bottom_is_sound)
            rod: Rod = job.rod
            if level_mm is None:
                level_mm, rod = _level_by_ullage_mm(work, job, state, temperature_c, gauge_offset_mm), "none"
            stocks.append(_stock(work, job, table, state, level_mm, temperature_c, rod))
    if len(stocks) == 2:
        in_lab = any(state.lab_density_kg_m3 for state in job.states)
        clauses = ("9.3.1 (39)", "9.3.2; 8.595, (24)") if in_lab else ("9.3.1 (40)", "9.3.2 (41)")
        with writer.part("transfer", say("Transfer")) as work:
            moved_t, error_pct = steps.transfer(work, stocks, job.processing_error_pct, *clauses)
            judge_gross_and_net(work, job, moved_t, error_pct, gost_8595.static_limit_pct(moved_t))
    return writer.sheet


def _check_instruments(work: Working, job: FuelOilTankJob, table: CalibrationTable) -> None:
    work.flag_outside("capacity_m3", table.full_m3, *gost_8786.CAPACITY_RANGE_M3, "1")
    # A geometric table has an error of its own at each level, and 5.1.1 б) sets no limit to it.
    if len({row.error_pct for row in table.rows} - {None}) <= 1:
        error_pct = table.error_pct(table.top_mm, job.table_error_pct)
        work.flag_outside("table_error_pct", error_pct, 0, gost_8786.TABLE_ERROR_PCT, "5.1.1")
    work.flag_outside("level_error_mm", job.level_error_mm, 0, gost_8786.LEVEL_ERROR_MM, "5.1.2")
    work.flag_outside("temperature_error_c", job.temperature_error_c, 0, fuel_oil.TEMPERATURE_ERROR_C, "8.3")
    if any(state.lab_density_kg_m3 for state in job.states):
        work.flag_outside(
            "density_error_kg_m3", job.density_error_kg_m3, 0, gost_8786.LAB_ERROR_KG_M3, "5.1.5"
        )
    if not all(state.lab_density_kg_m3 for state in job.states):
        work.flag_outside(
            "density_error_kg_m3", job.density_error_kg_m3, 0, gost_8786.PORTABLE_ERROR_KG_M3, "5.1.5, 8.4.2"
        )


def _check_base_height(work: Working, job: FuelOilTankJob) -> bool:
    """Whether a dip may be trusted: unless the base height was measured and has moved."""
    if job.base_height_mm is None:
        return True
    work.step("base_height_mm", job.base_height_mm)
    if job.base_height_readings_mm is None:
        return True
    measured_mm = work.step(
        "measured_base_height_mm", gost_8786.mean_of_pair_mm(job.base_height_readings_mm, "8.1.3")
    )
    change_pct = work.step(
        "base_height_change_pct", gost_8786.base_height_change_pct(measured_mm, job.base_height_mm)
    )
    most_pct = gost_8786.BASE_HEIGHT_TOLERANCE_PCT
    work.flag_outside("base_height_change_pct", change_pct, -most_pct, most_pct, "8.1.5")
    return abs(change_pct) <= most_pct


def _gauge_offset_mm(work: Working, job: FuelOilTankJob) -> float:
    """With no levelling the two flanges lie in one plane: 6.4."""
    if job.levelling is None:
        return 0
    tank_mm, gauge_mm = (
        gost_8786.mean_of_pair_mm(pair, "6.5") for pair in (job.levelling.tank_mm, job.levelling.gauge_mm)
    )
    return work.step("gauge_offset_mm", tank_mm - gauge_mm)


def _mean(
    work: Working, key: str, single: float | None, samples: Samples[float] | None, clause: str, formula: int
) -> float:
    """One reading, or the weighted mean by `formula` for three levels and by the next formula for two."""
    if samples is None:
        return work.step(key, single or 0, clause.rsplit(".", 1)[0])
    for value in (samples.lower, samples.middle, samples.upper):
        if value is not None:
            work.step(f"spot_{key}", value)
    number = formula if len(samples.others) == 2 else formula + 1
    return work.step(key, gost_8786.weighted_mean(samples.middle, samples.others), f"{clause} ({number})")


def _repeated_mm(
    work: Working, job: FuelOilTankJob, readings_mm: Sequence[float], tolerance_mm: float, clause: str
) -> Sequence[float]:
    for reading_mm in readings_mm:
        work.step("repeat_mm", reading_mm, clause)
    accepted = gost_8786.accepted_readings(readings_mm, tolerance_mm, clause)
    if len(accepted) > 2 and (spread_mm := max(accepted) - min(accepted)) > 2 * job.level_error_mm:
        work.warn(
            say("even the closest three readings are {spread:g} mm apart; check them", spread=spread_mm)
        )
    return accepted


def _dip_mm(work: Working, job: FuelOilTankJob, state: FuelOilState, bottom_is_sound: bool) -> float | None:
    level_mm = state.level_mm
    if state.dips_mm is not None:
        level_mm = fmean(_repeated_mm(work, job, state.dips_mm, gost_8786.ROD_TOLERANCE_MM, "8.2.2"))
    if level_mm is None:
        return None
    if not bottom_is_sound:
        raise RefusedError(
            say(
                "the base height has changed by more than 0.1 %, so a dip cannot be used; "
                "measure the ullage (ГОСТ Р 8.786, 8.2.2 and 8.2.3)"
            )
        )
    return work.step("level_mm", level_mm, "8.2.2")


def _level_by_ullage_mm(
    work: Working, job: FuelOilTankJob, state: FuelOilState, temperature_c: float, gauge_offset_mm: float
) -> float:
    if job.base_height_mm is None:
        raise RefusedError(say("an ullage needs base_height_mm at the top of the job; add it"))
    if state.gauge_ullage_mm is not None:
        ullage_mm = work.step("ullage_mm", state.gauge_ullage_mm, "8.2.5")
        level_mm = gost_8786.level_by_gauge_mm(job.base_height_mm, ullage_mm, gauge_offset_mm, temperature_c)
        return work.step("level_mm", level_mm, "8.2.5 (9)–(14)")
    if state.ullages_mm is not None:
        accepted = _repeated_mm(work, job, state.ullages_mm, gost_8786.ELECTRONIC_TAPE_TOLERANCE_MM, "8.2.4")
        ullage_mm = fmean(accepted) if len(accepted) == 2 else round_half_up(fmean(accepted), 0)
        rod: Rod = "steel"
        work.step("ullage_mm", ullage_mm, "8.2.4")
    else:
        pairs = zip(state.upper_readings_mm or (), state.lower_readings_mm or (), strict=True)
        ullages_mm = [upper - lower for upper, lower in pairs]
        if job.rod == "none" or min(ullages_mm, default=0) < 0:
            raise RefusedError(
                say("an ullage by rod needs the rod's metal, and each upper reading above its lower")
            )
        ullage_mm = fmean(_repeated_mm(work, job, ullages_mm, gost_8786.ROD_TOLERANCE_MM, "8.2.3.2"))
        rod = job.rod
        work.step("ullage_mm", ullage_mm, "8.2.3 (2), (3)")
    level_mm = gost_8786.level_by_ullage_mm(job.base_height_mm, ullage_mm, rod, temperature_c)
    return work.step("level_mm", level_mm, "8.2.3.3 (5)" if rod == "steel" else "8.2.3.3 (7)")


def _stock(
    work: Working,
    job: FuelOilTankJob,
    table: CalibrationTable,
    state: FuelOilState,
    level_mm: float,
    temperature_c: float,
    rod: Rod,
) -> Share:
    clause = "8.5.2 (27)" if rod == "none" else "8.5.2 (25)"
    table_m3 = steps.look_up(work, table, level_mm)
    factor = work.step("capacity_factor", gost_8786.capacity_factor(rod, temperature_c), clause)
    volume_m3 = work.step("volume_m3", table_m3 * factor, clause)
    if in_lab := density.lab_sample(work, "product", state, job.hydrometer):
        sample, density_kg_m3 = in_lab, density.carry(work, in_lab, temperature_c)
    else:
        density_kg_m3 = _mean(
            work, "density_kg_m3", state.density_kg_m3, state.densities_kg_m3, "8.4.2.1", 23
        )
        sample = density.reduce(work, "product", density_kg_m3, temperature_c)
    mass_t = steps.weigh(work, volume_m3, density_kg_m3, sample, "9.1.2 (33)" if in_lab else "9.2 (35)")
    own_pct = None
    if mass_t:
        level = steps.level_errors(work, table, job.table_error_pct, level_mm, job.level_error_mm)
        density_pct = (
            steps.reduction_pct(work, job, sample, density_kg_m3, temperature_c)
            if in_lab
            else steps.density_error_pct(work, job, sample)
        )
        own_pct = math.hypot(*level.terms_pct, density_pct)
    clause = "9.1.3; 8.595, (20)" if in_lab else "9.2.1 (37)"
    error_pct = steps.mass_error_pct(work, own_pct, job.processing_error_pct, clause)
    judge_gross_and_net(work, job, mass_t, error_pct, gost_8595.static_limit_pct(mass_t))
    check_temperature(work, job, temperature_c, CONDITIONS)
    check_density(work, job, sample, CONDITIONS)
    work.flag_outside("settling_h", state.settling_h, fuel_oil.SETTLING_H, math.inf, "6.3, 7.2")
    return Share(mass_t, own_pct or 0)


METHODS = [
    Method(
        "fuel-oil-tank", say("Mass of fuel oil in a tank"), FUEL_OIL, 70, FuelOilTankJob, work_fuel_oil_tank
    ),
]
