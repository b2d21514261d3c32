"""ГОСТ Р 8.595 on product at rest: a dipped tank, a tank by its pressure, and a road tanker."""

import math

from calc import gost_8595, static
from calc.combined_limits import Share
from calc.error_limits import limit_pct
from calc.message import Message, RefusedError, say
from calc.simon import Stock
from calc.table import CalibrationTable
from config.jobs.tanks import (
    HydrostaticJob,
    HydrostaticState,
    Sampled,
    StaticJob,
    StaticState,
)
from config.jobs.vehicles import Compartment, RoadTankerJob
from controller.jobs import density, steps
from controller.jobs.method import GENERAL, Method
from controller.jobs.worksheet import Working, Worksheet, Writer

PLAUSIBLE_DENSITY_KG_M3 = (600, 1200)

CLAUSES = {
    "level_mm": "4.5",
    "temperature_c": "4.5",
    "lab_density_kg_m3": "4.5",
    "liquid_m3": "5.7.2.1",
    "water_m3": "5.7.2.1",
    "capacity_m3": "4.5 б)",
    "neck_m3": "4.5 б)",
    "capacity_factor": "5.7.2.1 (12)",
    "volume_m3": "5.7.2.1 (12)",
    "density_15_kg_m3": "5.7.2.1 (10)",
    "density_20_kg_m3": "5.7.2.1 (11)",
    "density_kg_m3": "5.7.2",
    "volume_15_m3": "5.7.2.1 (12)",
    "volume_20_m3": "5.7.2",
    "pressure_pa": "4.6",
    "area_m2": "5.7.3.1 (14)",
    "shape_factor": "5.8.5 (22)",
    "level_error_pct": "5.8.5",
    "density_error_pct": "5.8.3",
    "thermal_pct": "5.8.3",
    "expansion_per_c": "А.1",
    "temperature_ratio": "5.8.3 (17)",
    "limit_pct": "5.1.1",
}


def standard(edition: gost_8595.Edition = 2004) -> Message:
    """The clauses and formulas are numbered as in 2002, whichever edition gives the limit."""
    return say("ГОСТ Р 8.595-2002") if edition == 2002 else say("ГОСТ Р 8.595-2002, with the limits of 2004")


def work_tank(job: StaticJob | HydrostaticJob, tables: steps.Tables) -> Worksheet:
    writer = Writer(job.method, standard(job.edition), CLAUSES)
    table = tables(job.table)
    stocks = []
    for index, title in enumerate(steps.state_titles(job.states)):
        with writer.part("states", title) as work:
            if isinstance(job, StaticJob):
                stocks.append(_dipped(work, job, table, job.states[index]))
            else:
                stocks.append(_hydrostatic_share(work, job, table, job.states[index]))
    if len(stocks) == 2:
        clause = "5.8.7 (24)" if isinstance(job, StaticJob) else "5.8.7 (25)"
        with writer.part("transfer", say("Transfer")) as work:
            moved_t, error_pct = steps.transfer(work, stocks, job.processing_error_pct, "5.7.4 (15)", clause)
            work.judge("limit_pct", error_pct, gost_8595.static_limit_pct(moved_t, job.edition))
    return writer.sheet


def work_road_tanker(job: RoadTankerJob) -> Worksheet:
    writer = Writer(job.method, standard(2002), CLAUSES)
    loads = []
    for place, compartment in enumerate(job.compartments, 1):
        with writer.part("compartments", say("Compartment {place}", place=place)) as work:
            loads.append(_filled(work, job, compartment))
    with writer.part("total", say("Whole tanker")) as work:
        load = steps.total(work, loads, "8.787, (17)", "8.787, (28)")
        work.judge("limit_pct", load.error_pct, gost_8595.static_limit_pct(load.amount))
    return writer.sheet


def _dipped(work: Working, job: StaticJob, table: CalibrationTable, state: StaticState) -> Share:
    """`calc.static.measure` gives the result, as for a live tank; the steps show how it comes about."""
    work.step("level_mm", state.level_mm)
    work.step("temperature_c", state.temperature_c)
    tank = static.StaticTank(
        steps.table_for(work, table, state.level_mm),
        job.level_error_mm,
        job.density_error_kg_m3,
        job.temperature_error_c,
        job.table_error_pct,
        job.group,
        job.rod,
        job.wall,
        job.vertical,
        job.water_level_error_mm,
    )
    table_m3 = steps.look_up(work, tank.table, state.level_mm, state.water_level_mm)
    factor = work.step("capacity_factor", gost_8595.capacity_factor(job.wall, job.rod, state.temperature_c))
    _, sample, _ = _mass(work, job, state, table_m3 * factor)
    stock = static.measure(
        tank,
        state.level_mm,
        state.water_level_mm,
        sample.density_kg_m3,
        state.temperature_c,
        sample.temperature_c,
        simplified=job.simplified,
    )
    if stock.mass_t:
        steps.level_errors(work, table, job.table_error_pct, state.level_mm, job.level_error_mm, job.vertical)
        if stock.water_m3:
            _write_water(work, tank, stock)
        steps.reduction_pct(work, job, sample, stock.density_kg_m3, state.temperature_c)
    own_pct = stock.budget.own_pct if stock.budget else None
    error_pct = steps.mass_error_pct(work, own_pct, job.processing_error_pct, "5.8.5 (20)")
    work.judge("limit_pct", error_pct, gost_8595.static_limit_pct(stock.mass_t, job.edition))
    return Share(stock.mass_t, own_pct or 0)


def _write_water(work: Working, tank: static.StaticTank, stock: Stock) -> None:
    errors = static.water_errors(tank, stock.water_level_mm)
    share = work.step("water_share", stock.water_m3 / stock.liquid_m3, "8.787, (20)")
    work.step("water_shape_factor", errors.shape, "8.787, (20)")
    work.step("water_term_pct", math.hypot(*errors.terms_pct), "8.787, (20)")
    work.warn(
        say(
            "bottom water is {share:.3g} % of the liquid, and formula (20) of ГОСТ Р 8.595 has no term "
            "for it; the error limit includes it as ГОСТ Р 8.787, (20) does",
            share=share * 100,
        )
    )


def _filled(work: Working, job: RoadTankerJob, compartment: Compartment) -> Share:
    temperature_c = work.step("temperature_c", compartment.temperature_c)
    held_m3 = work.step("capacity_m3", compartment.capacity_m3)
    if compartment.above_mark_mm and compartment.neck_diameter_mm:
        held_m3 += work.step(
            "neck_m3", gost_8595.neck_volume_m3(compartment.above_mark_mm, compartment.neck_diameter_mm)
        )
    if held_m3 <= 0:
        raise RefusedError(say("the neck is larger than the compartment; check both and their units"))
    factor = work.step("capacity_factor", gost_8595.capacity_factor("steel", "none", temperature_c))
    mass_t, sample, density_kg_m3 = _mass(work, job, compartment, held_m3 * factor)
    error_pct = limit_pct(
        work.step("capacity_error_pct", job.capacity_error_pct),
        steps.reduction_pct(work, job, sample, density_kg_m3, temperature_c),
        work.step("processing_error_pct", job.processing_error_pct),
    )
    work.judge(
        "limit_pct", work.step("mass_error_pct", error_pct, "5.8.5 (21)"), gost_8595.static_limit_pct(mass_t)
    )
    return Share(mass_t, error_pct)


def _mass(
    work: Working, job: StaticJob | RoadTankerJob, product: Sampled, volume_m3: float
) -> tuple[float, density.Sample, float]:
    """The mass, the sample, and the density at the product's temperature."""
    work.step("volume_m3", volume_m3)
    sample = density.lab_sample(work, job.group, product, job.hydrometer) or density.reduce(
        work, job.group, product.density_kg_m3 or 0, product.temperature_c
    )
    if job.simplified:
        clause = "5.7.2.4 (12а)"
        density_kg_m3 = density.carry_simply(work, sample, clause, product.temperature_c)
    else:
        clause = "5.7.2.1 (9)"
        density_kg_m3 = density.carry(work, sample, product.temperature_c)
    return steps.weigh(work, volume_m3, density_kg_m3, sample, clause), sample, density_kg_m3


def _hydrostatic_share(
    work: Working, job: HydrostaticJob, table: CalibrationTable, state: HydrostaticState
) -> Share:
    work.step("pressure_pa", state.pressure_pa)
    work.step("level_mm", state.level_mm, "4.6")
    work.step("temperature_c", state.temperature_c, "5.7.3.1")
    work.step("gravity_m_s2", job.gravity_m_s2)
    factor = gost_8595.capacity_factor(job.wall, "none", state.temperature_c)
    volume_m3 = steps.look_up(work, table, state.level_mm) * work.step(
        "capacity_factor", factor, CLAUSES["area_m2"]
    )
    mass_t, own_pct = 0.0, None
    if work.step("volume_m3", volume_m3, CLAUSES["area_m2"]):
        level = steps.level_errors(
            work, table, job.table_error_pct, state.level_mm, job.level_error_mm, job.vertical
        )
        own_pct = gost_8595.hydrostatic_own_pct(
            work.step("pressure_error_pct", job.pressure_error_pct),
            level.table_pct,
            level.shape,
            level.level_pct,
        )
        area_m2 = work.step("area_m2", gost_8595.mean_area_m2(volume_m3, state.level_mm))
        mass_t = gost_8595.hydrostatic_mass_t(state.pressure_pa, area_m2, job.gravity_m_s2)
        _check_plausible(mass_t * 1000 / volume_m3)
    work.step("mass_t", mass_t, "5.7.3 (13)")
    error_pct = steps.mass_error_pct(work, own_pct, job.processing_error_pct, "5.8.6 (23)")
    work.judge("limit_pct", error_pct, gost_8595.static_limit_pct(mass_t, job.edition))
    return Share(mass_t, own_pct or 0)


def _check_plausible(density_kg_m3: float) -> None:
    low, high = PLAUSIBLE_DENSITY_KG_M3
    if not low <= density_kg_m3 <= high:
        raise RefusedError(
            say(
                "this pressure at this level means {density:.4g} kg/m³, which no oil has; "
                "give the pressure of the whole column, in pascals (ГОСТ Р 8.595, 5.7.3)",
                density=density_kg_m3,
            )
        )


METHODS = [
    Method("static", say("Mass in a dipped tank"), GENERAL, 10, StaticJob, work_tank),
    Method("hydrostatic", say("Mass by hydrostatic pressure"), GENERAL, 20, HydrostaticJob, work_tank),
    Method("road-tanker", say("Mass in a road tanker"), GENERAL, 30, RoadTankerJob, work_road_tanker),
]
